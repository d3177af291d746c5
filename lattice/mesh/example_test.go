package mesh_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/mesh"
)

func Example() {
	const text = `name u1
numaligns 2
posterior 1
align 0 in 1
align 1 mosul 0.7 muscle 0.3
`
	l, err := mesh.NewReader(strings.NewReader(text), "u1.mesh").Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
