package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lattice/slf"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lm"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func smallModel() *Model {
	return NewModel(must(lm.TrainEntities([]lm.Sentence{
		{Words: strings.Fields("we met ann lee today"), Entities: []lm.Entity{{Type: "PER", Start: 2, End: 4}}},
		{Words: strings.Fields("we met in rome today"), Entities: []lm.Entity{{Type: "LOC", Start: 3, End: 4}}},
	}, lm.Nested)))
}

// choice returns a lattice of "left" or "right", with further fields for its header and each link.
func choice(header, left, right string) *lattice.Lattice {
	slf := "VERSION=1.0\n" + header + "\nN=2 L=2\nI=0 t=0\nI=1 t=1\nJ=0 S=0 E=1 W=left " + left + "\nJ=1 S=0 E=1 W=right " + right + "\n"
	for l, err := range formats.Read(strings.NewReader(slf), "choice.slf", formats.Options{}) {
		return must(l, err)
	}
	return nil
}

func prefersRight() *lm.Model {
	const arpa = "\\data\\\nngram 1=4\n\n\\1-grams:\n-99 <s>\n-0.5 </s>\n-6 left\n-0.2 right\n\n\\end\\\n"
	return must(lm.ReadARPA(strings.NewReader(arpa), "right.arpa"))
}

func TestFlagThenHeaderThenTunedValueThenProducer(t *testing.T) {
	flags := lattice.Settings{LMScale: new(2.0), WordPenalty: new(-2.0)}
	tuned := Weights{LMScale: 4, WordPenalty: -4}
	for name, c := range map[string]struct {
		flags                 lattice.Settings
		header                string
		tuned                 Weights
		producer, scale, cost float64
	}{
		"flag":     {flags, "lmscale=3 wdpenalty=-3", tuned, 5, 2, -2},
		"header":   {lattice.Settings{}, "lmscale=3 wdpenalty=-3", tuned, 5, 3, -3},
		"mixed":    {lattice.Settings{}, "lmscale=3", tuned, 5, 3, -4},
		"tuned":    {lattice.Settings{}, "", tuned, 5, 4, -4},
		"producer": {lattice.Settings{}, "", Weights{}, 5, 5, 0},
		"default":  {lattice.Settings{}, "", Weights{}, 0, 10, 0},
	} {
		model, l := smallModel(), choice(c.header, "a=-1 l=-1", "a=-1 l=-2")
		model.Tuning.WithLM, l.ProducerLMScale = c.tuned, c.producer
		if got := New(Config{Model: model}).config.jointWeights(l, 1, c.flags); got.LMScale != c.scale || got.WordPenalty != c.cost {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestEachSourceOfLMScoresChoosesWordsAndWeights(t *testing.T) {
	model := smallModel()
	model.Tuning = Tuning{WithLM: Weights{EntityWeight: 0.125}, Estimated: Weights{EntityWeight: 0.25}, Alone: Weights{EntityWeight: 1}}
	for name, c := range map[string]struct {
		lm          *lm.Model
		left, right string
		word        string
		share       float64
	}{
		"an LM over l=": {prefersRight(), "a=-1 l=-1", "a=-2 l=-90", "right", 0.125},
		"l= over p=":    {nil, "a=-2 l=-1 p=0.001", "a=-1 l=-9 p=0.999", "left", 0.125},
		"p=":            {nil, "a=-1 p=0.001", "a=-2 p=0.999", "right", 0.25},
		"none":          {nil, "a=-1", "a=-200", "left", 1},
	} {
		l := choice("", c.left, c.right)
		for _, oneBest := range []bool{false, true} {
			p := New(Config{Model: model, LM: c.lm, OneBest: oneBest})
			words, share := must(p.Decode(l)).Texts(), p.config.jointWeights(l, 1, lattice.Settings{}).EntityLM
			if !slices.Equal(words, []string{c.word}) || share != c.share {
				t.Errorf("%s, one best %v: got %q with an entity weight of %g", name, oneBest, words, share)
			}
		}
	}
}

func TestConfigWinsOverTheModelsEntityWeights(t *testing.T) {
	p := New(Config{Model: smallModel(), LM: prefersRight(), KeepOwnLM: 0.25, EntityWeight: new(0.75), EntityBias: new(3.0)})
	got := p.config.jointWeights(choice("", "l=-1", "l=-1"), 1, lattice.Settings{})
	if got.EntityLM != 0.75 || got.EntityBias != 3 || got.WordLM != 0.25*0.75 || got.OwnLM != 0.25*0.25 {
		t.Errorf("got %+v", got)
	}
}

func TestZeroConfigUsesTheLatticesOwnScores(t *testing.T) {
	u := must(New(Config{}).Decode(choice("lmscale=2", "a=-4 l=-1", "a=-2 l=-3")))
	if word := u.Words[0]; word.Text != "left" || u.Score != -3 || math.Abs(word.Confidence-1/(1+math.Exp(-1))) > 1e-6 {
		t.Errorf("got %+v", u)
	}
}

func TestLongTranscriptIsTaggedInItsOwnSpelling(t *testing.T) {
	p, sentence := New(Config{Model: smallModel()}), strings.Fields(`We met "Ann LEE," today.`)
	decode := func(repeats int) *Hypothesis {
		return must(p.Decode(must(text.Sentence("u", slices.Repeat(sentence, repeats)))))
	}
	short, long := decode(2_000), decode(20_000)
	if len(long.Entities) != 20_000 || !slices.Equal(long.Texts()[:5], sentence) {
		t.Fatalf("got %d entities, and the words %q", len(long.Entities), long.Texts()[:5])
	}
	if last := long.Entities[19_999]; last.Text != "Ann LEE" || last.First != 99_997 || last.Last != 99_998 || !math.IsNaN(last.Start) {
		t.Errorf("the last entity is %+v", last)
	}
	if long.Stats.Tokens > 11*short.Stats.Tokens {
		t.Errorf("ten times the words took %d tokens, against %d", long.Stats.Tokens, short.Stats.Tokens)
	}
}

func TestThresholdDropsADoubtfulEntityAndKeepsItsWords(t *testing.T) {
	var b lattice.Builder
	start, end := b.AddNode(0), b.AddNode(1)
	for _, word := range []string{"rome", "we", "met"} {
		b.AddLink(lattice.Link{From: start, To: end, Word: b.Word(word)})
	}
	l, model := must(b.Build(start, end)), smallModel()
	config := Config{Model: model, EntityBias: new(3.0), EntityThreshold: new(0.0)}
	all := must(New(config).Decode(l))
	if len(all.Entities) != 1 || all.Entities[0].Confidence > 0.99 {
		t.Fatalf("got %+v", all.Entities)
	}
	config.EntityThreshold, config.SkipConfidence = nil, true
	for margin, want := range map[float64]int{-0.01: 1, 0.01: 0} {
		model.Tuning.Alone.EntityThreshold = all.Entities[0].Confidence + margin
		if u := must(New(config).Decode(l)); len(u.Entities) != want || !slices.Equal(u.Texts(), all.Texts()) {
			t.Errorf("with the threshold %+g from its posterior: got %+v", margin, u)
		}
	}
}

func TestAFaintEntityWeightStillFindsEntities(t *testing.T) {
	english := must(English())
	model := NewModel(english.Entities)
	model.Tuning = english.Tuning
	l := must(slf.NewReader(strings.NewReader("N=3 L=3\nJ=0 S=0 E=1 W=in l=-1\nJ=1 S=1 E=2 W=iraq l=-1\nJ=2 S=1 E=2 W=rack l=-9\n"), "u").Read())
	for _, weight := range []float64{0, 0.1, 0.6} {
		if u := must(New(Config{Model: model, EntityWeight: &weight}).Decode(l)); len(u.Entities) != 1 || u.Entities[0].Text != "iraq" {
			t.Errorf("at a weight of %g, got %v", weight, u.Entities)
		}
	}
}
