package ctm_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/ctm"
)

func Example() {
	const text = `u1 1 0.50 0.25 in 0.99
u1 1 0.75 0.50 mosul 0.80
`
	l, err := ctm.NewReader(strings.NewReader(text), "news.ctm").Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
