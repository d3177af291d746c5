package formats

import (
	"fmt"
	"io"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/kaldi"
	"github.com/lattent/lattent/lattice/openfst"
	"github.com/lattent/lattent/lattice/slf"
	"github.com/lattent/lattent/lattice/symtab"
)

// WriterNames returns the formats that NewWriter takes.
func WriterNames() []string { return []string{"slf", "htk", "kaldi", "kaldi-binary", "openfst"} }

// A Writer writes lattices in one format. It may number words as it meets them, so it is for one goroutine.
type Writer struct {
	extension       string
	settings        lattice.Settings
	inStream, alone func(io.Writer, *lattice.Lattice) error
	words           *symtab.Table
}

// NewWriter returns a writer for one of WriterNames. Options.Words gives the ids for Kaldi and OpenFst.
// The settings take the place of those that a lattice states: SLF records them, and OpenFst's costs are made with them.
func NewWriter(format string, options Options, settings lattice.Settings) (*Writer, error) {
	w := &Writer{settings: settings}
	switch format {
	case "slf":
		w.extension, w.inStream = ".slf", slf.Write
	case "htk":
		w.extension, w.inStream = ".lat", slf.WriteForHTK
	case "kaldi":
		archive := kaldi.NewWriter(options.forKaldi())
		w.extension, w.words, w.inStream = ".ark.txt", archive.Words(), warnOfLostScales(archive.WriteText, options.Warn)
	case "kaldi-binary":
		archive := kaldi.NewWriter(options.forKaldi())
		w.extension, w.words, w.inStream = ".ark", archive.Words(), warnOfLostScales(archive.WriteBinary, options.Warn)
	case "openfst":
		text := openfst.NewWriter(options.Words)
		w.extension, w.words = ".fst.txt", text.Words()
		w.inStream = func(out io.Writer, l *lattice.Lattice) error { return text.WriteKeyed(out, l, scalesOf(l)) }
		w.alone = func(out io.Writer, l *lattice.Lattice) error { return text.Write(out, l, scalesOf(l)) }
	default:
		return nil, fmt.Errorf("%q is not a lattice format that is written; choose from %s", format, strings.Join(WriterNames(), ", "))
	}
	if w.alone == nil {
		w.alone = w.inStream
	}
	if options.Words != nil {
		w.words = nil
	}
	return w, nil
}

func scalesOf(l *lattice.Lattice) lattice.Scales {
	return l.Scales(lattice.Settings{}, lattice.Settings{})
}

// warnOfLostScales tells once of a lattice that a Kaldi archive will not score as it is scored now.
func warnOfLostScales(write func(io.Writer, *lattice.Lattice) error, warn func(string)) func(io.Writer, *lattice.Lattice) error {
	usual := scalesOf(new(lattice.Lattice))
	return func(out io.Writer, l *lattice.Lattice) error {
		if scales := scalesOf(l); warn != nil && scales != usual {
			warn(fmt.Sprintf("%s: a Kaldi archive has no place for the LM scale %g and the word penalty %g; give them again when it is read",
				l.Source, scales.LMScale*scales.OwnLM, scales.WordPenalty))
			warn = nil
		}
		return write(out, l)
	}
}

// Extension returns the ending, with its dot, for the name of a file in the writer's format.
func (w *Writer) Extension() string { return w.extension }

// Write writes a lattice as one of a stream. An error that is not out's own leaves nothing written.
func (w *Writer) Write(out io.Writer, l *lattice.Lattice) error { return w.inStream(out, w.settled(l)) }

// WriteAlone writes a lattice as the whole of a file. It differs from Write in OpenFst's format alone, where it
// leaves out the line with the id, which fstcompile would refuse.
func (w *Writer) WriteAlone(out io.Writer, l *lattice.Lattice) error {
	return w.alone(out, w.settled(l))
}

func (w *Writer) settled(l *lattice.Lattice) *lattice.Lattice {
	settled := *l
	if w.settings.LMScale != nil && l.PosteriorScale == 0 && l.OwnLM() == lattice.EstimatedLM {
		settled.PosteriorScale = scalesOf(l).LMScale // the posteriors were made under the old scale
	}
	settled.Stated = w.settings.Or(l.Stated)
	return &settled
}

// Words returns the symbol table that the writer has made up so far, which has to be saved beside the lattices.
// It is nil for SLF, and when Options.Words gave the ids.
func (w *Writer) Words() *symtab.Table { return w.words }
