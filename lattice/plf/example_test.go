package plf_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/plf"
)

func Example() {
	const text = `((('in', 0, 1),),(('mosul', -0.4, 1),('muscle', -1.2, 1),),)`
	l, err := plf.NewReader(strings.NewReader(text), "news.plf").Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// news [in mosul]
}
