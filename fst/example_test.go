package fst_test

import (
	"fmt"
	"log"

	"github.com/lattent/lattent/fst"
)

// A bigram model has a state for each history, which fails to the state of the unigrams.
func Example() {
	var words fst.Symbols
	words.Add("</s>") // the first symbol is fst.Final
	kofi, annan := words.Add("kofi"), words.Add("annan")

	var b fst.Builder
	unigrams, afterKofi := b.AddState(), b.AddState()
	b.AddArc(unigrams, afterKofi, kofi, -4)
	b.AddArc(unigrams, unigrams, annan, -5)
	b.AddArc(unigrams, unigrams, fst.Final, -1)
	b.AddArc(afterKofi, unigrams, annan, -0.5)
	b.SetFailure(afterKofi, unigrams, -2)
	model, err := b.Build()
	if err != nil {
		log.Fatal(err)
	}

	state := model.Start()
	for _, label := range []fst.Label{kofi, annan, kofi, fst.Final} {
		var weight float32
		weight, state = model.Step(state, label)
		fmt.Println(words.Name(label), weight)
	}
	// Output:
	// kofi -4
	// annan -0.5
	// kofi -4
	// </s> -3
}
