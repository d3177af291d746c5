// Package nist parses the rows of NIST's time-marked transcripts, for lattices and for scoring alike.
package nist

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A Row is: recording, channel, start, duration, word, and optionally a confidence, a token type and a speaker.
// Its texts are parts of the line, and its numbers are NaN where they are absent.
type Row struct {
	Recording, Channel, Word, Speaker []byte
	Start, Duration, Confidence       float64
	Marker                            string // which of the words around alternatives it holds, in any letter case, or ""
}

// The words that enclose and part alternatives.
const (
	AltBegin = "<ALT_BEGIN>"
	Alt      = "<ALT>"
	AltEnd   = "<ALT_END>"
)

// IsComment reports whether the fields of a line are none, or a comment's.
func IsComment(fields [][]byte) bool {
	return len(fields) == 0 || bytes.HasPrefix(fields[0], []byte(";;"))
}

// IsRow reports whether the fields of a line look like a row's.
func IsRow(fields [][]byte) bool {
	isTime := func(field []byte) bool {
		return lines.IsNumber(field) || string(field) == "*" || bytes.EqualFold(field, []byte("nan"))
	}
	return len(fields) >= 5 && len(fields) <= 8 && isTime(fields[2]) && isTime(fields[3])
}

// ParseRow parses the fields of a line.
func ParseRow(fields [][]byte) (Row, error) {
	if len(fields) < 5 || len(fields) > 8 {
		return Row{}, fmt.Errorf("the row has %d fields, and a CTM row has 5 to 8", len(fields))
	}
	row := Row{Recording: fields[0], Channel: fields[1], Word: fields[4]}
	if len(fields) == 8 && !isAbsent(fields[7]) {
		row.Speaker = fields[7]
	}
	var errs [3]error
	row.Start, errs[0] = number(fields, 2, "start time", -1) // a first word may start a frame early
	row.Duration, errs[1] = number(fields, 3, "duration", 0)
	row.Confidence, errs[2] = number(fields, 5, "confidence", -largest) // some recognisers write a score
	for _, marker := range [...]string{AltBegin, Alt, AltEnd} {
		if row.Word[0] == '<' && bytes.EqualFold(row.Word, []byte(marker)) {
			row.Marker = marker
		}
	}
	return row, cmp.Or(errs[:]...)
}

func number(fields [][]byte, column int, name string, least float64) (float64, error) {
	if column >= len(fields) {
		return math.NaN(), nil
	}
	if value, ok := lines.Float(fields[column]); ok && value >= least && value <= largest {
		return value, nil
	}
	if isAbsent(fields[column]) {
		return math.NaN(), nil
	}
	return 0, fmt.Errorf("%s is not a %s", lines.Quote(fields[column]), name)
}

const largest = 1e9

func isAbsent(field []byte) bool {
	return slices.Contains([]string{"*", "-", "NA", "<NA>", "null", "unknown", "nan", "-nan", "NaN"}, string(field))
}

// Follow returns whether a channel is within alternatives after a row with some marker.
func Follow(within bool, marker string) (bool, error) {
	switch {
	case marker == AltBegin && within:
		return true, errors.New("<ALT_BEGIN> lies within other alternatives")
	case (marker == Alt || marker == AltEnd) && !within:
		return false, fmt.Errorf("%s follows no <ALT_BEGIN>", marker)
	}
	return marker == AltBegin || within && marker != AltEnd, nil
}
