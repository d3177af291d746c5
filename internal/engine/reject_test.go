package engine

import (
	"strings"
	"testing"

	"github.com/lattent/lattent/lattice/formats"
)

func decodeText(config Config, name, text string) *Hypothesis {
	for l, err := range formats.Read(strings.NewReader(text), name, formats.Options{}) {
		return must(New(config).Decode(must(l, err)))
	}
	return nil
}

func metIn(place, confidence string) string {
	return "u 1 0 1 we 0.99\nu 1 1 1 met 0.99\nu 1 2 1 in 0.99\nu 1 3 1 " + place + " " + confidence + "\nu 1 4 1 today 0.99\n"
}

func TestRejectedWordKeepsItsEntitysType(t *testing.T) {
	u := decodeText(Config{Model: smallModel(), Rejection: Rejection{Threshold: 0.5}}, "u.ctm", metIn("rome", "0.3"))
	if got := strings.Join(u.Texts(), " "); got != "we met in *reject* today" {
		t.Errorf("got %q", got)
	}
	if len(u.Entities) != 1 || u.Entities[0].Type != "LOC" || u.Entities[0].Text != Rejected || u.Entities[0].Decision != Reject {
		t.Errorf("got %+v", u.Entities)
	}
}

func TestDecisionsFollowConfidence(t *testing.T) {
	for confidence, want := range map[string]Decision{"0.99": Accept, "0.7": Confirm, "0.3": Reject} {
		if got := decodeText(Config{Model: must(English()), Confidence: Raw}, "u.ctm", metIn("baghdad", confidence)).Entities[0]; got.Decision != want {
			t.Errorf("%s: got %+v, want %s", confidence, got, want)
		}
	}
}

func TestSoftRejectionHearsTheContext(t *testing.T) {
	config := Config{Model: must(English()), Confidence: Raw, Rejection: Rejection{Threshold: 0.5, Soft: true}}
	for _, c := range []struct{ word, confidence, want string }{
		{"minister", "0.45", "minister"}, {"the", "0.52", Rejected}, {"minister", "0.01", Rejected}, {"the", "0.99", "the"},
	} {
		u := decodeText(config, "u.ctm", "u 1 0 1 prime 0.99\nu 1 1 1 "+c.word+" "+c.confidence+"\nu 1 2 1 said 0.99\n")
		if got := u.Words[1].Text; got != c.want {
			t.Errorf("%s at %s: got %q, want %q", c.word, c.confidence, got, c.want)
		}
	}
}

func TestAlternativesAreTheLatticesOwn(t *testing.T) {
	config := Config{Rejection: Rejection{Threshold: 0.9}}
	got := must(New(config).Decode(choice("lmscale=1", "a=0", "a=-1.0986"))).Words[0].Alternatives
	if len(got) != 2 || got[0].Text != "left" || got[1].Text != "right" || got[1].Probability < 0.249 || got[1].Probability > 0.251 {
		t.Errorf("got %+v", got)
	}
}
