package grammar

import (
	"bytes"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
	"github.com/lattent/lattent/lm"
)

// Kaldi's arpa2fst and arpa-to-const-arpa made G.fst and G.carpa from tides.arpa.

func contents(t testing.TB, path string) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func read(data, words []byte) (*File, error) {
	stream, err := input.NewStream(bytes.NewReader(data), "model")
	if err != nil {
		return nil, err
	}
	return Read(stream, func() (*symtab.Table, string, error) {
		table, err := symtab.Read(bytes.NewReader(words), "words.txt")
		return table, "words.txt", err
	})
}

func open(t *testing.T, path string) lm.Grammar {
	if strings.HasSuffix(path, ".arpa") {
		m, err := lm.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		return m.Grammar()
	}
	file, err := read(contents(t, path), contents(t, "testdata/words.txt"))
	if err != nil {
		t.Fatal(err)
	}
	return file.Grammar
}

func score(g lm.Grammar, words []string) (total float64, depths []int) {
	scorer := g.NewScorer()
	state := scorer.Start()
	for _, word := range words {
		reading, _ := g.Lookup(word)
		weight, next := scorer.Step(state, reading.Label)
		total, depths, state = total+float64(weight), append(depths, scorer.Depth(state, reading.Label)), next
	}
	end, _ := scorer.Step(state, fst.Final)
	return (total + float64(end)) / math.Ln10, depths
}

func TestModelsScoreAsTheirARPAFile(t *testing.T) {
	arpa := open(t, "testdata/tides.arpa")
	for _, name := range []string{"G.carpa", "G.fst"} {
		g := open(t, "testdata/"+name)
		rapid.Check(t, func(t *rapid.T) {
			words := rapid.SliceOfN(rapid.SampledFrom([]string{"the", "tide", "Turns", "walrus"}), 0, 8).Draw(t, "words")
			got, gotDepths := score(g, words)
			want, wantDepths := score(arpa, words)
			if math.Abs(got-want) > 1e-3 || !slices.Equal(gotDepths, wantDepths) {
				t.Errorf("%s gives %g at the depths %v, want %g at %v", name, got, gotDepths, want, wantDepths)
			}
		})
	}
}

func TestBackOffOfAnFSTIsTakenWhereItPays(t *testing.T) {
	// After <s> the, tied is -0.25 - 2.5 by its bigram, and -0.25 - 0.25 - 1.5 by its unigram.
	// As in Kaldi, G.carpa then forgets tied, which starts no n-gram.
	for name, want := range map[string]float64{"G.carpa": -0.3 - 2.75 - 1, "G.fst": -0.3 - 2 - 1.25} {
		if got, _ := score(open(t, "testdata/"+name), []string{"the", "tied"}); math.Abs(got-want) > 1e-3 {
			t.Errorf("%s gives %g, want %g", name, got, want)
		}
	}
}

func TestSearchWithAGrammarFindsThePathThatCompositionDoes(t *testing.T) {
	const text = "0 0 a 0.5\n0 1 a 1\n0 2 <eps> 2\n1 0 b\n1 1 c 4\n2 2 <rho> 8\n2 1 b\n0\n1 1.5\n"
	file, err := read([]byte(text), nil)
	if err != nil {
		t.Fatal(err)
	}
	a := file.Grammar.(*acceptor)
	var symbols fst.Symbols
	for _, word := range []string{"", "a", "b", "c"} {
		symbols.Add(word)
	}
	models := decoder.Models{Grammar: file.Grammar}
	search := decoder.New(models)
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		weights := decoder.Weights{Scales: lattice.Scales{LMScale: 1, OwnLM: 1}, WordLM: 1}
		found, err := search.Decode(l, decoder.Options{Weights: weights, Beam: math.Inf(1), Posteriors: true})
		_, narrowErr := search.Decode(l, decoder.Options{Weights: weights, Beam: 0.1})
		composed, composeErr := l.Compose(a.transducer, &symbols, 1, 1000)
		if (err == nil) != (composeErr == nil) || (err == nil) != (narrowErr == nil) {
			t.Fatalf("%v: the search gives %v, a narrow one %v, and composition %v", l.Spoken(found.Path), err, narrowErr, composeErr)
		}
		if err == nil {
			if _, want := composed.Best(composed.Scores(weights.Scales, nil)); found.Score != want || decoder.Simple(l, models, weights).Score != want {
				t.Errorf("the best path scores %g, want %g", found.Score, want)
			}
		}
	})
}

func TestFaultsAreNamed(t *testing.T) {
	words, carpa := contents(t, "testdata/words.txt"), contents(t, "testdata/G.carpa")
	for want, c := range map[string][2][]byte{
		"model: the label 3 is not in words.txt":      {contents(t, "testdata/G.fst"), bytes.ReplaceAll(words, []byte("tide 3"), nil)},
		"the label 7 starts or ends a sentence":       {carpa, bytes.ReplaceAll(words, []byte("<s>"), []byte("ebb"))},
		"cut short":                                   {carpa[:200], words},
		"model: there is an epsilon cycle":            {[]byte("0 1 a\n1 1 #0\n1\n"), nil},
		`model:2: the cost "much" is not a number`:    {[]byte("0 1 a\n1 much\n"), nil},
		"model:2: the row has 5 fields, and the othe": {[]byte("0 1 a\n1 2 a b 1\n"), nil},
	} {
		if _, err := read(c[0], c[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	words := contents(f, "testdata/words.txt")
	f.Add(contents(f, "testdata/G.carpa"))
	f.Add(contents(f, "testdata/G.fst"))
	f.Add([]byte("0 1 the the 1\n1 0 <eps> tide\n1 2\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if file, err := read(data, words); err == nil {
			score(file, strings.Fields("the tide turns the tied walrus"))
		} else if !strings.HasPrefix(err.Error(), "model:") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
