package format

import (
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice/slf"
)

var slfFormat = &Format{
	Name: "slf", Kind: Lattices, Title: "HTK SLF", Keeps: "Times, `a=` with `r=`, `l=`, `p=`, phones, scale and penalties",
	Detect: byHead(slf.Detect), OnePerFile: true,
	Open: func(s *input.Stream, o Options) Reader {
		r := slf.NewReader(s, s.Name)
		r.Options = slf.Options{AcousticScale: o.AcousticScale, PronunciationScale: o.PronunciationScale, Details: o.Details}
		return r
	},
	Outputs: []Output{
		{
			Name: "slf", Extension: ".slf", New: func(WriteOptions) Writer { return Writer{Write: slf.Write} },
			Keeps: "Words, scores, posteriors, times, scale and penalties, channel and speaker", Loses: "The spelling of sentence markers",
		},
		{
			Name: "htk", Extension: ".lat", New: func(WriteOptions) Writer { return Writer{Write: slf.WriteForHTK} },
			Keeps: "Words and their variants, sentence markers, scores, scale and penalties",
			Loses: "Posteriors; silences, whose time goes to the next word; phones that no longer add up",
		},
	},
}
