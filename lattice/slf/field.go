package slf

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/lattent/lattent/internal/lines"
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

// rawValue returns the value that text begins with, as it stands, and what follows.
func rawValue(text []byte) (value, rest []byte) {
	for i, c := range text {
		if lines.IsBlank(c) {
			return text[:i], text[i:]
		}
	}
	return text, nil
}

// textValue is rawValue with HTK's quotes and escapes undone, into the memory of scratch where needed.
// Several producers print words untouched, so a quote that is not closed at the end of a field is part of the word.
func textValue(text []byte, scratch *[]byte) (value, rest []byte) {
	value, rest = rawValue(text)
	if len(value) == 0 || value[0] != '"' && value[0] != '\'' && bytes.IndexByte(value, '\\') < 0 {
		return value, rest
	}
	if quote := value[0]; quote == '"' || quote == '\'' {
		if inside, after, ok := quoted(text, quote); ok {
			*scratch = unescape((*scratch)[:0], inside)
			return *scratch, after
		}
	}
	end := 0
	for ; end < len(text) && !lines.IsBlank(text[end]); end++ {
		if text[end] == '\\' && end+1 < len(text) {
			end++
		}
	}
	*scratch = unescape((*scratch)[:0], text[:end])
	return *scratch, text[end:]
}

func quoted(text []byte, quote byte) (inside, rest []byte, ok bool) {
	for i := 1; i < len(text); i++ {
		if text[i] == '\\' {
			i++
		} else if text[i] == quote && (i+1 == len(text) || lines.IsBlank(text[i+1])) {
			return text[1:i], text[i+1:], true
		}
	}
	return nil, nil, false
}

func unescape(value, text []byte) []byte {
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] != '\\' || i+1 == len(text):
			value = append(value, text[i])
		case i+3 < len(text) && text[i+1]-'0' < 4 && text[i+2]-'0' < 8 && text[i+3]-'0' < 8:
			value = append(value, (text[i+1]-'0')<<6|(text[i+2]-'0')<<3|(text[i+3]-'0'))
			i += 3
		default:
			i++
			value = append(value, text[i])
		}
	}
	return value
}

func endsField(text []byte, size int) bool {
	return size > 0 && (size == len(text) || lines.IsBlank(text[size]))
}

func numberValue(name, text []byte) (number float64, rest []byte, err error) {
	if number, size := lines.LeadingDecimal(text); endsField(text, size) {
		return number, text[size:], nil
	}
	value, rest := rawValue(text)
	number, ok := lines.Float(value)
	if !ok {
		return 0, nil, fmt.Errorf("%s= is %s, which is not a number", name, lines.Quote(value))
	}
	return number, rest, nil
}

func indexValue(name, text []byte) (index int32, rest []byte, err error) {
	index, size := lines.LeadingIndex(text)
	if !endsField(text, size) {
		value, _ := rawValue(text)
		return 0, nil, fmt.Errorf("%s= is %s, which is not a whole number from 0 to 2^31", name, lines.Quote(value))
	}
	return index, text[size:], nil
}
