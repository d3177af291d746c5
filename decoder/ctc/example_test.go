package ctc_test

import (
	"fmt"
	"log"

	"github.com/lattent/lattent/decoder/ctc"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

func Example() {
	tokens := []string{"", " hi", " an", "na", "ma"}
	probabilities := []float32{
		0.1, 0.9, 0, 0, 0,
		1, 0, 0, 0, 0,
		0, 0, 1, 0, 0,
		0, 0, 0, 0.45, 0.55,
	}
	model, err := ctc.NewModel(tokens, nil, []lm.Name{{Words: []string{"anna"}}})
	if err != nil {
		log.Fatal(err)
	}
	l, err := model.NewDecoder().Decode(probabilities, ctc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	best, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.Spoken(best))
	// Output: [hi anna]
}
