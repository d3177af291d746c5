package archive

import (
	"cmp"
	"encoding/binary"
	"math"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/parallel"
	"github.com/lattent/lattent/internal/sound"
)

// A search by sound has two passes. The first runs the query over the phones of the transcripts' doubtful
// stretches, which are a few dozen bytes an utterance. The second hears the best of those in their lattices.

// A row of the table sounds is a hash of the utterance's id in four bytes, which settles ties, the number of phones
// as a varint, and the phones, with gap between stretches.
const gap = 255

// sureWord is the confidence from which a word is taken to be no mishearing.
const sureWord = 0.9

// doubtful returns the row of sounds for a graph, or nil if there is no doubt in it.
func (e *ear) doubtful(id string, g *graph) []byte {
	var chosen []spot
	for _, s := range g.spots {
		if s.word != offPath {
			chosen = append(chosen, s)
		}
	}
	var phones []byte
	for i, s := range chosen {
		// A transcript can be sure of a name that it misspells.
		if len(chosen) == len(g.spots) || slices.ContainsFunc(chosen[max(i-1, 0):min(i+2, len(chosen))], func(near spot) bool { return near.level.probability() < sureWord }) {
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

func (s *session) storeSounds(utterance, recording int64, row []byte) {
	if row != nil {
		s.exec(`INSERT INTO sounds VALUES (?, ?, ?)`, utterance, recording, row)
	}
}

// A scanner aligns up to lanes phones with any part of a text (Smith and Waterman, 1981). It keeps a column of
// the table in two words, a byte a cell, and steps all its cells at once.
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

func newScanner(costs *sound.Costs, kinds int, said sound.Phones) *scanner {
	var aligner sound.Aligner
	s, most := new(scanner), float64((127-bias)/max(len(said), 1))
	for heard := range kinds {
		for lane := range len(said) {
			score := math.Round(scanUnits * aligner.Score(costs, said[lane:lane+1], sound.Phones([]byte{byte(heard)})))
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

// A lead is an utterance that the first pass has scored. Its rank is the score, and then the hash of its id.
type lead struct {
	rank      uint64
	utterance int64
}

// scanRows is how many rows the first pass asks for at once. A call for each would take longer than the scan.
const scanRows = 4096

// leads returns the utterances that hold the most likeness to some phones.
func (f *finder) leads(s *scanner, most int) []lead {
	within, args := f.within(f.session, "+recording")
	if f.Type != "" {
		within += ` AND EXISTS (SELECT 1 FROM mentions m JOIN names n ON n.id = m.name WHERE m.utterance = sounds.utterance AND type = ? COLLATE NOCASE)`
		args = append(args, f.Type)
	}
	var last int64
	f.get(`SELECT coalesce(max(utterance), 0) FROM sounds`, nil, &last)
	chunks := func(yield func(chunk) bool) {
		for c := (chunk{}); c.first <= last && f.err == nil; c.first += scanRows {
			f.get(`SELECT CAST(coalesce(group_concat(phones || char(utterance - ?1 + 1), ''), '') AS BLOB) FROM sounds WHERE utterance BETWEEN ?1 AND ?2`+within,
				append(with(c.first, c.first+scanRows-1), args...), &c.rows)
			if !yield(c) {
				return
			}
		}
	}
	var best []lead
	whole := true
	for leads := range parallel.Ordered(chunks, runtime.GOMAXPROCS(0), func() func(chunk) []lead { return s.scan }) {
		if whole = whole && leads != nil; len(best) == most {
			leads = slices.DeleteFunc(leads, func(l lead) bool { return l.rank < best[most-1].rank })
		}
		best = append(best, leads...)
		slices.SortFunc(best, func(a, b lead) int { return cmp.Compare(b.rank, a.rank) })
		best = best[:min(len(best), most)]
	}
	if !whole {
		f.ok(errDamaged)
	}
	return best
}

// A chunk is rows of sounds, each followed by a character that is one more than its utterance less first.
type chunk struct {
	first int64
	rows  string
}

// scan returns nil for a chunk that is damaged.
func (s *scanner) scan(from chunk) []lead {
	leads := make([]lead, 0, scanRows)
	for c := (cursor{rest: from.rows}); c.rest != ""; {
		name, phones, offset := c.take(4), c.take(c.number()), c.character()
		if c.damaged {
			return nil
		}
		leads = append(leads, lead{uint64(s.best(phones))<<32 | uint64(binary.BigEndian.Uint32([]byte(name))), from.first + int64(offset) - 1})
	}
	return leads
}
