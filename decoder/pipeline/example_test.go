package pipeline_test

import (
	"fmt"
	"log"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/lattice/formats"
)

func Example() {
	model, err := pipeline.English()
	if err != nil {
		log.Fatal(err)
	}
	p := pipeline.New(pipeline.Config{Model: model})
	for l, err := range formats.Walk([]string{"../../testdata/lattices/mosul-market.slf"}, formats.Options{}) {
		if err != nil {
			log.Fatal(err)
		}
		utterance, err := p.Decode(l)
		if err != nil {
			log.Fatal(err)
		}
		for _, entity := range utterance.Entities {
			fmt.Println(entity.Type, entity.Text)
		}
	}
	// Output:
	// LOC mosul
	// DATE wednesday
}
