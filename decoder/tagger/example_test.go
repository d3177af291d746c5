package tagger_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/decoder/tagger"
	"github.com/lattent/lattent/lm"
)

func Example() {
	var sentences []tagger.Sentence
	for _, place := range strings.Fields("paris mosul lima cairo oslo quito dakar hanoi") {
		sentences = append(sentences, tagger.Sentence{
			Text:     tagger.Text{Words: []string{"talks", "in", place, "ended"}},
			Entities: []lm.Entity{{Type: "LOC", Start: 2, End: 3}},
		})
	}
	crf, err := tagger.TrainCRF(sentences, tagger.CRFOptions{})
	if err != nil {
		log.Fatal(err)
	}
	words := strings.Fields("talks in tbilisi ended")
	for _, entity := range crf.Tag(tagger.Text{Words: words}, 0) {
		fmt.Println(entity.Type, words[entity.Start:entity.End])
	}
	// Output:
	// LOC [tbilisi]
}
