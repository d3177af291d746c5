package decoder_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/slf"
	"github.com/lattent/lattent/lm"
)

// The lattice's own LM scores favour "write", and the new model takes their place.
func ExampleNewWeights() {
	l, err := slf.NewReader(strings.NewReader(`VERSION=1.0
lmscale=10
N=2 L=2
I=0
I=1
J=0 S=0 E=1 W=write a=-30 l=-1
J=1 S=0 E=1 W=right a=-32 l=-9
`), "example").Read()
	if err != nil {
		log.Fatal(err)
	}
	words, err := lm.ReadARPA(strings.NewReader(`\data\
ngram 1=4
\1-grams:
-99 <s>
-1 </s>
-2 write
-1 right
\end\
`), "example")
	if err != nil {
		log.Fatal(err)
	}
	for _, models := range []decoder.Models{{}, {Words: words}} {
		result, err := decoder.New(models).Decode(l, decoder.Options{Weights: decoder.NewWeights(l, models, lattice.Settings{})})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(l.Spoken(result.Path))
	}
	// Output:
	// [write]
	// [right]
}
