package format

import (
	"io"
	"slices"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// An Output is one way to write a Format, as --format names it.
type Output struct {
	Name, Extension string
	Keeps, Loses    string
	// Part is what it holds of a lattice, if not the whole.
	Part Part
	New  func(WriteOptions) Writer
}

// A Part is what an output makes of a lattice.
type Part int

// The parts.
const (
	Whole Part = iota
	NBest
	Mesh
)

// WriteOptions are what a Writer may need.
type WriteOptions struct {
	Options
	// Settings take the place of those that a lattice states.
	Settings lattice.Settings
	Paths    int // of an N-best list
}

func (o WriteOptions) scales(l *lattice.Lattice) lattice.Scales {
	return l.Scales(o.Settings, lattice.Settings{})
}

// A Writer writes lattices. An error that is not the stream's own leaves nothing written.
type Writer struct {
	Write func(io.Writer, *lattice.Lattice) error
	// WriteAlone is for a lattice that is the whole of a file.
	WriteAlone func(io.Writer, *lattice.Lattice) error
	// Add and End, if they are set, write a stream more compactly than Write does. It is not whole until End.
	Add func(io.Writer, *lattice.Lattice) error
	End func(io.Writer) error
	// Words is the symbol table that the writer makes up as it goes, or nil. Such a writer is for one goroutine.
	Words *symtab.Table
}

// Outputs returns those of all formats that hold one of some parts.
func Outputs(parts ...Part) (outputs []Output) {
	for _, part := range parts {
		for _, f := range All {
			outputs = append(outputs, slices.DeleteFunc(slices.Clone(f.Outputs), func(o Output) bool { return o.Part != part })...)
		}
	}
	return outputs
}

// OutputNames is Outputs, by name.
func OutputNames(parts ...Part) (names []string) {
	for _, o := range Outputs(parts...) {
		names = append(names, o.Name)
	}
	return names
}

// FindOutput returns the output that has a name.
func FindOutput(name string) (Output, bool) {
	all := Outputs(Whole, NBest, Mesh)
	if at := slices.IndexFunc(all, func(o Output) bool { return o.Name == name }); at >= 0 {
		return all[at], true
	}
	return Output{}, false
}

// NewWriter returns a writer. A whole lattice is written as stating the settings of the options.
func (o Output) NewWriter(options WriteOptions) Writer {
	w := o.New(options)
	if w.WriteAlone == nil {
		w.WriteAlone = w.Write
	}
	if options.Words != nil {
		w.Words = nil
	}
	if o.Part == Whole {
		w.Write, w.WriteAlone = stating(options.Settings, w.Write), stating(options.Settings, w.WriteAlone)
	}
	if w.Add != nil {
		w.Add = stating(options.Settings, w.Add)
	}
	return w
}

func stating(settings lattice.Settings, write func(io.Writer, *lattice.Lattice) error) func(io.Writer, *lattice.Lattice) error {
	return func(out io.Writer, l *lattice.Lattice) error {
		stated := *l
		if settings.LMScale != nil && l.PosteriorScale == 0 && l.OwnLM() == lattice.EstimatedLM {
			stated.PosteriorScale = ownScales(l).LMScale // the posteriors were made under the old scale
		}
		stated.Stated = l.Override(settings)
		return write(out, &stated)
	}
}

func ownScales(l *lattice.Lattice) lattice.Scales {
	return l.Scales(lattice.Settings{}, lattice.Settings{})
}
