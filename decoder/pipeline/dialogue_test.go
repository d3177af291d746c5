package pipeline_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/lattice/formats"
)

// A travel desk needs a place. What it says next depends on how sure the recogniser was.
func Example_dialogue() {
	model, err := pipeline.English()
	if err != nil {
		log.Fatal(err)
	}
	p := pipeline.New(pipeline.Config{Model: model, Rejection: pipeline.Rejection{Threshold: 0.5}})
	for _, name := range []string{"mosul-market", "kabul-snow", "peres-prize"} {
		for l, err := range formats.Walk([]string{"../../testdata/lattices/" + name + ".slf"}, formats.Options{}) {
			if err != nil {
				log.Fatal(err)
			}
			utterance, err := p.Decode(l)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Println(nextPrompt(utterance))
		}
	}
	// Output:
	// Looking up mosul.
	// Did you say kabul?
	// Where do you want to go?
}

func nextPrompt(u *pipeline.Utterance) string {
	for _, entity := range u.Entities {
		if entity.Type != "LOC" {
			continue
		}
		switch entity.Decision {
		case pipeline.Accept:
			return "Looking up " + entity.Text + "."
		case pipeline.Confirm:
			return "Did you say " + entity.Text + "?"
		}
		var heard []string
		for _, alternative := range u.Words[entity.First].Alternatives {
			heard = append(heard, alternative.Text)
		}
		if len(heard) == 0 {
			return "Which place was that?"
		}
		return "Which place was that: " + strings.Join(heard[:min(len(heard), 2)], " or ") + "?"
	}
	return "Where do you want to go?"
}
