package tagger

import (
	"fmt"

	"github.com/lattent/lattent/fst"
)

// View reads in place the tagger that was stored for a method of training.
func View(method string, sections fst.Sections) (Tagger, error) {
	switch method {
	case "svm":
		return viewSVM(sections)
	case "crf", "combined":
		return viewCRF(sections)
	case NeuralMethod:
		return viewNetwork(sections)
	}
	return nil, fmt.Errorf("the model has the method %q, which this program does not know", method)
}
