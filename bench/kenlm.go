package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// An lmEntrant builds a binary LM, and then answers queries with it.
type lmEntrant struct {
	entrant
	file        string
	query       func() (nanoseconds, log10Sum float64, err error)
	nanoseconds []float64
	log10Sum    float64
}

// raceLMs compares compiling, size and queries with KenLM's.
func (s *speedRun) raceLMs() error {
	labels, err := s.writeQueries()
	if err != nil {
		return err
	}
	field := []*lmEntrant{s.lattentLM("lattent", "", labels), s.lattentLM("lattent-quantised", "--quantise ", labels)}
	if s.lm.Order() > 1 && s.has("KenLM", "build_binary", "kenlm_benchmark") {
		field = append(field, s.kenLM("probing", "probing"), s.kenLM("trie", "trie"), s.kenLM("quantised-trie", "-q 8 -b 8 -a 22 trie"))
	}
	entrants := make([]*entrant, len(field))
	for i, one := range field {
		entrants[i] = &one.entrant
	}
	if err := race(s.folder, s.runs, entrants...); err != nil {
		return err
	}
	for run := range s.runs * len(field) {
		one := field[run%len(field)]
		nanoseconds, sum, err := one.query()
		if err != nil {
			return err
		}
		one.nanoseconds, one.log10Sum = append(one.nanoseconds, nanoseconds), sum
	}
	results := newTable("lm", fmt.Sprintf("Language models: n-grams %v, and %d queries along random paths of the lattices", s.lm.Counts(), len(labels)),
		"model", "CPU time to build (range)", "× Lattent's", "peak memory", "file size", "ns a query", "× Lattent's ", "sum of log10 scores")
	for _, one := range field {
		info, err := os.Stat(s.path(one.file))
		if err != nil {
			return err
		}
		results.add(one.name, one.cpu(), one.median.CPU/field[0].median.CPU, one.median.Memory, float64(info.Size())/1e6,
			median(one.nanoseconds), median(one.nanoseconds)/median(field[0].nanoseconds), fmt.Sprintf("%.0f", one.log10Sum))
	}
	return s.out.show(results)
}

// writeQueries draws sentences by random walks through the lattices, which asks for the n-grams that a search does.
func (s *speedRun) writeQueries() (labels []fst.Label, err error) {
	random := rand.New(rand.NewPCG(1, 1))
	err = s.writeFile("queries.txt", func(out io.Writer) error {
		for _, l := range s.work.lattices {
			for goal := len(labels) + len(l.Links); len(labels) < goal; labels = append(labels, fst.Final) {
				for node := int32(0); node != l.End(); {
					link := l.Leaving(node)[random.IntN(len(l.Leaving(node)))]
					if reading, match := s.lm.Lookup(l.Words[link.Word]); l.Kinds[link.Word] == lattice.Word && match == lm.Exact {
						labels = append(labels, reading.Label)
						fmt.Fprint(out, l.Words[link.Word], " ")
					}
					node = link.To
				}
				fmt.Fprintln(out)
			}
		}
		return nil
	})
	// The ARPA text lists words in the order of their labels, so these hold for the file compiled from it too.
	return labels, err
}

func (s *speedRun) lattentLM(name, flags string, labels []fst.Label) *lmEntrant {
	file := name + ".lm"
	return &lmEntrant{
		entrant: entrant{name: name, script: lattent("lm compile %slm.arpa -o %s", flags, file)}, file: file,
		query: func() (float64, float64, error) { return s.query(file, labels) },
	}
}

func (s *speedRun) query(file string, labels []fst.Label) (nanoseconds, log10Sum float64, err error) {
	m, err := lm.Open(s.path(file))
	if err != nil {
		return 0, 0, err
	}
	defer m.Close()
	seconds, err := timeIt(1, func() error {
		automaton := m.Automaton()
		state := automaton.Start()
		for _, label := range labels {
			var score float32
			score, state = automaton.Step(state, label)
			if label == fst.Final {
				state = automaton.Start()
			}
			log10Sum += float64(score)
		}
		return nil
	})
	return 1e9 * seconds[0] / float64(len(labels)), log10Sum / math.Ln10, err
}

var kenLMFigures = regexp.MustCompile(`(?s)Probability sum: (\S+).*Seconds per query excluding load, CPU: (\S+)`)

func (s *speedRun) kenLM(name, structure string) *lmEntrant {
	file := name + ".kenlm"
	query := func() (nanoseconds, log10Sum float64, err error) {
		_, err = runScript(s.folder, fmt.Sprintf(`test -f %[1]s.ids || kenlm_benchmark -v -m %[1]s < queries.txt > %[1]s.ids
			kenlm_benchmark -q -t 1 -m %[1]s < %[1]s.ids > kenlm.out 2> kenlm.err; cat kenlm.out >> kenlm.err`, file))
		said, _ := os.ReadFile(s.path("kenlm.err"))
		figures := kenLMFigures.FindStringSubmatch(string(said))
		if err != nil || figures == nil {
			return 0, 0, errors.Join(err, fmt.Errorf("kenlm_benchmark said: %s", said))
		}
		log10Sum, _ = strconv.ParseFloat(figures[1], 64)
		seconds, err := strconv.ParseFloat(figures[2], 64)
		return 1e9 * seconds, log10Sum, err
	}
	script := fmt.Sprintf("exec build_binary -s -i %s lm.arpa %s", structure, file)
	return &lmEntrant{entrant: entrant{name: "KenLM " + name, script: script}, file: file, query: query}
}
