package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/lattent/lattent/lattice"
)

// separator is the label between two sentences. It is above any word's.
const separator = 1 << 30

// enterOpenFst composes and takes the shortest path. Its programs do one lattice each, and would spend their time
// loading the LM, so they get all the lattices joined end to end, and an LM that starts again after each sentence.
// Back-off is an epsilon, as in Kaldi's G.fst, so a few paths differ.
func (s *speedRun) enterOpenFst(w *workload, in *peerInput) ([]*searcher, error) {
	if !s.has("OpenFst", "fstcompile", "fstarcsort", "fstconvert", "fstcompose", "fstshortestpath", "fsttopsort", "fstprint") {
		return nil, nil
	}
	spellings := map[string]string{}
	err := errors.Join(s.writeFile("lm.txt", s.writeLoopedLM), s.writeFile("joined.txt", func(out io.Writer) error {
		s.writeJoined(out, w, in.bare, spellings)
		return nil
	}))
	if err != nil {
		return nil, err
	}
	_, err = runScript(s.folder, `test -f lm.fst || fstcompile --acceptor lm.txt | fstarcsort | fstconvert --fst_type=const > lm.fst
		fstcompile --acceptor joined.txt | fstarcsort --sort_type=olabel > joined.fst`)
	script := "fstcompose --connect=false joined.fst lm.fst | fstshortestpath | fsttopsort | fstprint --acceptor > openfst.out"
	paths := func() (paths []string, err error) {
		text, err := os.ReadFile(s.path("openfst.out"))
		var words []string
		for line := range strings.Lines(string(text)) {
			switch fields := strings.Fields(line); {
			case len(fields) < 3 || fields[2] == "0":
			case fields[2] == strconv.Itoa(separator):
				paths, words = append(paths, strings.Join(words, " ")), nil
			default:
				words = append(words, spellings[fields[2]])
			}
		}
		return paths, err
	}
	return []*searcher{{entrant{name: "OpenFst, from binary", script: script}, paths, in.rescore}}, err
}

func (s *speedRun) writeLoopedLM(out io.Writer) error {
	var text bytes.Buffer
	err := s.lm.Automaton().WriteText(&text, 0)
	for line := range strings.Lines(text.String()) {
		if state, rest, _ := strings.Cut(line, "\t"); !strings.Contains(rest, "\t") {
			line = fmt.Sprintf("%s\t0\t%d\t%s", state, separator, rest)
		}
		fmt.Fprint(out, line)
	}
	fmt.Fprintln(out, 0)
	return err
}

// writeJoined takes each lattice's best acoustic score off it, or 32-bit costs would lose their precision in the sum.
func (s *speedRun) writeJoined(out io.Writer, w *workload, lattices []*lattice.Lattice, spellings map[string]string) {
	first := int32(0)
	for _, l := range lattices {
		scores := l.Scores(lattice.Scales{LMScale: w.scale}, nil)
		for i, link := range l.Links {
			label := "0"
			if link.Word != 0 {
				reading, _ := s.lm.Lookup(l.Words[link.Word])
				label, scores[i] = strconv.Itoa(int(reading.Label)), scores[i]+float64(reading.Score)
				spellings[label] = l.Words[link.Word]
			}
			fmt.Fprintf(out, "%d %d %s %g\n", first+link.From, first+link.To, label, float32(-scores[i]))
		}
		_, best := l.Best(scores)
		fmt.Fprintf(out, "%d %d %d %g\n", first+l.End(), first+l.End()+1, separator, float32(best))
		first += l.End() + 1
	}
	fmt.Fprintln(out, first)
}
