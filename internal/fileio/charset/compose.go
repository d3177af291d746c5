package charset

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// Compose joins each accent to its letter, as Unicode's form NFC does. It returns text itself if there is none.
//
// The rest of NFC is left out. It would respell Indic letters and the kanji of names, and the words that came out
// would no longer be those of the user's other tools.
func Compose(text []byte) []byte {
	if !mayHoldAccent(text) {
		return text
	}
	composed := make([]byte, 0, len(text))
	for {
		at := indexAccent(text)
		if at < 0 {
			return append(composed, text...)
		}
		base, letter := utf8.DecodeLastRune(text[:at])
		if !unicode.IsLetter(base) { // a stroke would turn a format's = into ≠
			letter = 0
		}
		rest := bytes.TrimLeftFunc(text[at:], isAccent)
		composed = append(composed, text[:at-letter]...)
		composed, text = append(composed, norm.NFC.Bytes(text[at-letter:len(text)-len(rest)])...), rest
	}
}

// ComposeString is Compose for a string.
func ComposeString(text string) string {
	for i := range len(text) {
		if c := text[i]; c == 0xcc || c == 0xcd || c == 0x99 || c == 0x9a { // a byte of each accent
			return string(Compose([]byte(text)))
		}
	}
	return text
}

// isAccent takes in the marks that voice kana.
func isAccent(r rune) bool { return 0x300 <= r && r <= 0x36f || r == 0x3099 || r == 0x309a }

func mayHoldAccent(text []byte) bool {
	return bytes.IndexByte(text, 0xcc) >= 0 || bytes.IndexByte(text, 0xcd) >= 0 ||
		bytes.Contains(text, []byte("\u3099")) || bytes.Contains(text, []byte("\u309a"))
}

// indexAccent decodes only what may be one: the bytes of the commonest letters are passed over.
func indexAccent(text []byte) int {
	const least = 0xCC // begins U+0300
	for at, c := range text {
		if c < least {
			continue
		}
		if r, _ := utf8.DecodeRune(text[at:]); isAccent(r) {
			return at
		}
	}
	return -1
}
