package format

import (
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/openfst"
)

var openFstFormat = &Format{
	Name: "openfst", Kind: Lattices, Title: "OpenFst or k2 text", Keeps: "Output labels, one cost", Loses: "Input labels",
	Detect: byHead(openfst.Detect), OnePerFile: true,
	Open: func(s *input.Stream, o Options) Reader { return openfst.NewReader(s, s.Name, o.Words) },
	Outputs: []Output{{
		Name: "openfst", Extension: ".fst.txt", Keeps: "The scaled score, as one cost", Loses: "Times",
		New: func(o WriteOptions) Writer {
			text := openfst.NewWriter(o.Words)
			return Writer{
				Words:      text.Words(),
				Write:      func(out io.Writer, l *lattice.Lattice) error { return text.WriteKeyed(out, l, ownScales(l)) },
				WriteAlone: func(out io.Writer, l *lattice.Lattice) error { return text.Write(out, l, ownScales(l)) },
			}
		},
	}},
}
