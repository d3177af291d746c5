package kenlm

import (
	"fmt"
	"math"
	"math/bits"
)

// A trie is the tables of a quantiser, if there is one, an array of unigrams, and a level for each higher order.
// A unigram is a log probability and a back-off weight as float32, and a uint64 pointer. An n-gram's pointer and that
// of the next bound the n-grams that are longer by an older word.
type trie struct {
	unigrams []byte
	words    uint64
	levels   []level
}

const unigramSize = 16

// A level packs its records bit by bit, sorted by word within each range, with one more for the last pointer:
//
//	plain      word | probability without its sign | back-off weight | pointer
//	quantised  word | back-off weight's bin | probability's bin | pointer
//
// The highest order has neither weights nor pointers.
type level struct {
	records              []byte
	count                uint64
	width                uint64 // of a record
	word, score, backoff field
	pointers             pointers
	scores, backoffs     []byte // the float32 of each bin, or nil
}

// A field is up to 57 bits of a record.
type field struct{ offset, mask uint64 }

// addField lengthens the level's records.
func (l *level) addField(size int) field {
	l.width += uint64(size)
	return field{l.width - uint64(size), 1<<size - 1}
}

func (l *level) read(record uint64, f field) uint64 {
	at := record*l.width + f.offset
	return le.Uint64(l.records[at/8:]) >> (at % 8) & f.mask
}

func viewTrie(file *cursor, p parameters) structure {
	t := &trie{words: p.counts[0], levels: make([]level, len(p.counts)-1)}
	quantised := p.structure == quantisedTrie || p.structure == quantisedCompressedTrie
	scoreBits, backoffBits := 31, 32
	if quantised {
		scoreBits, backoffBits = t.viewBins(file)
	}
	t.unigrams = file.take((t.words + 2) * unigramSize)
	for i := range t.levels {
		l, highest := &t.levels[i], i == len(t.levels)-1
		l.count = p.counts[i+1]
		l.word = l.addField(bits.Len64(t.words))
		switch {
		case highest:
			l.score = l.addField(scoreBits)
		case quantised:
			l.backoff = l.addField(backoffBits)
			l.score = l.addField(scoreBits)
		default:
			l.score = l.addField(scoreBits)
			l.backoff = l.addField(backoffBits)
		}
		if !highest {
			l.viewPointers(file, p.counts[i+2], p.structure >= compressedTrie)
		}
		l.records = file.take(((l.count+1)*l.width+7)/8 + 8)
	}
	return t
}

// viewBins reads a version and two sizes, a byte each and padded to 8, then each level's bins.
func (t *trie) viewBins(file *cursor) (scoreBits, backoffBits int) {
	const version, mostBits = 2, 25
	head := file.take(8)
	if file.err != nil {
		return 0, 0
	}
	scoreBits, backoffBits = int(head[1]), int(head[2])
	if head[0] != version || min(scoreBits, backoffBits) == 0 || max(scoreBits, backoffBits) > mostBits {
		file.fail("the file is quantised by version %d to %d and %d bits, and this program reads version %d, with 1 to %d bits",
			head[0], scoreBits, backoffBits, version, mostBits)
		return 0, 0
	}
	for i := range t.levels {
		t.levels[i].scores = file.take(4 << scoreBits)
		if i < len(t.levels)-1 {
			t.levels[i].backoffs = file.take(4 << backoffBits)
		}
	}
	return scoreBits, backoffBits
}

func (l *level) scoreOf(record uint64) float32 {
	if l.scores != nil {
		return float32At(l.scores, 4*l.read(record, l.score))
	}
	return math.Float32frombits(uint32(l.read(record, l.score)) | signBit)
}

func (l *level) backoffOf(record uint64) float32 {
	if l.backoffs != nil {
		return float32At(l.backoffs, 4*l.read(record, l.backoff))
	}
	return math.Float32frombits(uint32(l.read(record, l.backoff)))
}

// find looks for a word among some records by interpolation. Words are numbered in the order of their hashes, so they
// lie evenly.
func (l *level) find(word, words, begin, end uint64) (record uint64, ok bool) {
	if end > l.count || end-begin > words { // only in a damaged file
		return 0, false
	}
	low, high := uint64(0), words // the word is at least low and below high
	for begin < end {
		record = begin + (word-low)*(end-begin)/(high-low)
		switch found := l.read(record, l.word); {
		case found < word:
			begin, low = record+1, found+1
		case found > word:
			end, high = record, found
		default:
			return record, true
		}
	}
	return 0, false
}

func (t *trie) unigram(word uint32) (score, backoff float32) {
	at := uint64(word) * unigramSize
	return float32At(t.unigrams, at), float32At(t.unigrams, at+4)
}

func (t *trie) unigramPointer(word uint64) uint64 { return le.Uint64(t.unigrams[word*unigramSize+8:]) }

func (t *trie) longest(word uint32, history []uint32, backoffs []float32) (m match) {
	score, backoff := t.unigram(word)
	m.extend(score, backoff, uint64(word), backoffs)
	begin, end := t.unigramPointer(uint64(word)), t.unigramPointer(uint64(word)+1)
	for i, older := range history {
		l := &t.levels[i]
		record, ok := l.find(uint64(older), t.words, begin, end)
		if !ok {
			break
		}
		if i == len(t.levels)-1 {
			m.score, m.length = l.scoreOf(record), m.length+1
			break
		}
		m.extend(l.scoreOf(record), l.backoffOf(record), record, backoffs)
		if i+1 < len(history) {
			begin, end = l.longer(record)
		}
	}
	return m
}

// check follows the pointers of all the unigrams and of some records in each level. They must rise to the number of
// n-grams of the next order.
func (t *trie) check() error {
	if err := checkPointers(1, t.words, 1, t.levels[0].count, t.unigramPointer); err != nil {
		return err
	}
	for i := range t.levels[1:] {
		const samples = 64
		l := &t.levels[i]
		if err := checkPointers(i+2, l.count, l.count/samples+1, t.levels[i+1].count, l.pointer); err != nil {
			return err
		}
	}
	return nil
}

func checkPointers(order int, count, stride, longer uint64, pointer func(uint64) uint64) error {
	if last := pointer(count); last != longer {
		return fmt.Errorf("its %d-grams lead to %d %d-grams, and its header says %d", order, last, order+1, longer)
	}
	for record := uint64(0); record < count; record += stride {
		if pointer(record) > pointer(min(record+stride, count)) {
			return fmt.Errorf("the pointers of its %d-grams are out of order", order)
		}
	}
	return nil
}
