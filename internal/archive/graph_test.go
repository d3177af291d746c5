package archive

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/testkit/lattest"
)

func TestLevelsKeepTwoDigitsAndTheirOrder(t *testing.T) {
	for n := range 256 {
		if l := level(n); levelOf(l.probability()) != l || n > 0 && l.probability() >= (l-1).probability() {
			t.Errorf("level %d is %g", n, l.probability())
		}
	}
	for p, want := range map[float64]float64{1.5: 1, 0.994: 0.99, 0.1: 0.1, 0.0712: 0.072, 0.0042: 0.0042} {
		if got := levelOf(p).probability(); got != want {
			t.Errorf("%g is stored as %g, not %g", p, got, want)
		}
	}
}

func TestKeys(t *testing.T) {
	for text, want := range map[string]string{
		"São Paulo": "sao paulo", "U.N.": "un", "u. n.": "u n", `"O’Brien's"`: "o'brien's", "Israeli-Palestinian": "israeli palestinian",
		"$1,000.50": "1000.50", "Straße": "strasse", "Þórður": "thordur", "ΟΔΟΣ οδός": "οδοσ οδοσ",
		"ＡＢＣ": "abc", "東京 ガス": "東京 ガス", `a" OR b:* _`: "a or b", "\xff\x00": "",
	} {
		if got := nameKey(text); got != want {
			t.Errorf("%q gives %q, not %q", text, got, want)
		}
	}
}

func TestReadings(t *testing.T) {
	for query, wanted := range map[string][]string{
		"U.N.": {"u n", "un"}, "BBC News": {"b b c news", "bbc news"}, "2008": {"two thousand eight", "two thousand and eight", "2008"},
		"1999": {"nineteen ninety nine"}, "$5 million": {"five million dollars"}, "2.5%": {"two point five percent"}, "u s": {"us"},
	} {
		all := spokenForms(query, func(string) bool { return false })
		for _, want := range wanted {
			if !slices.ContainsFunc(all, func(phrase []string) bool { return strings.Join(phrase, " ") == want }) {
				t.Errorf("%q is read as %q, and not as %q", query, all, want)
			}
		}
	}
}

// Whatever is said on a path that has a fair share of the posterior must be found, as a phrase of any length.
func TestEveryLikelyPathIsFound(t *testing.T) {
	p := engine.New(engine.Config{KeepSearch: true, Beam: math.Inf(1)})
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		u := must(p.Decode(l))
		made, scores, total := newGraph(u), l.Scores(u.Search.Options.Scales, nil), 0.0
		var g graph
		if err := g.decode(string(made.encode())); err != nil || !slices.Equal(g.arcs, made.arcs) || !slices.Equal(g.bigrams, made.bigrams) {
			t.Fatalf("%v was read back as %v: %v", made, g, err)
		}
		paths := lattest.Paths(l)
		for _, path := range paths {
			total += math.Exp(lattest.Sum(scores, path))
		}
		for _, s := range g.bigrams {
			if s.level < max(g.arcs[s.from].level, g.arcs[s.to].level) {
				t.Fatalf("the step %v is likelier than its words", s)
			}
		}
		for _, path := range paths {
			words := l.Spoken(path)
			isStutter := len(slices.Compact(slices.Clone(words))) < len(words) // which one long word on another path may swallow
			if len(words) > 0 && !isStutter && math.Exp(lattest.Sum(scores, path)) > 0.3*total && g.find(nil, phraseOf(words, 1).words, 1) == nil {
				t.Fatalf("%q is not in %v", words, g)
			}
		}
	})
}

func TestDamagedGraphsAreRefusedOrHarmless(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := []byte(rapid.SampledFrom(examples()).Draw(t, "entry").lattice)
		data[rapid.IntRange(0, len(data)-1).Draw(t, "at")] = rapid.Byte().Draw(t, "byte")
		var g, again graph
		if g.decode(string(data[:rapid.IntRange(0, len(data)).Draw(t, "size")])) != nil {
			return
		}
		g.terms()
		if err := again.decode(string(g.encode())); err != nil || !reflect.DeepEqual(g, again) {
			t.Fatalf("what was accepted does not read back: %v", err)
		}
	})
}

func TestScannerAgreesWithPlainTable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const kinds = 5
		size := rapid.IntRange(1, lanes).Draw(t, "phones")
		var s scanner
		var scores [kinds][lanes]int
		for heard := range kinds {
			for lane := range lanes {
				scores[heard][lane] = -bias
				if lane < size {
					scores[heard][lane] = rapid.IntRange(-bias, (127-bias)/size).Draw(t, "score")
				}
				s.scores[heard][lane/8] |= uint64(scores[heard][lane]+bias) << (lane % 8 * 8)
			}
		}
		text, want := rapid.SliceOf(rapid.ByteRange(0, kinds-1)).Draw(t, "text"), 0
		var column [lanes + 2]int
		for _, heard := range text {
			for i := lanes + 1; i >= 2; i-- {
				column[i] = max(0, max(column[i-1], column[i-2]-gapCost)+scores[heard][i-2], column[i]-gapCost)
				want = max(want, column[i])
			}
		}
		if got := s.best(string(text)); int(got) != want {
			t.Fatalf("got %d, want %d", got, want)
		}
	})
}
