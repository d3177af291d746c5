package archive

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/phonetic"
)

// A row of the table sounds is a hash of the utterance's id in four bytes, which settles ties, the number of phones
// as a varint, and the phones, with gap between stretches.
const gap = 255

// sureWord is the confidence from which a word is taken to be no mishearing.
const sureWord = 0.9

// doubtful returns the row of sounds for a graph, or nil if there is no doubt in it.
func (e *pronouncer) doubtful(id string, g *graph) []byte {
	var chosen []arc
	for _, s := range g.arcs {
		if s.word != offPath {
			chosen = append(chosen, s)
		}
	}
	var phones []byte
	for i, s := range chosen {
		// A transcript can be sure of a name that it misspells.
		if len(chosen) == len(g.arcs) || slices.ContainsFunc(chosen[max(i-1, 0):min(i+2, len(chosen))], func(near arc) bool { return near.level.probability() < sureWord }) {
			phones = append(phones, e.pronounce(s.key)...)
		} else if len(phones) > 0 && phones[len(phones)-1] != gap {
			phones = append(phones, gap)
		}
	}
	if len(phones) == 0 {
		return nil
	}
	return append(binary.AppendUvarint(binary.BigEndian.AppendUint32(nil, uint32(hash(id))), uint64(len(phones))), phones...)
}

// storeSounds gives an utterance the sounds of its lattice.
func (c *change) storeSounds(utterance int64, name, lattice string, recording storedRecording) {
	if e := c.pronouncers.of(c.session, recording.dictionary); e != nil && c.ok(c.graph.decode(lattice)) {
		if row := e.doubtful(name, &c.graph); row != nil {
			c.exec(`INSERT INTO sounds VALUES (?, ?, ?)`, utterance, recording.id, row)
			c.blocks[utterance>>blockBits] = true
		}
	}
}

func (c *change) removeSounds(utterance int64) {
	c.exec(`DELETE FROM sounds WHERE utterance = ?`, utterance)
	c.blocks[utterance>>blockBits] = true
}

// A scanner aligns up to lanes phones with any part of a text (Smith and Waterman, 1981). It keeps a column of
// the table in two words, a byte a cell, and updates all its cells at once.
type scanner struct {
	scores [256][2]uint64 // by phone heard: the score of each phone said, plus bias
}

const (
	lanes     = 16
	scanUnits = 2.5 // to a nat; a full match must stay under 128
	bias      = 8
	gapCost   = 4
	everyLane = 0x0101010101010101
	highBits  = everyLane << 7
)

func newScanner(costs *phonetic.Costs, kinds int, said phonetic.Phones) *scanner {
	var aligner phonetic.Aligner
	s, most := new(scanner), float64((127-bias)/max(len(said), 1))
	for heard := range kinds {
		for lane := range len(said) {
			score := math.Round(scanUnits * aligner.Score(costs, said[lane:lane+1], phonetic.Phones([]byte{byte(heard)})))
			s.scores[heard][lane/8] |= uint64(max(min(score, most)+bias, 0)) << (lane % 8 * 8)
		}
	}
	return s
}

// less subtracts in each lane, and stops at zero.
func less(a, b uint64) uint64 {
	difference := (a | highBits) - b
	kept := difference & highBits
	return difference & (kept - kept>>7)
}

func greater(a, b uint64) uint64 { return b + less(a, b) }

// best returns the highest score. Of phones that were said and lost, it allows one at a time.
func (s *scanner) best(text string) (best uint8) {
	var low, high, top uint64
	for i := range len(text) {
		scores := &s.scores[text[i]]
		// From the diagonal, with or without a lost phone before it; or from the left, for a phone that was added.
		spareLow, spareHigh := less(low, gapCost*everyLane), less(high, gapCost*everyLane)
		high = greater(less(greater(high<<8|low>>56, spareHigh<<16|spareLow>>48)+scores[1], bias*everyLane), spareHigh)
		low = greater(less(greater(low<<8, spareLow<<16)+scores[0], bias*everyLane), spareLow)
		top = greater(top, greater(low, high))
	}
	for ; top != 0; top >>= 8 {
		best = max(best, uint8(top))
	}
	return best
}
