package format

import (
	"io"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/mesh"
)

var meshFormat = &Format{
	Name: "mesh", Kind: Lattices, Title: "SRILM word mesh", Keeps: "Posteriors; the times of each slot's best word",
	Detect: byHead(mesh.Detect), Open: withoutOptions(mesh.NewReader), OnePerFile: true,
	Outputs: []Output{{
		Name: "mesh", Extension: ".mesh", Part: Mesh, Keeps: "Posteriors, times", Loses: "Other scores",
		New: func(o WriteOptions) Writer {
			return Writer{Write: func(out io.Writer, l *lattice.Lattice) error {
				network, _ := l.Mesh(l.Scores(o.scales(l), nil))
				return mesh.Write(out, network)
			}}
		},
	}},
}
