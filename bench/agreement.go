package main

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// agreement counts a searcher's best paths that are the exact ones, and says why the others are not.
func (s *speedRun) agreement(one *searcher, w *workload) (agreeing, causes string, err error) {
	if one.paths == nil {
		return "", "", nil
	}
	paths, err := one.paths()
	if err != nil {
		return "", "", err
	}
	paths = append(paths, make([]string, max(0, len(w.exact)-len(paths)))...)
	exact := engine.New(engine.Config{LM: s.lm, Settings: w.settings(), Beam: math.Inf(1), SkipConfidence: true})
	same, differing := 0, map[string][]string{}
	for number, l := range w.lattices {
		if paths[number] == w.exact[number] {
			same++
			continue
		}
		cause, err := s.causeOf(one, exact, l, strings.Fields(paths[number]))
		if err != nil {
			return "", "", err
		}
		differing[cause] = append(differing[cause], l.ID)
	}
	var counts []string
	for _, cause := range slices.Sorted(maps.Keys(differing)) {
		counts = append(counts, fmt.Sprintf("%d %s (first in %s)", len(differing[cause]), cause, differing[cause][0]))
	}
	return fmt.Sprintf("%d of %d", same, len(w.exact)), strings.Join(counts, "; "), nil
}

// causeOf scores some words as the exact search does, beside the best.
func (s *speedRun) causeOf(one *searcher, exact *engine.Engine, l *lattice.Lattice, words []string) (string, error) {
	const rounding = 0.01
	const unknownWord = "with a word that the LM lacks, which each program scores or writes in its own way"
	only, err := pathsWith(l, words)
	switch {
	case errors.Is(err, lattice.ErrNoPath) && slices.Contains(words, "<unk>"):
		return unknownWord, nil
	case errors.Is(err, lattice.ErrNoPath) && len(words) == 0:
		return "with no output", nil
	case errors.Is(err, lattice.ErrNoPath):
		return "in words that are no path of the lattice", nil
	case err != nil:
		return "", err
	}
	theirs, errTheirs := exact.Decode(only)
	best, errBest := exact.Decode(l)
	if err := errors.Join(errTheirs, errBest); err != nil {
		return "", err
	}
	isUnknown := func(word string) bool {
		_, match := s.lm.Lookup(word)
		return match != lm.Exact
	}
	switch {
	case best.Score-theirs.Score < rounding:
		return "tied with the best, to within rounding", nil
	case one.rival == nil:
		return "lost to the beam", nil
	case slices.ContainsFunc(slices.Concat(words, best.Texts()), isUnknown):
		return unknownWord, nil
	case strings.HasPrefix(one.name, "OpenFst"):
		return "worse under the LM, whose back-off is taken there as an epsilon", nil
	}
	return "worse under the LM", nil
}

// pathsWith returns the part of a lattice that says just some words.
func pathsWith(l *lattice.Lattice, words []string) (*lattice.Lattice, error) {
	var symbols fst.Symbols
	var chain fst.Listing
	symbols.Add("")
	for i, word := range words {
		label := symbols.Add(word)
		chain.Finals, chain.From = append(chain.Finals, float32(math.Inf(-1))), append(chain.From, fst.State(i))
		chain.Transitions = append(chain.Transitions, fst.Transition{In: label, Out: label, To: fst.State(i + 1)})
	}
	chain.Finals = append(chain.Finals, 0)
	acceptor, err := chain.Compile()
	if err != nil {
		return nil, err
	}
	return l.Compose(acceptor, &symbols, 1, lattice.MaxLinks)
}
