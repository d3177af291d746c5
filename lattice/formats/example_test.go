package formats_test

import (
	"log"
	"os"
	"strings"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// Any format is read, and written here as OpenFst text.
func Example() {
	writer, err := formats.NewWriter("openfst", formats.Options{}, lattice.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for l, err := range formats.Read(strings.NewReader("N=2 L=1\nJ=0 S=0 E=1 W=mosul a=-20\n"), "u1.slf", formats.Options{}) {
		if err == nil {
			err = writer.WriteAlone(os.Stdout, l)
		}
		if err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// 0	1	mosul	mosul	2
	// 1
}
