package pipeline

import (
	"math"
	"testing"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
)

func TestFitIsTheEntityModelsLeadForEachWord(t *testing.T) {
	model := smallModel()
	u := must(New(Config{Model: model, KeepSearch: true}).Decode(choice("", "a=-1 l=-3", "a=-90 l=-1")))
	alone := decoder.Options{Weights: decoder.Weights{Scales: lattice.Scales{LMScale: 1}, EntityLM: 1}}
	entity := must(decoder.New(decoder.Models{Entities: model.Entities}).Decode(must(text.Sentence("u", u.Texts())), alone)).Score
	if got, want := *private.Of(u.Search).Fit, (entity+3)/2; math.Abs(got-want) > 1e-6 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestUnfamiliarSpeechGivesTheRecognisersLMMoreSay(t *testing.T) {
	l := choice("lmscale=1", "a=0 l=-4", "a=-2.5 l=0")
	for leastFit, want := range map[float64]string{-100: "left", 100: "right"} {
		model := smallModel()
		model.Tuning.WithLM.EntityWeight, model.Tuning.WithLM.LeastFit = 0.6, &leastFit
		if got := must(New(Config{Model: model}).Decode(l)).Words[0].Text; got != want {
			t.Errorf("least fit %v: got %q, want %q", leastFit, got, want)
		}
	}
}
