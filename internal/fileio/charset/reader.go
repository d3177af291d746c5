// Package charset turns text as people save it into UTF-8 with composed accents.
package charset

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"
)

// Options say how to read text that is not UTF-8. The zero value guesses its code page in silence.
type Options struct {
	// Encoding takes the place of the guess.
	Encoding *Encoding
	// OnGuess, if set, is given the code page and a message for each stream whose encoding is guessed.
	OnGuess func(codePage, message string)
}

// sampleSize is how much text, from the first word that is not UTF-8, chooses the code page.
const sampleSize = 64 << 10

// A Reader passes on UTF-8 with its accents composed, and decodes a legacy code page if the words fit one.
// Bytes that fit none pass as they are, so that a parser can refuse them at their line.
type Reader struct {
	options Options
	source  io.Reader
	name    string
	err     error  // what source ended with
	tail    []byte // an unfinished word
	ready   []byte // converted, and not yet read
	decided bool
	page    *codePage // nil for UTF-8
}

// NewReader reads from source. The name is for messages.
func NewReader(source io.Reader, name string, options Options) *Reader {
	return &Reader{options: options, source: source, name: name}
}

// Read implements io.Reader. Text that needs no change is read straight into the caller's memory.
func (r *Reader) Read(into []byte) (int, error) {
	for len(r.ready) == 0 && len(into) > 0 {
		if r.err != nil {
			return 0, r.err
		}
		text := into
		if len(into) <= 2*len(r.tail) {
			text = make([]byte, 2*len(r.tail)+4096)
		}
		size := copy(text, r.tail)
		n, err := r.source.Read(text[size:])
		text, r.err = text[:size+n], err
		r.ready = r.convert(r.holdBackTail(text))
		if len(r.ready) > 0 && &r.ready[0] == &into[0] {
			n, r.ready = len(r.ready), nil
			return n, nil
		}
	}
	n := copy(into, r.ready)
	r.ready = r.ready[n:]
	return n, nil
}

func (r *Reader) holdBackTail(text []byte) []byte {
	end := len(text)
	if r.err == nil {
		end = WholeWords(text)
	}
	r.tail = append(r.tail[:0], text[end:]...)
	return text[:end]
}

// WholeWords returns how much of text can be converted without what follows it.
func WholeWords(text []byte) int {
	const longestWord = 16 << 10
	for end := len(text); end > 0; end-- {
		// No code page has a byte below '0' within a character.
		if text[end-1] < '0' {
			return end
		} else if len(text)-end > longestWord && (utf8.RuneStart(text[end]) || len(text)-end > longestWord+utf8.UTFMax) {
			return end
		}
	}
	return 0
}

func (r *Reader) convert(text []byte) []byte {
	if IsASCII(text) {
		return text
	}
	if !r.decided {
		text = r.decide(text)
	}
	if r.page != nil {
		text = r.page.decodeLines(text)
	}
	return Compose(text)
}

// decide settles the encoding at the first text that is not ASCII. It returns that text, and any more that it read.
func (r *Reader) decide(text []byte) []byte {
	r.decided = true
	first := slices.IndexFunc(text, func(c byte) bool { return c >= utf8.RuneSelf })
	start := WholeWords(text[:first])
	if utf8.Valid(text) {
		return text
	}
	if r.options.Encoding != nil {
		r.page = &r.options.Encoding.page
		return text
	}
	more := bytes.NewBuffer(slices.Concat(text, r.tail))
	if missing := start + sampleSize - more.Len(); r.err == nil && missing > 0 {
		_, r.err = io.CopyN(more, r.source, int64(missing))
	}
	text = r.holdBackTail(more.Bytes())
	sample := text[min(start, len(text)):]
	if len(sample) > sampleSize {
		sample = sample[:WholeWords(sample[:sampleSize])]
	}
	var example string
	r.page, example = guess(sample)
	if r.page != nil && r.options.OnGuess != nil {
		r.options.OnGuess(r.page.name, fmt.Sprintf("%s is not UTF-8, and is read as %s, as in %q; if that is wrong, give --encoding",
			r.name, r.page.name, example))
	}
	return text
}

// IsASCII reports whether text is the same in every encoding that a Reader knows.
func IsASCII(text []byte) bool {
	var seen uint64
	for little := binary.LittleEndian; len(text) >= 32; text = text[32:] {
		seen |= little.Uint64(text) | little.Uint64(text[8:]) | little.Uint64(text[16:]) | little.Uint64(text[24:])
	}
	for _, c := range text {
		seen |= uint64(c)
	}
	return seen&0x8080808080808080 == 0
}
