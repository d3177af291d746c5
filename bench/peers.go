package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

// A searcher is an entrant that finds best paths.
type searcher struct {
	entrant
	// paths reads its output: the words of each lattice, in order. It is nil if there is nothing to compare.
	paths func() ([]string, error)
	// rival is the entrant of Lattent's that did the same work.
	rival *searcher
}

func (s *speedRun) racePeers() error {
	for _, w := range []*workload{s.work, s.dense} {
		if w != nil {
			if err := s.raceOn(w); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *speedRun) raceOn(w *workload) error {
	rescore := &searcher{
		entrant: entrant{name: "lattent rescore", script: w.rescore("lm.lattent", w.name+" > rescore.out")},
		paths:   s.inOrder("rescore.out"),
	}
	decoding := func(name, flags string) *searcher {
		return &searcher{entrant: entrant{name: name, script: lattent("decode %s --format jsonl %s > decode.out", flags, w.name)}}
	}
	joint := decoding("lattent decode, joint model alone: words, entities and posteriors", "--model joint.model")
	full := decoding("lattent decode --lm, with everything on", "--lm lm.lattent")
	field := []*searcher{rescore, joint, decoding("lattent decode --lm, without confidence and arc rescoring", "--lm lm.lattent --confidence raw --arc-weight 0"), full}
	bare, err := w.bare()
	if err != nil {
		return err
	}
	for _, enter := range []func(*workload, *peerInput) ([]*searcher, error){s.enterSRILM, s.enterKaldi, s.enterOpenFst} {
		entered, err := enter(w, &peerInput{bare, rescore})
		if err != nil {
			return err
		}
		field = append(field, entered...)
	}
	entrants := make([]*entrant, len(field))
	for i, one := range field {
		entrants[i] = &one.entrant
	}
	if err := race(s.folder, s.runs, entrants...); err != nil {
		return err
	}
	results := newTable("peers-"+w.name, "Whole processes on one core: "+w.describe(),
		"program", "CPU time (range)", "wall time", "peak memory", "exact best paths", "× rescore's CPU time", "× the joint model's", "× everything's")
	for _, one := range field {
		agreeing, err := one.agreement(w)
		if err != nil {
			return err
		}
		var ratios [3]string
		if one.rival != nil {
			ratios[0] = figure(one.median.CPU / one.rival.median.CPU)
		}
		if one.rival == rescore {
			ratios[1], ratios[2] = figure(one.median.CPU/joint.median.CPU), figure(one.median.CPU/full.median.CPU)
		}
		results.add(one.name, one.cpu(), one.median.Wall, one.median.Memory, agreeing, ratios[0], ratios[1], ratios[2])
	}
	return s.out.show(results)
}

func (one *searcher) agreement(w *workload) (string, error) {
	if one.paths == nil {
		return "", nil
	}
	paths, err := one.paths()
	agreeing := 0
	for number, words := range paths[:min(len(paths), len(w.exact))] {
		if words == w.exact[number] {
			agreeing++
		}
	}
	return fmt.Sprintf("%d of %d", agreeing, len(w.exact)), err
}

// inOrder reads lines of an id and words, one for each lattice.
func (s *speedRun) inOrder(name string) func() ([]string, error) {
	return func() (paths []string, err error) {
		text, err := os.ReadFile(s.path(name))
		for line := range strings.Lines(string(text)) {
			_, words, _ := strings.Cut(strings.TrimSpace(line), " ")
			paths = append(paths, words)
		}
		return paths, err
	}
}

// byKey reads lines of a key and symbols, for a peer that may pass over a lattice.
func (s *speedRun) byKey(name string, w *workload, spell func(symbol string) string) func() ([]string, error) {
	return func() ([]string, error) {
		text, err := os.ReadFile(s.path(name))
		found := map[string]string{}
		for line := range strings.Lines(string(text)) {
			if fields := strings.Fields(line); len(fields) > 0 {
				for i, symbol := range fields[1:] {
					fields[i+1] = spell(symbol)
				}
				words := slices.DeleteFunc(fields[1:], func(word string) bool { return word == "<s>" || word == "</s>" })
				found[fields[0]] = strings.Join(words, " ")
			}
		}
		paths := make([]string, len(w.lattices))
		for number := range paths {
			paths[number] = found[key(number)]
		}
		return paths, err
	}
}
