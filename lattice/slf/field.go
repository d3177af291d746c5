package slf

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
)

var errBinary = errors.New("binary SLF is not read; write the lattice as text")

// nextName returns the name of the first field of a line, which is nil at the line's end or at a comment,
// and what follows its equals sign.
func nextName(line []byte) (name, rest []byte, err error) {
	line = lines.SkipBlanks(line)
	if len(line) == 0 || line[0] == '#' {
		return nil, nil, nil
	}
	field, _ := lines.Field(line)
	switch at := bytes.IndexAny(field, "=~"); {
	case at <= 0:
		return nil, nil, fmt.Errorf("%s is not a name=value field", lines.Quote(field))
	case field[at] == '~':
		return nil, nil, errBinary
	default:
		return line[:at], line[at+1:], nil
	}
}

func endsField(text []byte, size int) bool {
	return size > 0 && (size == len(text) || lines.IsBlank(text[size]))
}

func numberValue(name, text []byte) (number float64, rest []byte, err error) {
	if number, size := lines.LeadingDecimal(text); endsField(text, size) {
		return number, text[size:], nil
	}
	value, rest := htk.Raw(text)
	number, ok := lines.Float(value)
	if !ok {
		return 0, nil, fmt.Errorf("%s= is %s, which is not a number", name, lines.Quote(value))
	}
	return number, rest, nil
}

func indexValue(name, text []byte) (index int32, rest []byte, err error) {
	index, size := lines.LeadingIndex(text)
	if !endsField(text, size) {
		value, _ := htk.Raw(text)
		return 0, nil, fmt.Errorf("%s= is %s, which is not a whole number from 0 to 2^31", name, lines.Quote(value))
	}
	return index, text[size:], nil
}
