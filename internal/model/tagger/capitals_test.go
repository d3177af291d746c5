package tagger

import (
	"strings"
	"testing"

	"github.com/lattent/lattent/lm"
)

func TestWritingSpeaksToACRFThatNeverSawIt(t *testing.T) {
	var corpus []Sentence
	for _, word := range strings.Fields("ann bob cy di ed flo gus hal") {
		corpus = append(corpus,
			Sentence{Text: Text{Words: []string{"we", "saw", word, "lee"}}, Entities: []lm.Entity{{Type: "PER", Start: 2, End: 4}}},
			Sentence{Text: Text{Words: []string{"we", "saw", word + "s", "lee"}}})
	}
	c, err := TrainCRF(corpus, CRFOptions{})
	if err != nil {
		t.Fatal(err)
	}
	chance := func(written, gap string) (probability float64, used bool) {
		text := Text{Words: strings.Fields(strings.ToLower(written)), Written: strings.Fields(written), Gaps: []string{"", "", "", gap}}
		spans, used := c.SpansAsWritten(text, 0, 0)
		for _, span := range spans {
			if span.Start == 2 && span.End == 4 {
				probability = span.Confidence
			}
		}
		return probability, used
	}
	if _, used := chance("we saw rose lee", ""); used {
		t.Error("spoken form has no evidence to use")
	}
	capitals, _ := chance("We saw Rose Lee", "")
	lower, _ := chance("We saw rose lee", "")
	parted, _ := chance("We saw Rose Lee", ",")
	if capitals < 0.8 || lower > 0.1 || parted > 0.1 {
		t.Errorf("with capitals %v, without %v, and across a comma %v", capitals, lower, parted)
	}
}
