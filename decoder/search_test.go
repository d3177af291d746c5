package decoder_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/lmtest"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

func drawModels(t *rapid.T) (models decoder.Models) {
	if rapid.IntRange(0, 3).Draw(t, "with words") > 0 {
		models.Words = lmtest.WordModels().Draw(t, "words")
	}
	if rapid.IntRange(0, 3).Draw(t, "with entities") > 0 {
		models.Entities = lmtest.EntityModels().Draw(t, "entities")
	}
	return models
}

func drawWeights(t *rapid.T) decoder.Weights {
	halves := func(name string, low, high int) float64 { return float64(rapid.IntRange(low, high).Draw(t, name)) / 2 }
	return decoder.Weights{
		Scales: lattice.Scales{
			LMScale: halves("scale", 1, 8), WordPenalty: halves("penalty", -4, 4),
			SilencePenalty: halves("silence", -4, 4), OwnLM: halves("own", 0, 2),
		},
		WordLM: halves("word LM", 0, 2), EntityLM: halves("entity LM", 1, 2), EntityBias: halves("bias", -4, 4),
	}
}

func exactly(weights decoder.Weights) decoder.Options {
	return decoder.Options{Weights: weights, Beam: math.Inf(1), Posteriors: true}
}

// A hypothesis is one path with one way to put its words in classes.
type hypothesis struct {
	path     lattice.Path
	entities []decoder.Entity
	score    float64
}

// enumerate scores every hypothesis, each from the start, by the definition of the models.
func enumerate(l *lattice.Lattice, models decoder.Models, weights decoder.Weights) (all []hypothesis) {
	scores := l.Scores(weights.Scales, nil)
	for _, path := range lattest.Paths(l) {
		words, score := l.Spoken(path), lattest.Sum(scores, path)
		if models.Words != nil {
			var readings []lm.Reading
			for _, word := range words {
				reading, _ := models.Words.Lookup(word)
				readings = append(readings, reading)
			}
			score += weights.WordLM * scoreRun(models.Words.Automaton(), readings)
		}
		if models.Entities == nil {
			all = append(all, hypothesis{path, nil, score})
			continue
		}
		m := models.Entities
		readings := make([][]lm.Reading, m.Classes())
		for _, word := range words {
			byClass, _, _ := m.Lookup(word, nil)
			for class, reading := range byClass {
				readings[class] = append(readings[class], reading)
			}
		}
		if m.Method() == lm.Tagged {
			for _, h := range tagEveryWay(m, readings, weights.EntityBias) {
				all = append(all, hypothesis{path, h.entities, score + weights.EntityLM*h.score})
			}
			continue
		}
		var extend func(at int, outside []lm.Reading, entities []decoder.Entity, inside float64)
		extend = func(at int, outside []lm.Reading, entities []decoder.Entity, inside float64) {
			outside, entities = slices.Clip(outside), slices.Clip(entities)
			if at == len(words) {
				joint := inside + scoreRun(m.Automaton(lm.Outside), outside) + weights.EntityBias*float64(len(entities))
				all = append(all, hypothesis{path, entities, score + weights.EntityLM*joint})
				return
			}
			if m.Method() == lm.Nested {
				extend(at+1, append(outside, readings[lm.Outside][at]), entities, inside)
			}
			for class := 1; class < m.Classes(); class++ {
				for end := at + 1; end <= len(words); end++ {
					more := entities
					if m.Type(class) != "" {
						more = append(more, decoder.Entity{Type: m.Type(class), Start: at, End: end})
					}
					run := scoreRun(m.Automaton(class), readings[class][at:end])
					extend(end, append(outside, lm.Reading{Label: m.Tag(class)}), more, inside+run)
				}
			}
		}
		extend(0, nil, nil, 0)
	}
	return all
}

// tagEveryWay puts each word in each class of a tagged model.
func tagEveryWay(m *lm.EntityModel, readings [][]lm.Reading, bias float64) (all []hypothesis) {
	words := len(readings[lm.Outside])
	for digits := range int(math.Pow(float64(m.Classes()), float64(words))) {
		var h hypothesis
		var tokens []lm.Reading
		for at, last := 0, lm.Outside; at < words; at, digits = at+1, digits/m.Classes() {
			class := digits % m.Classes()
			if class != last && class != lm.Outside {
				h.entities = append(h.entities, decoder.Entity{Type: m.Type(class), Start: at})
			}
			last, tokens = class, append(tokens, readings[class][at])
			if class != lm.Outside {
				h.entities[len(h.entities)-1].End = at + 1
			}
		}
		h.score = scoreRun(m.Automaton(lm.Outside), tokens) + bias*float64(len(h.entities))
		all = append(all, h)
	}
	return all
}

func scoreRun(a *fst.Automaton, readings []lm.Reading) (total float64) {
	state := a.Start()
	for _, reading := range append(slices.Clip(readings), lm.Reading{Label: fst.Final}) {
		var score float32
		score, state = a.Step(state, reading.Label)
		total += float64(score) + float64(reading.Score)
	}
	return total
}

func spans(entities []decoder.Entity) (text string) {
	for _, e := range entities {
		text += fmt.Sprintf("%s %d-%d ", e.Type, e.Start, e.End)
	}
	return text
}

const tolerance = 1e-4

func TestFastEqualsSimple(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		models := withNames(t, drawModels(t))
		fast := decoder.New(models)
		for range 10 {
			l, weights := lattest.Lattices().Draw(t, "lattice"), drawWeights(t)
			got, err := fast.Decode(l, exactly(weights))
			if want := decoder.Simple(l, models, weights); err != nil || math.Abs(got.Score-want.Score) > tolerance {
				t.Fatalf("got %+v, %v; want %+v", got, err, want)
			}
		}
	})
}

func TestSearchEqualsBruteForce(t *testing.T) {
	small := lattest.Lattices().Filter(func(l *lattice.Lattice) bool { return l.NumNodes() <= 6 })
	rapid.Check(t, func(t *rapid.T) {
		l, models, weights := small.Draw(t, "lattice"), drawModels(t), drawWeights(t)
		got, err := decoder.New(models).Decode(l, exactly(weights))
		if err != nil {
			t.Fatal(err)
		}
		all, best := enumerate(l, models, weights), math.Inf(-1)
		for _, h := range all {
			best = max(best, h.score)
		}
		for _, result := range []decoder.Result{got, decoder.Simple(l, models, weights)} {
			if math.Abs(result.Score-best) > tolerance || !slices.ContainsFunc(all, func(h hypothesis) bool {
				return h.score > best-tolerance && slices.Equal(h.path, result.Path) && spans(h.entities) == spans(result.Entities)
			}) {
				t.Fatalf("%+v is not a hypothesis with the best score, %g", result, best)
			}
		}
		checkPosteriors(t, l, got, all)
	})
}

func checkPosteriors(t *rapid.T, l *lattice.Lattice, got decoder.Result, all []hypothesis) {
	positions := l.Positions()
	// describe gives some words of a path, and where they lie.
	describe := func(path lattice.Path, start, end int) (text string, from, to float64) {
		links := slices.DeleteFunc(slices.Clone(path), func(link int32) bool { return l.Kinds[l.Links[link].Word] != lattice.Word })
		return fmt.Sprint(l.Spoken(links[start:end])), positions[l.Links[links[start]].From], positions[l.Links[links[end-1]].To]
	}
	total, links := 0.0, make([]float64, len(l.Links))
	words, entities := make([]float64, len(got.Words)), make([]float64, len(got.Entities))
	for _, h := range all {
		mass := math.Exp(h.score - got.Score)
		total += mass
		for _, link := range h.path {
			links[link] += mass
			for i, word := range got.Words {
				ours, theirs := l.Links[word.Link], l.Links[link]
				middle := (positions[ours.From] + positions[ours.To]) / 2
				if ours.Word == theirs.Word && positions[theirs.From] <= middle && middle < positions[theirs.To] {
					words[i] += mass
				}
			}
		}
		for _, theirs := range h.entities {
			text, from, to := describe(h.path, theirs.Start, theirs.End)
			for i, ours := range got.Entities {
				ourText, start, end := describe(got.Path, ours.Start, ours.End)
				if centre := (start + end) / 2; ours.Type == theirs.Type && ourText == text && from <= centre && centre < to {
					entities[i] += mass
					break
				}
			}
		}
	}
	check := func(what string, got, mass float64) {
		if math.Abs(got-mass/total) > 2e-3 {
			t.Fatalf("%s: got %g, want %g", what, got, mass/total)
		}
	}
	for link, mass := range links {
		check("link", got.Posteriors[link], mass)
	}
	for i, mass := range words {
		check("word", got.Words[i].Confidence, mass)
	}
	for i, mass := range entities {
		check("entity", got.Entities[i].Confidence, mass)
	}
}

func TestAnyBeamGivesAPathAndForgetsIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		models := withNames(t, drawModels(t))
		used := decoder.New(models)
		for range 5 {
			l := lattest.Lattices().Draw(t, "lattice")
			options := decoder.Options{Weights: drawWeights(t), Beam: rapid.Float64Range(1e-9, 3).Draw(t, "beam"), Posteriors: true}
			got, err := used.Decode(l, options)
			if err != nil || !slices.ContainsFunc(lattest.Paths(l), func(p lattice.Path) bool { return slices.Equal(p, got.Path) }) {
				t.Fatalf("got %+v, %v", got, err)
			}
			want, _ := decoder.New(models).Decode(l, options)
			got.Work.Lookups, want.Work.Lookups = 0, 0
			if !reflect.DeepEqual(got.Words, want.Words) || !reflect.DeepEqual(got.Entities, want.Entities) || got.Score != want.Score {
				t.Fatalf("a used decoder gives %+v, and a new one %+v", got, want)
			}
		}
	})
}

func TestExpansionEqualsSearch(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, words, weights := lattest.Lattices().Draw(t, "lattice"), lmtest.WordModels().Draw(t, "words"), drawWeights(t)
		expanded, err := l.Expand(decoder.LanguageModel(l, words), weights.OwnLM, weights.WordLM, 1e6)
		if err != nil {
			t.Fatal(err)
		}
		want := decoder.Simple(l, decoder.Models{Words: words}, weights).Score
		weights.OwnLM = 1
		if _, got := expanded.Best(expanded.Scores(weights.Scales, nil)); math.Abs(got-want) > 1e-3 {
			t.Fatalf("got %g, want %g", got, want)
		}
	})
}

func TestATieGoesToTheEarlierLink(t *testing.T) {
	var b lattice.Builder
	start, end := b.AddNode(0), b.AddNode(1)
	b.AddLink(lattice.Link{From: start, To: end, Word: b.Word("first")})
	b.AddLink(lattice.Link{From: start, To: end, Word: b.Word("second")})
	l, _ := b.Build(start, end)
	got, err := decoder.New(decoder.Models{}).Decode(l, exactly(decoder.Weights{Scales: lattice.Scales{LMScale: 1}}))
	if err != nil || l.Spoken(got.Path)[0] != "first" {
		t.Errorf("got %v, %v", l.Spoken(got.Path), err)
	}
}
