// Package lmtest trains small random models for tests, over the words of package lattest.
package lmtest

import (
	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lm"
)

// sentences never hold the last of the lattices' words, so that every model meets an unknown one.
func sentences() *rapid.Generator[[][]string] {
	known := lattest.Words[:len(lattest.Words)-1]
	return rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(known), 1, 6), 1, 12)
}

// WordModels draws models of order 1 to 4, under each smoothing.
func WordModels() *rapid.Generator[*lm.Model] {
	return rapid.Custom(func(t *rapid.T) *lm.Model {
		counter, err := lm.NewCounter(rapid.IntRange(1, 4).Draw(t, "order"))
		if err != nil {
			t.Fatal(err)
		}
		for _, sentence := range sentences().Draw(t, "sentences") {
			counter.Add(sentence)
		}
		m, err := counter.Estimate(rapid.SampledFrom([]lm.Smoothing{lm.KneserNey, lm.WittenBell, lm.WittenBellBackoff}).Draw(t, "smoothing"))
		if err != nil {
			t.Fatal(err)
		}
		return m
	})
}

// EntityModels draws models of each method, with the type X and perhaps Y.
func EntityModels() *rapid.Generator[*lm.EntityModel] {
	return rapid.Custom(func(t *rapid.T) *lm.EntityModel {
		corpus := []lm.Sentence{{Words: []string{"a", "b"}, Entities: []lm.Entity{{Type: "X", End: 1}}}}
		for _, words := range sentences().Draw(t, "sentences") {
			sentence := lm.Sentence{Words: words}
			for start := 0; start < len(words); {
				end := rapid.IntRange(start+1, len(words)).Draw(t, "end")
				if name := rapid.SampledFrom([]string{"", "X", "Y"}).Draw(t, "type"); name != "" {
					sentence.Entities = append(sentence.Entities, lm.Entity{Type: name, Start: start, End: end})
				}
				start = end
			}
			corpus = append(corpus, sentence)
		}
		m, err := lm.TrainEntities(corpus, rapid.SampledFrom([]lm.Method{lm.Nested, lm.Horlock, lm.Tagged}).Draw(t, "method"))
		if err == nil && m.Method() == lm.Tagged {
			m, err = m.Constrain(lm.Constraints{KnownOnly: rapid.Bool().Draw(t, "known only"), Favour: float64(rapid.IntRange(0, 2).Draw(t, "favour"))})
		}
		if err != nil {
			t.Fatal(err)
		}
		return m
	})
}
