package train

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/sys/parallel"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lm"
)

// An Example is a lattice and what was really said.
type Example struct {
	Lattice   *lattice.Lattice
	Reference metrics.Utterance
}

// A Set is examples to tune or to measure on. It is held in memory.
type Set []Example

// ReadSet pairs lattices with the sentences of a labelled corpus, by id. Each lattice that cannot be read goes to
// failed, and those without a reference are counted in a warning.
func ReadSet(lattices formats.Sequence, referencePath string, failed func(error), options corpus.Options) (Set, error) {
	references := map[string]metrics.Utterance{}
	var someReference, someLattice string
	for s, err := range corpus.All(referencePath, options) {
		if err != nil {
			return nil, err
		}
		if _, seen := references[s.ID]; seen {
			return nil, fmt.Errorf("%s:%d: the id %q comes twice", referencePath, s.Line, s.ID)
		}
		references[s.ID], someReference = metrics.Utterance{ID: s.ID, Words: s.Words, Entities: s.Entities}, cmp.Or(someReference, s.ID)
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
		options.Warn(fmt.Sprintf("%d lattices, such as %q, have no reference and are left out", unmatched, someLattice))
	}
	return set, nil
}

// MatchTypes spells the references' types of entity as a corpus does, if they differ only in letter case. It is an
// error if the two share no type, since tuning could then find nothing.
func (s Set) MatchTypes(types []string, warn func(string)) error {
	respelt, lacking, shared := map[string]string{}, map[string]bool{}, false
	for _, example := range s {
		for i, entity := range example.Reference.Entities {
			at := slices.Index(types, entity.Type)
			if at < 0 {
				at = slices.IndexFunc(types, func(other string) bool { return strings.EqualFold(other, entity.Type) })
			}
			if at < 0 {
				lacking[entity.Type] = true
				continue
			}
			if types[at] != entity.Type {
				respelt[entity.Type] = types[at]
			}
			example.Reference.Entities[i].Type, shared = types[at], true
		}
	}
	for _, written := range slices.Sorted(maps.Keys(respelt)) {
		warn(fmt.Sprintf("the reference's type %s is taken for the corpus's %s", written, respelt[written]))
	}
	lacked := strings.Join(slices.Sorted(maps.Keys(lacking)), ", ")
	switch {
	case !shared && lacked == "":
		return errors.New("the reference has no entities, so there is nothing to tune for")
	case !shared:
		return fmt.Errorf("the reference has the types %s, and the corpus none of them: it has %s", lacked, strings.Join(types, ", "))
	case lacked != "":
		warn("the corpus lacks the reference's types " + lacked + ", which count as missed")
	}
	return nil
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
func (s Set) Evaluate(config engine.Config, jobs int) ([]metrics.Counts, error) {
	config.SkipConfidence = true
	return decodeEach(s, config, jobs, func(example Example, u *engine.Hypothesis) (metrics.Counts, error) {
		return metrics.Compare(example.Reference, Hypothesis(u)), nil
	})
}

// Decode decodes each example.
func (s Set) Decode(config engine.Config, jobs int) ([]*engine.Hypothesis, error) {
	return decodeEach(s, config, jobs, func(_ Example, u *engine.Hypothesis) (*engine.Hypothesis, error) { return u, nil })
}

// decodeEach returns what use makes of each example and its result.
func decodeEach[T any](s Set, config engine.Config, jobs int, use func(Example, *engine.Hypothesis) (T, error)) ([]T, error) {
	config.ForTraining = config.KeepSearch // what training learns from is that of one search
	return inParallel(s, jobs, func() func(Example) (T, error) {
		p := engine.New(config)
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
func Hypothesis(u *engine.Hypothesis) metrics.Utterance {
	hypothesis := metrics.Utterance{ID: u.ID, Words: u.Texts()}
	for _, entity := range u.Entities {
		hypothesis.Entities = append(hypothesis.Entities, metrics.Entity{Type: entity.Type, Start: entity.First, End: entity.Last + 1})
	}
	return hypothesis
}
