package lattice_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

func TestScalesPrecedence(t *testing.T) {
	scale := func(value float64) lattice.Settings { return lattice.Settings{LMScale: &value} }
	var none lattice.Settings
	for _, c := range []struct {
		flags, stated, tuned lattice.Settings
		producer             float64
		want                 lattice.Scales
	}{
		{scale(1), scale(2), scale(3), 4, lattice.Scales{LMScale: 1, OwnLM: 1}},
		{none, scale(2), scale(3), 4, lattice.Scales{LMScale: 2, OwnLM: 1}},
		{none, none, scale(3), 4, lattice.Scales{LMScale: 3, OwnLM: 1}},
		{none, none, none, 4, lattice.Scales{LMScale: 4, OwnLM: 1}},
		{none, none, none, 0, lattice.Scales{LMScale: 10, OwnLM: 1}},
		{scale(0), scale(2), none, 4, lattice.Scales{LMScale: 1}},
		{lattice.Settings{WordPenalty: new(-5.0)}, scale(2), none, 0, lattice.Scales{LMScale: 2, WordPenalty: -5, OwnLM: 1}},
	} {
		header := lattice.Header{Stated: c.stated, ProducerLMScale: c.producer}
		if got := header.Scales(c.flags, c.tuned); got != c.want {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
	}
}

func TestPenaltiesGoByKind(t *testing.T) {
	b := lattice.Builder{Header: lattice.Header{HasLM: true}}
	end := b.AddNode(0)
	for _, word := range []string{"<s>", "word", "<sil>", ""} {
		b.AddLink(lattice.Link{From: end, To: end + 1, Word: b.Word(word), Acoustic: -8, LM: -1})
		end = b.AddNode(0)
	}
	got := result(t)(b.Build(0, end)).Scores(lattice.Scales{LMScale: 2, WordPenalty: -2, SilencePenalty: -4, OwnLM: 0.5}, nil)
	if want := []float64{-4.5, -5.5, -6.5, -4.5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEstimatedLMIsTheRealOnePlusAConstant(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		for i, posterior := range l.Posteriors(l.Scores(lattice.Scales{LMScale: 20, OwnLM: 1}, nil)) {
			l.Links[i].Posterior = float32(posterior)
		}
		l.HasLM, l.HasPosteriors, l.PosteriorScale = false, true, 20
		estimate, paths := make([]float64, len(l.Links)), lattest.Paths(l)
		l.AddOwnLM(estimate, 1)
		offset := func(path lattice.Path) float64 { return lattest.Sum(estimate, path) - read(l, path).lm }
		for _, path := range paths {
			if !near(offset(path), offset(paths[0]), 1e-5) {
				t.Fatalf("one path is out by %v and another by %v", offset(path), offset(paths[0]))
			}
		}
	})
}
