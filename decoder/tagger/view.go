package tagger

import (
	"fmt"

	"github.com/lattent/lattent/fst"
)

// View reads in place the tagger that was stored for a method of training.
func View(method string, _ fst.Sections) (Tagger, error) {
	return nil, fmt.Errorf("the model has the method %q, which this program does not know", method)
}
