package slf_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/slf"
)

func Example() {
	const text = `N=3 L=3
J=0 S=0 E=1 W=in a=-10
J=1 S=1 E=2 W=mosul a=-20
J=2 S=1 E=2 W=muscle a=-25
`
	l, err := slf.NewReader(strings.NewReader(text), "u1.slf").Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [in mosul]
}
