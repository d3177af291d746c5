package lattice_test

import (
	"fmt"
	"log"

	"github.com/lattent/lattent/lattice"
)

func Example() {
	b := lattice.Builder{Header: lattice.Header{HasLM: true}}
	start, middle, end := b.AddNode(0), b.AddNode(0.4), b.AddNode(0.9)
	b.AddLink(lattice.Link{From: start, To: middle, Word: b.Word("kofi"), Acoustic: -40, LM: -5})
	b.AddLink(lattice.Link{From: start, To: middle, Word: b.Word("coffee"), Acoustic: -45, LM: -4})
	b.AddLink(lattice.Link{From: middle, To: end, Word: b.Word("annan"), Acoustic: -50, LM: -2})
	b.AddLink(lattice.Link{From: middle, To: end, Word: b.Word("anon"), Acoustic: -50, LM: -4})
	l, err := b.Build(start, end)
	if err != nil {
		log.Fatal(err)
	}

	scores := l.Scores(lattice.Scales{LMScale: 10, OwnLM: 1}, nil)
	for _, path := range l.NBest(scores, 3) {
		fmt.Println(l.Spoken(path))
	}
	mesh, _ := l.Mesh(scores)
	for _, link := range mesh.Links {
		fmt.Printf("%.1f s %s %.2f\n", mesh.Times[link.From], mesh.Words[link.Word], link.Posterior)
	}
	// Output:
	// [coffee annan]
	// [kofi annan]
	// [coffee anon]
	// 0.0 s kofi 0.38
	// 0.0 s coffee 0.62
	// 0.4 s annan 0.88
	// 0.4 s anon 0.12
}
