package openfst_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/openfst"
)

func Example() {
	const text = `0 1 in 0.5
1 2 mosul 2
1 2 muscle 3
2
`
	l, err := openfst.NewReader(strings.NewReader(text), "u1.fst", nil).Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
