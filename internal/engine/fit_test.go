package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
)

func TestFitIsTheEntityModelsLeadForEachWord(t *testing.T) {
	model := smallModel()
	u := must(New(Config{Model: model, KeepSearch: true}).Decode(choice("", "a=-1 l=-3", "a=-90 l=-1")))
	alone := decoder.Options{Weights: decoder.Weights{Scales: lattice.Scales{LMScale: 1}, EntityLM: 1}}
	entity := must(decoder.New(decoder.Models{Entities: model.Entities}).Decode(must(text.Sentence("u", u.Texts())), alone)).Score
	if got, want := *u.Search.Fit, (entity+3)/2; math.Abs(got-want) > 1e-6 {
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

func TestNamesAreNoPartOfTheFit(t *testing.T) {
	model, l := must(English()), choice("", "a=-1 l=-3", "a=-900 l=-1")
	l.Words[slices.Index(l.Words, "left")] = "zorblatski"
	listed := must(NewNames(&names.List{Entries: []names.Entry{{Text: "Zorblatski", Type: "PER", Weight: 1}}}, model, nil))
	plain := must(New(Config{Model: model, KeepSearch: true}).Decode(l))
	favoured := must(New(Config{Model: model, Names: listed, KeepSearch: true}).Decode(l))
	if favoured.Score <= plain.Score {
		t.Fatal("the name has no bonus")
	}
	if got, want := *favoured.Search.Fit, *plain.Search.Fit; math.Abs(got-want) > 1e-4 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnotherLanguageIsLeftToTheRecogniser(t *testing.T) {
	var b lattice.Builder
	b.HasLM = true
	b.AddNode(0)
	for i, rivals := range [][2]string{{"kami", "came"}, {"pergi", "pagi"}, {"kesana", "kemana"}, {"besok", "bosan"}} {
		to := b.AddNode(float64(i + 1))
		b.AddLink(lattice.Link{From: to - 1, To: to, Word: b.Word(rivals[0]), Acoustic: -10})
		b.AddLink(lattice.Link{From: to - 1, To: to, Word: b.Word(rivals[1]), Acoustic: -11})
	}
	u := must(New(Config{Model: must(English())}).Decode(must(b.Build(0, 4))))
	if got := strings.Join(u.Texts(), " "); got != "kami pergi kesana besok" || u.Stats.Foreign != 1 {
		t.Errorf("got %q, with %+v", got, u.Stats)
	}
}
