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
	s.fromPacked = map[*searcher]*searcher{}
	packed, err := s.enterPacked(w, rescore, "lattent rescore, from packed", w.name, w.name+".packed")
	if err != nil {
		return err
	}
	startUp := &searcher{entrant: entrant{name: "lattent rescore, one lattice", script: w.rescore("lm.lattent", w.name+"/"+key(0)+".slf > one.out")}}
	decoding := func(name, flags string) *searcher {
		return &searcher{entrant: entrant{name: name, script: lattent("decode %s --format jsonl %s.packed > decode.out", flags, w.name)}}
	}
	joint := decoding("lattent decode, joint model alone: words, entities and posteriors", "--model joint.model")
	full := decoding("lattent decode --lm, with everything on", "--lm lm.lattent")
	field := []*searcher{rescore, packed, startUp, joint, decoding("lattent decode --lm, without confidence and arc rescoring", "--lm lm.lattent --confidence raw --arc-weight 0"), full}
	bare, err := w.bare()
	if err != nil {
		return err
	}
	for _, enter := range []func(*workload, *peerInput) ([]*searcher, error){s.enterSRILM, s.enterHTK, s.enterKaldi, s.enterOpenFst} {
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
		"program", "CPU time (range)", "wall time", "peak memory", "exact best paths", "× rescore's CPU time", "× packed", "× the joint model's", "× everything's")
	var notes []string
	for _, one := range field {
		agreeing, causes, err := s.agreement(one, w)
		if err != nil {
			return err
		}
		if causes != "" {
			notes = append(notes, fmt.Sprintf("- %s: %s.", one.name, causes))
		}
		var ratios [4]string
		if one.rival != nil {
			ratios[0], ratios[1] = figure(one.median.CPU/one.rival.median.CPU), figure(one.median.CPU/s.fromPacked[one.rival].median.CPU)
		}
		if one.rival == rescore {
			ratios[2], ratios[3] = figure(one.median.CPU/joint.median.CPU), figure(one.median.CPU/full.median.CPU)
		}
		results.add(one.name, one.cpu(), one.median.Wall, one.median.Memory, agreeing, ratios[0], ratios[1], ratios[2], ratios[3])
	}
	if err := s.out.show(results); err != nil {
		return err
	}
	if len(notes) > 0 {
		fmt.Printf("Why best paths differ from the exact ones:\n\n%s\n\n", strings.Join(notes, "\n"))
	}
	const mostStartUp = 1.0 / 3
	if share := startUp.median.CPU / packed.median.CPU; share > mostStartUp {
		fmt.Printf("The work is so small that start-up decides the ratios: one lattice takes %.0f%% of the time of all. Give more lattices.\n\n", 100*share)
	}
	return s.showSizes(w)
}

// enterPacked packs the input of a run of rescore, and returns the same run from that file.
func (s *speedRun) enterPacked(w *workload, plain *searcher, name, input, file string) (*searcher, error) {
	_, err := runScript(s.folder, lattent("lattice convert --format packed -o %s %s", file, input))
	s.fromPacked[plain] = &searcher{entrant: entrant{name: name, script: w.rescore("lm.lattent", file+" > "+file+".out")}, paths: s.inOrder(file + ".out")}
	return s.fromPacked[plain], err
}

func (s *speedRun) showSizes(w *workload) error {
	packed, err := os.Stat(s.path(w.name + ".packed"))
	if err != nil {
		return err
	}
	var text int64
	for number := range w.lattices {
		info, err := os.Stat(s.path(w.name + "/" + key(number) + ".slf"))
		if err != nil {
			return err
		}
		text += info.Size()
	}
	fmt.Printf("The packed file has %s MB, which is %.1f%% of the SLF text.\n\n", figure(float64(packed.Size())/1e6), 100*float64(packed.Size())/float64(text))
	return nil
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
