// Package htk holds HTK's rules for strings, which its lattices, label files and script files share.
package htk

import (
	"bytes"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/fileio/lines"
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

// A Parser undoes HTK's quotes and escapes. The zero value is ready to use.
type Parser struct {
	// Encoding is that of the bytes in octal escapes, or nil to guess it.
	Encoding *charset.Encoding
	// Literal is for producers that never put a word in quotes, so that 'n' keeps its apostrophes.
	Literal bool
	scratch []byte
}

// Text is Raw with quotes and escapes undone. The value is valid until the next call.
// Several producers print words untouched, so a quote that is not closed at the end of a field is part of the word.
func (p *Parser) Text(text []byte) (value, rest []byte) {
	value, rest = Raw(text)
	opensQuote := len(value) > 0 && !p.Literal && (value[0] == '"' || value[0] == '\'')
	if opensQuote {
		if inside, after, ok := quoted(text, value[0]); ok {
			return p.unescape(inside), after
		}
	}
	if bytes.IndexByte(value, '\\') < 0 || p.Literal && !IsEscaped(value) {
		return value, rest
	}
	end := 0
	for ; end < len(text) && !lines.IsBlank(text[end]); end++ {
		if text[end] == '\\' && end+1 < len(text) {
			end++
		}
	}
	return p.unescape(text[:end]), text[end:]
}

// IsEscaped reports whether a word has backslashes, and all of them are as HTK would write them: before an opening
// quote, before another backslash, or before the octal code of a byte that cannot be printed.
func IsEscaped(word []byte) bool {
	found := false
	for i := 0; i < len(word); i++ {
		if word[i] != '\\' {
			continue
		}
		code, isCode := octalAt(word, i)
		switch {
		case isCode && (code <= ' ' || code >= 0x7f):
		case i+1 < len(word) && (word[i+1] == '\\' || i == 0 && (word[1] == '"' || word[1] == '\'')):
			i++
		default:
			return false
		}
		found = true
	}
	return found
}

// octalAt reads the three digits after the backslash at i.
func octalAt(text []byte, i int) (code byte, ok bool) {
	if i+3 >= len(text) || text[i+1]-'0' >= 4 || text[i+2]-'0' >= 8 || text[i+3]-'0' >= 8 {
		return 0, false
	}
	return (text[i+1]-'0')<<6 | (text[i+2]-'0')<<3 | (text[i+3] - '0'), true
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

func (p *Parser) unescape(text []byte) []byte {
	value, beyondASCII := p.scratch[:0], false
	for i := 0; i < len(text); i++ {
		if text[i] != '\\' || i+1 == len(text) {
			value = append(value, text[i])
		} else if code, ok := octalAt(text, i); ok {
			value, beyondASCII = append(value, code), beyondASCII || code >= utf8.RuneSelf
			i += 3
		} else {
			i++
			value = append(value, text[i])
		}
	}
	p.scratch = value
	if beyondASCII {
		return p.Encoding.Word(value)
	}
	return value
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
