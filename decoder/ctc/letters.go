package ctc

import (
	"math"
	"math/bits"
	"unicode/utf8"
)

// A letterModel gives the probability of an unknown word's spelling. It is an n-gram over bytes with Kneser and Ney's
// smoothing, counted from the language model's own vocabulary, so it needs no file and suits any language.
type letterModel struct {
	masks [order]uint64 // of the history, for each order from the lowest
	cells []letterCell
	shift uint8
}

// A letterCell counts an n-gram, or a history and the distinct letters that follow it.
type letterCell struct {
	key              uint32
	count, followers uint16
}

const (
	order     = 5
	endOfWord = ' '
)

func newLetterModel(s *spellings) *letterModel {
	const mostWords = 30_000 // more words gain nothing, and delay the start
	stride := len(s.items)/mostWords + 1
	// Where a letter takes two bytes or more, so does each step of the back-off.
	step := 8
	if 2*len(s.text) > 3*utf8.RuneCount(s.text) {
		step = 16
	}
	size := bits.Len(uint(min(8*len(s.text), 3*len(s.text)/2/stride) + 1<<12))
	m := &letterModel{cells: make([]letterCell, 1<<size), shift: uint8(64 - size)}
	for letters := range order {
		m.masks[letters] = 1<<(step*letters) - 1
	}
	room := len(m.cells) * 3 / 4
	for i := 0; i < len(s.items) && room > 0; i += stride {
		var history uint64
		word := s.text[s.items[i].start:s.items[i].end]
		for _, letter := range word[:min(len(word), 64)] {
			room -= m.count(history, letter)
			history = history<<8 | uint64(letter)
		}
		room -= m.count(history, endOfWord)
	}
	return m
}

// count counts a lower order only where the higher one is new, and returns the most cells that it may have filled.
func (m *letterModel) count(history uint64, letter byte) (filled int) {
	for n := order - 1; n >= 0; n-- {
		contextKey, gramKey := m.keys(history, n, letter)
		context := m.find(contextKey)
		if context.count == math.MaxUint16 {
			break
		}
		if context.key == 0 {
			context.key, filled = uint32(contextKey)|1, filled+1
		}
		gram := m.find(gramKey)
		gram.key = uint32(gramKey) | 1
		context.count++
		gram.count++
		if gram.count > 1 {
			break
		}
		context.followers++
		filled++
	}
	return filled
}

func (m *letterModel) keys(history uint64, before int, letter byte) (context, gram uint64) {
	context = mix(history&m.masks[before] + uint64(before+1)*hashBase)
	return context, mix(context + uint64(letter) + 1)
}

func mix(x uint64) uint64 {
	high, low := bits.Mul64(x, hashBase)
	return high*hashBase ^ low
}

// find returns the cell of a key, or the empty one where it would go.
func (m *letterModel) find(key uint64) *letterCell {
	for i := key >> m.shift; ; i = (i + 1) & uint64(len(m.cells)-1) {
		if cell := &m.cells[i]; cell.key == uint32(key)|1 || cell.key == 0 {
			return cell
		}
	}
}

// score returns the log probability of a letter after the last eight, which are zeros before the word.
func (m *letterModel) score(history uint64, letter byte) float32 {
	const discount = 0.8
	// All the cells are fetched before any is looked at, so that their cache misses overlap.
	var keys [order][2]uint64
	var cells [order][2]letterCell
	for n := range order {
		keys[n][0], keys[n][1] = m.keys(history, n, letter)
		cells[n] = [2]letterCell{m.cells[keys[n][0]>>m.shift], m.cells[keys[n][1]>>m.shift]}
	}
	probability := 1.0 / 64
	for n := range order {
		for i, cell := range cells[n] {
			if cell.key != uint32(keys[n][i])|1 && cell.key != 0 {
				cells[n][i] = *m.find(keys[n][i])
			}
		}
		context, gram := cells[n][0], cells[n][1]
		if context.count == 0 {
			break
		}
		probability = (probability*discount*float64(context.followers) + max(float64(gram.count)-discount, 0)) / float64(context.count)
	}
	return float32(math.Log(probability))
}

// A letterCache remembers one goroutine's recent scores.
type letterCache struct {
	model   *letterModel
	mask    uint64
	entries [1 << 14]struct {
		history uint64
		score   float32
		letter  uint32 // plus one
	}
}

func newLetterCache(m *letterModel) *letterCache {
	return &letterCache{model: m, mask: m.masks[order-1]}
}

func (c *letterCache) score(history uint64, letter byte) float32 {
	history &= c.mask
	entry := &c.entries[(history<<8^history>>56^uint64(letter))*hashBase>>50]
	if entry.history != history || entry.letter != uint32(letter)+1 {
		entry.history, entry.letter, entry.score = history, uint32(letter)+1, c.model.score(history, letter)
	}
	return entry.score
}
