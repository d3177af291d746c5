package whisper_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/whisper"
)

func Example() {
	const text = `{"segments": [{"start": 0.5, "end": 1.25, "text": " In Mosul."}]}`
	l, err := whisper.NewReader(strings.NewReader(text), "u1.json").Read()
	if err != nil {
		log.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	fmt.Println(l.ID, l.Spoken(path))
	// Output:
	// u1 [In Mosul.]
}
