package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/lattice"
)

// A sweep measures WER over a grid of LM scales and word penalties.
type sweep struct {
	reference         string
	scales, penalties []float64
	totals            []metrics.Counts // by scale, then penalty; for frames, then that of the defaults
	frames            *frameSweep      // or nil
}

func newSweep(command *cobra.Command) *sweep {
	s, flags := &sweep{}, command.Flags()
	addFileFlag(command, &s.reference, "reference", "the true words, in a `FILE` as for score: write the WER grid")
	flags.Float64SliceVar(&s.scales, "lm-scales", []float64{7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17}, "the `SCALES` of the grid, split by commas")
	flags.Float64SliceVar(&s.penalties, "word-penalties", []float64{-15, -10, -5, 0, 5}, "the `PENALTIES` of the grid, split by commas")
	flags.Lookup("lm-scales").DefValue, flags.Lookup("word-penalties").DefValue = "7,8,…,17, or 0.3 to 1.4 with --tokens", "-15,-10,-5,0,5, or -2 to 2 with --tokens"
	for _, other := range []string{"format", "nbest", "out-dir"} {
		command.MarkFlagsMutuallyExclusive("reference", other)
	}
	command.MarkFlagsMutuallyExclusive("lm-scale", "lm-scales")
	command.MarkFlagsMutuallyExclusive("word-penalty", "word-penalties")
	return s
}

// grid returns the settings of each cell. A scale or a penalty that is given alone is held fixed.
func (s *sweep) grid(fixed lattice.Settings) ([]lattice.Settings, error) {
	if fixed.LMScale != nil {
		s.scales = []float64{*fixed.LMScale}
	}
	if fixed.WordPenalty != nil {
		s.penalties = []float64{*fixed.WordPenalty}
	}
	var cells []lattice.Settings
	for _, scale := range s.scales {
		for _, penalty := range s.penalties {
			if !(scale >= 0 && scale <= largest && math.Abs(penalty) <= largest) {
				return nil, fmt.Errorf("the scale %g or the penalty %g is out of range", scale, penalty)
			}
			cells = append(cells, lattice.Settings{LMScale: &scale, WordPenalty: &penalty}.Or(fixed))
		}
	}
	return cells, nil
}

func (s *sweep) run(b *batchRun, config engine.Config) error {
	cells, err := s.grid(config.Settings)
	if err != nil {
		return err
	}
	references, err := readReferences(b.command, s.reference)
	if err != nil {
		return err
	}
	if config.Beam > 0 && !math.IsInf(config.Beam, 1) {
		b.report.warn("--beam has no effect on the grid, which is searched exactly")
	}
	config.Beam = math.Inf(1)
	if s.frames != nil {
		cells = append(cells, lattice.Settings{})
		s.frames.attach(b.options.Frames, cells)
	}
	s.totals, config.SkipConfidence = make([]metrics.Counts, len(cells)), true
	newWorker := func() worker {
		search := searchCells(engine.New(config), cells)
		if s.frames != nil {
			search = s.frames.wordsOf
		}
		return func(l *lattice.Lattice) (product, error) { return s.measure(search, l, references) }
	}
	err = output.Write(b.output, func(w *bufio.Writer) error {
		for p := range b.products(newWorker) {
			if err := p.write(w); err != nil {
				return err
			}
		}
		if b.report.done == 0 {
			return errReported
		}
		return s.writeGrid(w)
	})
	if err == nil && s.frames == nil {
		b.report.say("each cell is an exact search; to repeat one, give --beam inf")
	}
	references.warnOfUnused(b.report)
	b.report.vocabulary(b.stats, "the LM")
	return b.finish(failed(err))
}

// A gridSearch returns a lattice's best words in each cell.
type gridSearch func(*lattice.Lattice) ([][]string, engine.Stats, error)

func searchCells(p *engine.Engine, cells []lattice.Settings) gridSearch {
	return func(l *lattice.Lattice) (words [][]string, _ engine.Stats, _ error) {
		found, err := p.Sweep(l, cells)
		if err != nil {
			return nil, engine.Stats{}, withRemedy(err)
		}
		for _, u := range found {
			words = append(words, u.Texts())
		}
		return words, found[0].Stats, nil
	}
}

func (s *sweep) measure(search gridSearch, l *lattice.Lattice, references *references) (product, error) {
	found, stats, err := search(l)
	if err != nil {
		return product{}, err
	}
	reference, err := references.of(l)
	if err != nil {
		return product{}, err
	}
	counts := make([]metrics.Counts, len(found))
	for cell, words := range found {
		counts[cell] = metrics.Compare(reference, metrics.Utterance{Words: words})
	}
	return product{id: l.ID, stats: stats, write: func(io.Writer) error {
		for cell := range counts {
			s.totals[cell].Add(counts[cell])
		}
		return nil
	}}, nil
}

func (s *sweep) writeGrid(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "scale \\ penalty\t")
	for _, penalty := range s.penalties {
		fmt.Fprintf(table, "%g\t", penalty)
	}
	best, columns := 0, len(s.penalties)
	for cell, total := range s.totals[:len(s.scales)*columns] {
		if cell%columns == 0 {
			fmt.Fprintf(table, "\n%g\t", s.scales[cell/columns])
		}
		fmt.Fprintf(table, "%.2f\t", total.WER())
		if total.WER() < s.totals[best].WER() {
			best = cell
		}
	}
	fmt.Fprintf(table, "\n\nbest WER %.2f%% over %s: --lm-scale %g --word-penalty %g\n", s.totals[best].WER(),
		count(s.totals[best].Words.Length(), "word"), s.scales[best/columns], s.penalties[best%columns])
	if s.frames != nil {
		fmt.Fprintf(table, "WER %.2f%% with neither flag, where the scale follows how sure the frames are\n", s.totals[len(s.totals)-1].WER())
	}
	return table.Flush()
}
