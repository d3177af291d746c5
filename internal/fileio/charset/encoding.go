package charset

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// An Encoding is a legacy code page that the user has named. A nil *Encoding is none.
type Encoding struct{ page codePage }

// windowsNames are the numbers by which Windows knows the East Asian pages.
var windowsNames = map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874"}

// Find returns the encoding that has a name of IANA's or the WHATWG's. It is nil for UTF-8, UTF-16 and no name,
// since Unicode is always recognised.
func Find(name string) (*Encoding, error) {
	label := strings.ToLower(name)
	if label == "" || strings.HasPrefix(label, "utf") {
		return nil, nil
	}
	if standard, ok := windowsNames[label]; ok {
		label = standard
	}
	found, err := htmlindex.Get(label)
	if err != nil {
		found, _ = ianaindex.IANA.Encoding(label) // nil if it is unknown, or known but not implemented
	}
	if found == nil {
		return nil, fmt.Errorf("%q is not a known encoding; try one such as gbk, big5, euc-kr, shift_jis or windows-1250", name)
	}
	return &Encoding{codePage{name: name, encoding: found, named: true}}, nil
}

// Word decodes bytes that a format has escaped, and that the stream therefore could not decode. With no encoding,
// a word that is not UTF-8 is read as Windows-1252 if it fits. A word that fits nothing is returned as it is.
func (e *Encoding) Word(word []byte) []byte {
	if e != nil {
		return e.page.decodeLines(word)
	}
	if utf8.Valid(word) {
		return Compose(word)
	}
	if decoded := western.decode(word); !western.isOdd([]rune(string(decoded))) {
		return decoded
	}
	return word
}
