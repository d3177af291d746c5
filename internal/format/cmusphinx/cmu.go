// Package cmusphinx holds the conventions that Sphinx's lattices and N-best lists share.
package cmusphinx

import (
	"bytes"
	"fmt"
	"math"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// LMScale is the default language weight of Sphinx-3, and of PocketSphinx's best path.
const LMScale = 9.5

// DefaultLogBase turns a score into a natural log where a file does not give its base.
var DefaultLogBase = math.Log(1.0001)

// ParseLogBase returns the natural log of a base.
func ParseLogBase(field []byte) (float64, error) {
	base, ok := lines.Float(field)
	if !ok || base <= 1 || math.IsInf(base, 0) {
		return 0, fmt.Errorf("the log base %s is not a number above 1", lines.Quote(field))
	}
	return math.Log(base), nil
}

// BaseWord drops the number of a pronunciation variant, as in "read(2)".
func BaseWord(word []byte) []byte {
	if open := bytes.LastIndexByte(word, '('); open > 0 && word[len(word)-1] == ')' {
		if lines.IsIndex(word[open+1 : len(word)-1]) {
			return word[:open]
		}
	}
	return word
}

// Seconds returns the time of a frame, rounded to a microsecond.
func Seconds(frame int32, frameShift float64) float64 {
	return lines.RoundTime(float64(frame) * frameShift)
}
