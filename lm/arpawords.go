package lm

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
)

// A wordReader ranks the words of an ARPA file as they first come. Most files are sorted by those ranks, and then need
// no sorting; they are not sorted by label, since the sentence markers have the first labels wherever they stand.
type wordReader struct {
	vocabulary *fst.Symbols
	labels     []fst.Label // by rank
	ranks      []uint32    // by label, plus one
	strings    htk.Parser
	fault      error
	// recent finds a short word in one cache line, where the vocabulary takes three and a comparison.
	recent []recentWord
}

type recentWord struct {
	head       uint64
	tail, rank uint32 // the tail's last byte is the length
}

// expectRepeats sizes the cache, once the vocabulary is known.
func (r *wordReader) expectRepeats() {
	if r.recent == nil {
		r.recent = make([]recentWord, min(3*r.vocabulary.Len(), 1<<20))
	}
}

// leadingWord returns the rank of the first field of text, and the rest, which is nil if there is no field.
func (r *wordReader) leadingWord(text []byte) (rank uint32, rest []byte) {
	text = lines.SkipBlanks(text)
	if r.recent == nil || cap(text) < 16 {
		return r.lookUp(text)
	}
	head, tail := binary.LittleEndian.Uint64(text[:8]), binary.LittleEndian.Uint64(text[8:16])
	size := beforeBlank(head)
	if size == 8 {
		size += beforeBlank(tail)
	}
	size = min(size, len(text))
	if size == 0 || size > 11 || size < len(text) && !lines.IsBlank(text[size]) {
		return r.lookUp(text)
	}
	word := recentWord{head: head & (1<<(8*size) - 1), tail: uint32(tail&(1<<(8*max(size-8, 0))-1)) | uint32(size)<<24}
	place, _ := bits.Mul64((word.head+uint64(word.tail))*0x9E3779B97F4A7C15, uint64(len(r.recent)))
	cached := &r.recent[place]
	if cached.head != word.head || cached.tail != word.tail {
		word.rank, _ = r.lookUp(text)
		*cached = word
	}
	return cached.rank, text[size:]
}

// beforeBlank counts the bytes before the first that is a space or a control character.
func beforeBlank(eight uint64) int {
	const ones = 0x0101010101010101
	return bits.TrailingZeros64((eight-ones*(' '+1))&^eight&(ones*0x80)) / 8
}

func (r *wordReader) lookUp(text []byte) (rank uint32, rest []byte) {
	word, _ := lines.Field(text)
	if len(word) == 0 {
		return 0, nil
	}
	label := r.label(word)
	for len(r.ranks) <= int(label) {
		r.ranks = append(r.ranks, 0)
	}
	if r.ranks[label] == 0 {
		r.labels = append(r.labels, label)
		r.ranks[label] = uint32(len(r.labels))
	}
	return r.ranks[label] - 1, text[len(word):]
}

// label knows each toolkit's sentence markers and unknown word, and HTK's escapes.
func (r *wordReader) label(word []byte) fst.Label {
	if label, ok := specialLabel(word); ok {
		return label
	}
	if bytes.IndexByte(word, '\\') >= 0 && htk.IsEscaped(word) {
		word, _ = r.strings.Text(word)
		if !utf8.Valid(word) && r.fault == nil {
			r.fault = lines.CheckUTF8(word)
		}
	}
	return r.vocabulary.AddBytes(word)
}

var specialLabels = map[string]fst.Label{
	"<UNK>": unknownLabel, "!!UNK": unknownLabel,
	"<S>": startLabel, "!ENTER": startLabel, "!SENT_START": startLabel, "SENT-START": startLabel,
	"</S>": endLabel, "!EXIT": endLabel, "!SENT_END": endLabel, "SENT-END": endLabel,
}

func specialLabel[T string | []byte](word T) (fst.Label, bool) {
	if len(word) == 0 || word[0] != '<' && word[0] != '!' && word[0] != 'S' {
		return 0, false
	}
	label, ok := specialLabels[string(word)]
	return label, ok
}
