package kaldi_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/kaldi"
	"github.com/lattent/lattent/lattice/symtab"
)

func Example() {
	words, err := symtab.Read(strings.NewReader("<eps> 0\nin 1\nmosul 2\nmuscle 3\n"), "words.txt")
	if err != nil {
		log.Fatal(err)
	}
	const text = `u1
0 1 1 0.5,10,
1 2 2 2,20,
1 2 3 2,25,
2
`
	l, err := kaldi.NewReader(strings.NewReader(text), "lat.1", kaldi.Options{Words: words}).Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
