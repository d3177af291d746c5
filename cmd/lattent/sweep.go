package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/output"
	"github.com/lattent/lattent/internal/score"
	"github.com/lattent/lattent/lattice"
)

// A sweep measures WER over a grid of LM scales and word penalties.
type sweep struct {
	reference         string
	scales, penalties []float64
	totals            []score.Counts // by scale, then penalty
}

func newSweep(command *cobra.Command) *sweep {
	s, flags := &sweep{}, command.Flags()
	flags.StringVar(&s.reference, "reference", "", "the true words, in a `FILE` as for score: write the WER grid")
	flags.Float64SliceVar(&s.scales, "lm-scales", []float64{7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17}, "the `SCALES` of the grid, split by commas")
	flags.Float64SliceVar(&s.penalties, "word-penalties", []float64{-15, -10, -5, 0, 5}, "the `PENALTIES` of the grid, split by commas")
	flags.Lookup("lm-scales").DefValue, flags.Lookup("word-penalties").DefValue = "7,8,…,17", "-15,-10,-5,0,5"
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

func (s *sweep) run(b *batchRun, config pipeline.Config) error {
	cells, err := s.grid(config.Settings)
	if err != nil {
		return err
	}
	references, err := readReferences(s.reference)
	if err != nil {
		return err
	}
	s.totals, config.SkipConfidence = make([]score.Counts, len(cells)), true
	newWorker := func() worker {
		p := pipeline.New(config)
		return func(l *lattice.Lattice) (product, error) { return s.measure(p, l, cells, references) }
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
	references.warnOfUnused(b.report)
	b.report.vocabulary(b.stats, "the LM")
	return b.finish(failed(err))
}

func (s *sweep) measure(p *pipeline.Pipeline, l *lattice.Lattice, cells []lattice.Settings, references *references) (product, error) {
	reference, err := references.of(l)
	if err != nil {
		return product{}, err
	}
	found, err := p.Sweep(l, cells)
	if err != nil {
		return product{}, withRemedy(err)
	}
	counts := make([]score.Counts, len(found))
	for cell, u := range found {
		counts[cell] = score.Compare(reference, score.Utterance{Words: u.Texts()})
	}
	return product{l.ID, func(io.Writer) error {
		for cell := range counts {
			s.totals[cell].Add(counts[cell])
		}
		return nil
	}, found[0].Stats}, nil
}

func (s *sweep) writeGrid(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "scale \\ penalty\t")
	for _, penalty := range s.penalties {
		fmt.Fprintf(table, "%g\t", penalty)
	}
	best, columns := 0, len(s.penalties)
	for cell, total := range s.totals {
		if cell%columns == 0 {
			fmt.Fprintf(table, "\n%g\t", s.scales[cell/columns])
		}
		if fmt.Fprintf(table, "%.2f\t", total.WER()); total.WER() < s.totals[best].WER() {
			best = cell
		}
	}
	fmt.Fprintf(table, "\n\nbest WER %.2f%% over %s: --lm-scale %g --word-penalty %g\n", s.totals[best].WER(),
		count(s.totals[best].Words.Length(), "word"), s.scales[best/columns], s.penalties[best%columns])
	return table.Flush()
}
