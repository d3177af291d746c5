package format

import (
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice/ctm"
	"github.com/lattent/lattent/lattice/mlf"
	"github.com/lattent/lattent/lattice/plf"
	"github.com/lattent/lattent/lattice/sphinx"
	"github.com/lattent/lattent/lattice/text"
)

// The formats of the packages under lattice that are only read.
var (
	sphinxFormat = &Format{
		Name: "sphinx", Kind: Lattices, Title: "Sphinx native lattice", Keeps: "Times and acoustic scores. It has no LM scores, so it needs `--lm`",
		Detect: byHead(sphinx.Detect), OnePerFile: true,
		Open: func(s *input.Stream, o Options) Reader { return sphinx.NewReader(s, s.Name, o.FrameShift) },
	}
	plfFormat = &Format{
		Name: "plf", Kind: Lattices, Title: "PLF", Keeps: "One score",
		Detect: byHead(plf.Detect), Open: withoutOptions(plf.NewReader),
	}
	mlfFormat = &Format{
		Name: "mlf", Kind: Labels, Title: "HTK MLF or label file", Keeps: "Times, confidences, alternatives with their likelihoods", Loses: "All levels but the last",
		Detect: byHead(mlf.Detect),
		Open: func(s *input.Stream, o Options) Reader {
			r := mlf.NewReader(s, s.Name)
			r.Whole = o.WholeEntries
			return r
		},
	}
	ctmFormat = &Format{
		Name: "ctm", Kind: CTM, Title: "CTM", Keeps: "Times, confidences, channels, speakers, alternatives",
		// STM's rows pass for CTM's where the speakers are numbers.
		Detect: byHead(func(head []byte) bool { return ctm.Detect(head) && !isSTM(head) }), Open: withoutOptions(ctm.NewReader),
	}
	corpusFormat = &Format{
		Name: "conll", Kind: Corpus, Title: "CoNLL", Keeps: "Words and ids", Loses: "Labels",
		Detect: byHead(text.DetectCorpus), Open: withoutOptions(text.NewCorpusReader),
	}
	plainText = &Format{
		Name: "text", Kind: Text, Title: "Plain text", Keeps: "An utterance for each line",
		Detect: func(*input.Stream) bool { return true }, Open: withoutOptions(text.NewReader),
	}
)
