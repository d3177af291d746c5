package main

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
)

// A combination decodes several systems' outputs for the same speech together.
type combination struct {
	*latticeWriter
	weights, scales []float64
	lacking         []int    // for each system, the utterances that only others have
	examples        []string // the first of those
	shared          bool     // some utterance is in two systems
}

func combineCommand() *cobra.Command {
	command, w := newLatticeCommand("combine", "Join several systems' lattices or transcripts, and write the words with the fewest expected errors",
		"--lm-scale 12 exp/tri3/decode exp/chain/decode other.ctm", "text", results.Names())
	command.Use = "combine [flags] SYSTEM SYSTEM..."
	command.Long = `Combine takes one file, folder or archive for each system, pairs their utterances by id or recording, and decodes
them together by minimum Bayes risk. Lattices vote by their posteriors, and transcripts by their confidences.`
	c := &combination{latticeWriter: w}
	addWeightsFlag(command, &c.weights, "weights", "the `WEIGHTS` of the systems")
	command.Flags().Float64SliceVar(&c.scales, "lm-scales", nil, "the `SCALES` of the systems' LMs, where they differ, split by commas")
	command.Flags().Lookup("lm-scales").DefValue = "--lm-scale"
	command.MarkFlagsMutuallyExclusive("lm-scale", "lm-scales")
	command.RunE = func(*cobra.Command, []string) error {
		if len(w.paths) < 2 {
			return errors.New("combine needs two systems or more, each as one file, folder or archive; for one, use lattice best --mbr")
		}
		if err := cmp.Or(c.checkEach("--weights", c.weights), c.checkEach("--lm-scales", c.scales)); err != nil {
			return err
		}
		c.lacking, c.examples = make([]int, len(w.paths)), make([]string, len(w.paths))
		w.shares = c.combined()
		return w.run(always(unchanged))
	}
	return command
}

func (c *combination) checkEach(flag string, values []float64) error {
	if values != nil && len(values) != len(c.paths) {
		return fmt.Errorf("%s has %s for %s", flag, count(len(values), "number"), count(len(c.paths), "system"))
	}
	if slices.ContainsFunc(values, func(value float64) bool { return !(value > 0 && value <= largest) }) {
		return fmt.Errorf("each of %s must be above 0 and at most %g", flag, largest)
	}
	return nil
}

// combined leaves the decoding of each utterance to the goroutine that takes it.
func (c *combination) combined() iter.Seq[format.Sequence] {
	return func(yield func(format.Sequence) bool) {
		for systems, err := range format.Pair(c.paths, c.options) {
			c.note(systems)
			share := func(yield func(*lattice.Lattice, error) bool) {
				if err != nil {
					yield(nil, err)
				} else {
					yield(c.decode(systems))
				}
			}
			if !yield(share) {
				return
			}
		}
		for i, lacking := range c.lacking {
			if lacking > 0 {
				c.report.warn(fmt.Sprintf("%s lacks %s, such as %q, which the other systems decide", c.paths[i], count(lacking, "utterance"), c.examples[i]))
			}
		}
		if !c.shared {
			yield(func(yield func(*lattice.Lattice, error) bool) {
				yield(nil, errors.New("nothing was combined, since no two systems share an id or a recording"))
			})
		}
	}
}

func (c *combination) note(systems [][]*lattice.Lattice) {
	present := slices.DeleteFunc(slices.Clone(systems), func(pieces []*lattice.Lattice) bool { return pieces == nil })
	c.shared = c.shared || len(present) > 1
	for i, pieces := range systems {
		if pieces == nil {
			c.lacking[i]++
			c.examples[i] = cmp.Or(c.examples[i], present[0][0].Recording, present[0][0].ID)
		}
	}
}

func (c *combination) decode(paired [][]*lattice.Lattice) (*lattice.Lattice, error) {
	var systems []lattice.System
	var lattices []*lattice.Lattice
	for i, pieces := range paired {
		if pieces == nil {
			continue
		}
		l, err := format.Concatenate(pieces)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", pieces[0].Source, err)
		}
		settings, weight := *c.settings, 1.0
		if c.scales != nil {
			settings.LMScale = &c.scales[i]
		}
		if c.weights != nil {
			weight = c.weights[i]
		}
		scores := l.Scores(l.Scales(settings, lattice.Settings{}), nil)
		systems, lattices = append(systems, lattice.System{Lattice: l, Scores: scores, Weight: weight}), append(lattices, l)
	}
	format.SpellAlike(lattices)
	return minimumRisk(systems...)
}

func minimumRisk(systems ...lattice.System) (*lattice.Lattice, error) {
	transcript, err := lattice.MinimumRisk(systems...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", systems[0].Lattice.Source, err)
	}
	return transcript, nil
}
