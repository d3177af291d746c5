package nbest_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/nbest"
)

func Example() {
	const text = `-30.5 -4.1 2 in mosul
-35.0 -4.0 2 in muscle
`
	l, err := nbest.NewReader(strings.NewReader(text), "u1.nbest", 0).Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
