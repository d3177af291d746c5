package formats

import (
	"fmt"
	"io"
	"strings"

	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// WriterNames returns the formats that NewWriter takes.
func WriterNames() []string { return format.OutputNames(format.Whole) }

// A Writer writes lattices in one format. It may number words as it meets them, so it is for one goroutine.
type Writer struct {
	extension string
	writer    format.Writer
}

// NewWriter returns a writer for one of WriterNames. Options.Words gives the ids for Kaldi and OpenFst.
// The settings take the place of those that a lattice states: SLF records them, and OpenFst's costs are made with them.
func NewWriter(name string, options Options, settings lattice.Settings) (*Writer, error) {
	output, ok := format.FindOutput(name)
	if !ok || output.Part != format.Whole {
		return nil, fmt.Errorf("%q is not a lattice format that is written; choose from %s", name, strings.Join(WriterNames(), ", "))
	}
	chosen, err := options.internal()
	if err != nil {
		return nil, err
	}
	return &Writer{output.Extension, output.NewWriter(format.WriteOptions{Options: chosen, Settings: settings})}, nil
}

// Extension returns the ending, with its dot, for the name of a file in the writer's format.
func (w *Writer) Extension() string { return w.extension }

// Write writes a lattice as one of a stream. An error that is not out's own leaves nothing written.
func (w *Writer) Write(out io.Writer, l *lattice.Lattice) error { return w.writer.Write(out, l) }

// WriteAlone writes a lattice as the whole of a file. It differs from Write in OpenFst's format alone, where it
// leaves out the line with the id, which fstcompile would refuse.
func (w *Writer) WriteAlone(out io.Writer, l *lattice.Lattice) error {
	return w.writer.WriteAlone(out, l)
}

// Words returns the symbol table that the writer has made up so far, which has to be saved beside the lattices.
// It is nil for SLF, and when Options.Words gave the ids.
func (w *Writer) Words() *symtab.Table { return w.writer.Words }
