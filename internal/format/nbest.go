package format

import (
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/nbest"
)

var nbestFormat = &Format{
	Name: "nbest", Kind: Lattices, Title: "N-best list", Keeps: "Each hypothesis with its scores; times, where the layout has them",
	Detect: byHead(nbest.Detect), OnePerFile: true,
	Open: func(s *input.Stream, o Options) Reader { return nbest.NewReader(s, s.Name, o.FrameShift) },
	Outputs: []Output{
		nbestOutput("nbest", "SRILM's three columns; id, scale and penalty in a `##` comment", "Times, fillers", nbest.Write),
		nbestOutput("nbest-timed", "`NBestList2.0`: each word's scores, and its times to 10 ms", "Fillers", nbest.WriteTimed),
	},
}

func nbestOutput(name, keeps, loses string, write func(io.Writer, *lattice.Lattice, []lattice.Path, lattice.Scales) error) Output {
	return Output{Name: name, Extension: ".nbest", Part: NBest, Keeps: keeps, Loses: loses, New: func(o WriteOptions) Writer {
		return Writer{Write: func(out io.Writer, l *lattice.Lattice) error {
			return write(out, l, l.NBest(l.Scores(o.scales(l), nil), o.Paths), o.scales(l))
		}}
	}}
}
