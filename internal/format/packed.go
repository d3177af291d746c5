package format

import (
	"cmp"
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/packed"
	"github.com/lattent/lattent/lattice"
)

var packedFormat = &Format{
	Name: "packed", Kind: Lattices, Title: "Packed lattices", Keeps: "All that was read when they were packed",
	Detect: byHead(packed.Detect),
	Open: func(s *input.Stream, o Options) Reader {
		return packed.NewReader(s, packed.Options{Details: o.Details, SkipTransitions: o.kaldi().SkipTransitions, Keep: func(id, recording string) bool {
			return o.isWanted(id, recording) && (o.Keep == nil || o.Keep(cmp.Or(recording, id)))
		}})
	},
	Outputs: []Output{{
		Name: "packed", Extension: ".packed", Keeps: "Everything, exactly",
		New: func(WriteOptions) Writer {
			file := new(packed.Writer)
			return Writer{Write: writePacked, Add: file.Write, End: file.Close}
		},
	}},
}

// writePacked writes a whole file for one lattice. Such files can be concatenated.
func writePacked(out io.Writer, l *lattice.Lattice) error {
	var file packed.Writer
	if err := file.Write(out, l); err != nil {
		return err
	}
	return file.Close(out)
}
