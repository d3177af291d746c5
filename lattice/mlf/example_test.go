package mlf_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/mlf"
)

func Example() {
	const text = `#!MLF!#
"*/u1.rec"
0 2500000 in
2500000 7500000 mosul
.
`
	l, err := mlf.NewReader(strings.NewReader(text), "words.mlf").Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
