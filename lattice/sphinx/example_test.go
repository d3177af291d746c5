package sphinx_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/sphinx"
)

func Example() {
	const text = `# -logbase 1.0001
Frames 80
Nodes 3
0 </s> 75 79 79
1 mosul 25 74 74
2 in 0 24 24
Initial 2
Final 0
Edges
2 1 -900
1 0 -2000
End
`
	l, err := sphinx.NewReader(strings.NewReader(text), "u1.lat", 0).Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
