package train

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/corpus"
	"github.com/lattent/lattent/internal/parallel"
	"github.com/lattent/lattent/internal/score"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lm"
)

// An Example is a lattice and what was really said.
type Example struct {
	Lattice   *lattice.Lattice
	Reference score.Utterance
}

// A Set is examples to tune or to measure on. It is held in memory.
type Set []Example

// ReadSet pairs lattices with the sentences of a labelled corpus, by id. Each lattice that cannot be read goes to
// failed, and those without a reference are counted in a warning.
func ReadSet(lattices formats.Sequence, referencePath string, failed func(error), warn func(string)) (Set, error) {
	references := map[string]score.Utterance{}
	var someReference, someLattice string
	for s, err := range corpus.All(referencePath, warn) {
		if err != nil {
			return nil, err
		}
		if _, seen := references[s.ID]; seen {
			return nil, fmt.Errorf("%s:%d: the id %q comes twice", referencePath, s.Line, s.ID)
		}
		references[s.ID], someReference = score.Utterance{ID: s.ID, Words: s.Words, Entities: s.Entities}, cmp.Or(someReference, s.ID)
	}
	var set Set
	unmatched := 0
	for l, err := range lattices {
		if err != nil {
			failed(err)
		} else if reference, ok := references[l.ID]; ok {
			set = append(set, Example{l, reference})
		} else {
			unmatched, someLattice = unmatched+1, cmp.Or(someLattice, l.ID)
		}
	}
	switch {
	case len(set) == 0 && unmatched == 0:
		return nil, errors.New("no lattice could be read")
	case len(set) == 0:
		return nil, fmt.Errorf("%s: no id matches a lattice's: it has ids such as %q, and the lattices such as %q",
			referencePath, someReference, someLattice)
	case unmatched > 0:
		warn(fmt.Sprintf("%d lattices, such as %q, have no reference and are left out", unmatched, someLattice))
	}
	return set, nil
}

// Among counts the examples whose true words are one of some sentences.
func (s Set) Among(sentences []lm.Sentence) (count int) {
	key := func(words []string) string { return spoken.Fold(strings.Join(words, " ")) }
	examples := map[string]int{}
	for _, example := range s {
		examples[key(example.Reference.Words)]++
	}
	for _, sentence := range sentences {
		text := key(sentence.Words)
		count += examples[text]
		delete(examples, text)
	}
	return count
}

// Map returns the set with each lattice replaced.
func (s Set) Map(replace func(Example) (*lattice.Lattice, error)) (Set, error) {
	mapped := slices.Clone(s)
	for i, example := range s {
		var err error
		if mapped[i].Lattice, err = replace(example); err != nil {
			return nil, err
		}
	}
	return mapped, nil
}

// TrueText returns the set with the true words in place of each lattice.
func (s Set) TrueText() (Set, error) {
	return s.Map(func(e Example) (*lattice.Lattice, error) { return text.Sentence(e.Reference.ID, e.Reference.Words) })
}

// Evaluate decodes and scores each example.
func (s Set) Evaluate(config pipeline.Config, jobs int) ([]score.Counts, error) {
	config.SkipConfidence = true
	return decodeEach(s, config, jobs, func(example Example, u *pipeline.Utterance) (score.Counts, error) {
		return score.Compare(example.Reference, Hypothesis(u)), nil
	})
}

// Decode decodes each example.
func (s Set) Decode(config pipeline.Config, jobs int) ([]*pipeline.Utterance, error) {
	return decodeEach(s, config, jobs, func(_ Example, u *pipeline.Utterance) (*pipeline.Utterance, error) { return u, nil })
}

// decodeEach returns what use makes of each example and its result.
func decodeEach[T any](s Set, config pipeline.Config, jobs int, use func(Example, *pipeline.Utterance) (T, error)) ([]T, error) {
	return inParallel(s, jobs, func() func(Example) (T, error) {
		p := pipeline.New(config)
		return func(example Example) (made T, err error) {
			u, err := p.Decode(example.Lattice)
			if err != nil {
				return made, err
			}
			return use(example, u)
		}
	})
}

// inParallel does some work on each item, and stops at the first error.
func inParallel[In, Out any](items []In, jobs int, newWorker func() func(In) (Out, error)) ([]Out, error) {
	type outcome struct {
		made Out
		err  error
	}
	all := make([]Out, 0, len(items))
	for result := range parallel.Ordered(slices.Values(items), jobs, func() func(In) outcome {
		work := newWorker()
		return func(item In) outcome {
			made, err := work(item)
			return outcome{made, err}
		}
	}) {
		if result.err != nil {
			return nil, result.err
		}
		all = append(all, result.made)
	}
	return all, nil
}

// Hypothesis returns an utterance in the form that is scored.
func Hypothesis(u *pipeline.Utterance) score.Utterance {
	hypothesis := score.Utterance{ID: u.ID, Words: u.Texts()}
	for _, entity := range u.Entities {
		hypothesis.Entities = append(hypothesis.Entities, score.Entity{Type: entity.Type, Start: entity.First, End: entity.Last + 1})
	}
	return hypothesis
}
