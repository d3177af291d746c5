// Package htk holds HTK's rules for strings, which its lattices, label files and script files share.
package htk

import (
	"bytes"

	"github.com/lattent/lattent/internal/charset"
	"github.com/lattent/lattent/internal/lines"
)

// Raw returns the value that text begins with, as it stands, and what follows.
func Raw(text []byte) (value, rest []byte) {
	for i, c := range text {
		if lines.IsBlank(c) {
			return text[:i], text[i:]
		}
	}
	return text, nil
}

// Text is Raw with HTK's quotes and escapes undone, into the memory of scratch where needed.
// Several producers print words untouched, so a quote that is not closed at the end of a field is part of the word.
func Text(text []byte, scratch *[]byte) (value, rest []byte) {
	value, rest = Raw(text)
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
	return charset.Word(value) // HTK escapes every byte beyond ASCII, so the stream could not mend them
}

// AppendText appends text as one field that HTK reads back unchanged. UTF-8 stays as it is.
func AppendText(field []byte, text string) []byte {
	for i := range len(text) {
		switch c := text[i]; {
		case c <= ' ' || c == 0x7f:
			field = append(field, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7)
		case c == '\\' || i == 0 && (c == '"' || c == '\''):
			field = append(field, '\\', c)
		default:
			field = append(field, c)
		}
	}
	return field
}
