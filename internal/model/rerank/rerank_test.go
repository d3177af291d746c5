package rerank

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func pathsOf(l *lattice.Lattice, bonuses map[string]float64) (paths []string) {
	scores := l.Scores(lattice.Scales{LMScale: 1, OwnLM: 1}, nil)
	for _, path := range lattest.Paths(l) {
		words := strings.Join(l.Spoken(path), " ")
		paths = append(paths, fmt.Sprint(words, lattest.Sum(scores, path)+bonuses[words]))
	}
	slices.Sort(paths)
	return paths
}

func TestEachPathGetsItsBonus(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		if l.End() == 0 {
			t.Skip("no link can carry a bonus")
		}
		var sentences []Sentence
		bonuses := map[string]float64{}
		for _, path := range l.NBest(l.Scores(lattice.Scales{LMScale: 1}, nil), 4) {
			sentences = append(sentences, Sentence{l.Spoken(path), float64(rapid.IntRange(-9, 9).Draw(t, "bonus"))})
		}
		for _, s := range sentences {
			bonuses[strings.Join(s.Words, " ")] = s.Bonus
		}
		applied, err := Apply(l, sentences, 1000)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := pathsOf(applied, nil), pathsOf(l, bonuses); !slices.Equal(got, want) {
			t.Fatalf("got %q\nwant %q", got, want)
		}
	})
}

func FuzzReadScores(f *testing.F) {
	f.Add("a-1 -3.5 some words\na-2\t-1e3\n")
	f.Fuzz(func(t *testing.T, text string) {
		scores, err := ReadScores(strings.NewReader(text), "scores")
		if err != nil && !strings.HasPrefix(err.Error(), "scores") {
			t.Errorf("%q does not name the file", err)
		} else if err == nil {
			if score, _ := scores.Find("a-1", nil); math.IsNaN(score) || math.IsInf(score, 0) {
				t.Errorf("the score is %v", score)
			}
		}
	})
}
