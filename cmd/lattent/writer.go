package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A latticeWriter writes lattices whole, or as N-best lists, meshes or transcripts, whichever --format names.
type latticeWriter struct {
	*batchRun
	format, wordsPath string
	n                 int
	consensus         bool // transcripts are the mesh's best path, not the lattice's
	wroteWords        bool
	settings          *lattice.Settings
	lm                lm.Grammar // if set, the words that it lacks are reported
}

func allFormats() []string {
	return slices.Concat(format.OutputNames(format.Whole, format.NBest, format.Mesh), results.Names())
}

// newLatticeWriter offers some formats, with the first as the default.
func newLatticeWriter(command *cobra.Command, settings *lattice.Settings, first string, names []string) *latticeWriter {
	w := &latticeWriter{batchRun: newBatchRun(command), settings: settings}
	w.options.WholeEntries = true
	others := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == first })
	addChoiceFlag(command, &w.format, "format", "what to write", append([]string{first}, others...)...)
	w.addFolderFlag(command)
	if slices.Contains(names, "nbest") {
		command.Flags().IntVarP(&w.n, "nbest", "n", 0, "write the `N` best word strings (default 10 in N-best formats, else 1)")
	}
	if slices.Contains(names, "kaldi") {
		addWrittenFlag(command, &w.wordsPath, "write-words", "",
			"without --words, the `FILE` for the symbol table of Kaldi or OpenFst output, which is extended if it exists (default: beside the output)", format.SymbolTable)
		command.MarkFlagsMutuallyExclusive("words", "write-words")
	}
	return w
}

func (w *latticeWriter) scales(l *lattice.Lattice) lattice.Scales {
	return l.Scales(*w.settings, lattice.Settings{})
}

func (w *latticeWriter) scores(l *lattice.Lattice) []float64 { return l.Scores(w.scales(l), nil) }

// A transform changes a lattice before it is written.
type transform = func(*lattice.Lattice) (*lattice.Lattice, error)

func unchanged(l *lattice.Lattice) (*lattice.Lattice, error) { return l, nil }

// run writes each lattice after a transform. Each goroutine calls newTransform once.
func (w *latticeWriter) run(newTransform func() transform) error {
	const mostPaths = 1_000_000
	if w.n < 0 || w.n > mostPaths {
		return fmt.Errorf("--nbest must be from 1 to %d", mostPaths)
	}
	form, render, err := w.renderer()
	if err != nil {
		return err
	}
	err = w.write(form, func() worker {
		change := newTransform()
		return func(l *lattice.Lattice) (product, error) {
			changed, err := change(l)
			if err != nil {
				return product{}, withRemedy(err)
			}
			made, err := render(changed)
			if w.lm != nil {
				best, _ := changed.Best(w.scores(changed))
				countWords(&made.stats, w.lm, changed, best)
			}
			return made, err
		}
	})
	if err == nil && w.wroteWords && w.report.done > 0 {
		w.report.say("the symbol table is in " + w.wordsPath)
	}
	w.report.vocabulary(w.stats, "the LM")
	return w.finish(err)
}

func countWords(stats *engine.Stats, model lm.Grammar, l *lattice.Lattice, best lattice.Path) {
	for _, word := range l.Spoken(best) {
		_, match := model.Lookup(word)
		stats.Count(match)
	}
	for word, text := range l.Words {
		if l.Kinds[word] != lattice.Word {
			continue
		}
		stats.LatticeWords++
		if _, match := model.Lookup(text); match == lm.Unknown {
			stats.LatticeUnknown++
		}
	}
}
