package format

import (
	"fmt"
	"io"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/kaldi"
)

var kaldiFormat = &Format{
	Name: "kaldi", Kind: Lattices, Title: "Kaldi archive", Keeps: "Graph cost as the LM score, acoustic cost, times by `--frame-shift`",
	Detect:  byHead(kaldi.Detect),
	Open:    func(s *input.Stream, o Options) Reader { return kaldi.NewReader(s, s.Name, o.kaldi()) },
	Outputs: []Output{kaldiOutput("kaldi", ".ark.txt", (*kaldi.Writer).WriteText), kaldiOutput("kaldi-binary", ".ark", (*kaldi.Writer).WriteBinary)},
}

var kaldiScript = &Format{
	Name: "scp", Kind: Script, Title: "Kaldi script file", Keeps: "All that the archives hold",
	Detect: func(s *input.Stream) bool { return kaldi.DetectScript(s.Head()) || strings.HasSuffix(s.Name, ".scp") },
	Open:   func(s *input.Stream, o Options) Reader { return kaldi.NewScriptReader(s, s.Name, o.kaldi()) },
}

func (o Options) kaldi() kaldi.Options {
	if o.Kaldi.align != nil || o.Kaldi.KeepLinks { // then no rough times are written
		return kaldi.Options{Words: o.Words, FrameShift: o.FrameShift}
	}
	return kaldi.Options{Words: o.Words, FrameShift: o.FrameShift, Warn: o.Warn, SkipTransitions: o.Kaldi.SkipTransitions}
}

func kaldiOutput(name, extension string, write func(*kaldi.Writer, io.Writer, *lattice.Lattice) error) Output {
	output := Output{Name: name, Extension: extension, Keeps: "Unscaled acoustic and LM scores; transition ids, or else times to a frame", Loses: "Scale and penalties (with a warning), posteriors"}
	output.New = func(o WriteOptions) Writer {
		archive, usual, warned := kaldi.NewWriter(o.kaldi()), ownScales(new(lattice.Lattice)), false
		return Writer{Words: archive.Words(), Write: func(out io.Writer, l *lattice.Lattice) error {
			if scales := ownScales(l); scales != usual && !warned {
				o.warn(fmt.Sprintf("%s: a Kaldi archive has no place for the LM scale %g and the word penalty %g; give them again when it is read",
					l.Source, scales.LMScale*scales.OwnLM, scales.WordPenalty))
				warned = true
			}
			return write(archive, out, l)
		}}
	}
	return output
}
