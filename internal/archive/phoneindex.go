package archive

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/lattent/lattent/internal/phonetic"
)

// The phone index lists where each trigram of broad classes lies in the table sounds. It is cut into blocks of
// utterances. A change to a block drops its lists, and a writer makes them again as it ends. A search makes for itself
// those that are missing, so its answer does not depend on what is stored.
//
// A trigram's list has, for each place, the utterance less the one before as a varint, and the low byte of the offset.
const (
	blockBits = 16
	blockSize = 1 << blockBits
	trigrams  = phonetic.ClassCount * phonetic.ClassCount * phonetic.ClassCount
	// tiesList has a byte for each utterance of the block, from the hash of its id, or 0 if it has no sounds.
	tiesList = trigrams
	// recordingsList has each one's recording, in four bytes.
	recordingsList = trigrams + 1
)

// leastIndexed is the number of utterances from which a block's lists are worth keeping.
var leastIndexed = 1000

type block struct {
	first int64                // utterance
	lists [trigrams + 2][]byte // by trigram
}

// trigramsOf yields the offset and the number of each trigram of some phones.
func (e *pronouncer) trigramsOf(phones string) func(func(offset, trigram int) bool) {
	return func(yield func(int, int) bool) {
		trigram, run := 0, 0
		for i := range len(phones) {
			if int(phones[i]) >= len(e.classes) {
				run = 0
				continue
			}
			trigram, run = (trigram*phonetic.ClassCount+int(e.classes[phones[i]]))%trigrams, run+1
			if run >= 3 && !yield(i-2, trigram) {
				return
			}
		}
	}
}

// makeBlock makes the lists of the trigrams that are wanted, or of all if that is nil.
func (s *session) makeBlock(number int64, pronouncers *pronouncerCache, wanted *[trigrams]uint16) *block {
	b, last := &block{first: number << blockBits}, make([]int64, trigrams)
	var utterance, recording int64
	var dictionary *int64
	var row string
	for range s.rows(`SELECT utterance - ?1, recording, dictionary, phones FROM sounds JOIN recordings r ON r.id = recording
		WHERE utterance BETWEEN ?1 AND ?2 ORDER BY utterance`, with(b.first, b.first+blockSize-1), &utterance, &recording, &dictionary, &row) {
		c := cursor{rest: row}
		name, phones := c.take(4), c.take(c.number())
		e := pronouncers.of(s, dictionary)
		if c.damaged || e == nil || utterance < int64(len(b.lists[tiesList])) || utterance >= blockSize {
			s.ok(errDamaged)
			break
		}
		absent := int(utterance) - len(b.lists[tiesList])
		b.lists[tiesList] = append(append(b.lists[tiesList], make([]byte, absent)...), max(name[0], 1))
		b.lists[recordingsList] = binary.LittleEndian.AppendUint32(append(b.lists[recordingsList], make([]byte, 4*absent)...), uint32(recording))
		for offset, trigram := range e.trigramsOf(phones) {
			if wanted == nil || wanted[trigram] != 0 {
				b.lists[trigram] = append(binary.AppendUvarint(b.lists[trigram], uint64(utterance-last[trigram])), byte(offset))
				last[trigram] = utterance
			}
		}
	}
	return b
}

// lastBlock is -1 if there are no sounds.
func (s *session) lastBlock() (number int64) {
	s.get(`SELECT coalesce(max(utterance) >> ?, -1) FROM sounds`, with(blockBits), &number)
	return number
}

// indexPhones stores the lists of each block that lacks them.
func (w *Writer) indexPhones() (err error) {
	for number, last := int64(0), int64(0); number <= last && err == nil; number++ {
		err = w.write(func(s *session) {
			last = s.lastBlock()
			if s.get(`SELECT 1 FROM phone_index WHERE block = ?`, with(number), new(int)) ||
				!s.get(`SELECT 1 FROM sounds WHERE utterance >> ?1 = ?2 AND utterance >= ?2 << ?1 LIMIT 1 OFFSET ?3`, with(blockBits, number, leastIndexed-1), new(int)) {
				return
			}
			for trigram, list := range s.makeBlock(number, &w.pronouncers, nil).lists {
				if list != nil {
					s.exec(`INSERT INTO phone_index VALUES (?, ?, ?)`, number, trigram, list)
				}
			}
		})
	}
	return err
}

// readBlock reads the lists of some trigrams, and reports whether the block is stored.
func (s *session) readBlock(number int64, lists []int) (*block, bool) {
	b := &block{first: number << blockBits}
	var trigram uint16
	var list []byte
	for range s.rows(`SELECT trigram, list FROM phone_index WHERE block = ? AND trigram IN (SELECT value FROM json_each(?))`, with(number, asArray(lists)), &trigram, &list) {
		b.lists[int(trigram)%len(b.lists)] = list
	}
	return b, b.lists[tiesList] != nil
}

// A coverer finds how many phones of a query each utterance covers with trigrams that are spaced as the query's are.
type coverer struct {
	wanted *[trigrams]uint16 // the offsets of each trigram in the query, a bit each
	lists  []int
	latest []int32 // by utterance, its last seed
	seeds  []seed
}

// A seed is a trigram that the query and an utterance share.
type seed struct {
	before   int32
	covered  uint16
	diagonal byte // its offset in the utterance, less that in the query
}

// cover returns a count for each utterance, or nil if the block is damaged.
func (c *coverer) cover(b *block) []uint8 {
	const slack = 2 // phones that may be lost or added between two seeds
	counts := make([]uint8, len(b.lists[tiesList]))
	places := 0
	for _, trigram := range c.lists {
		places += len(b.lists[trigram]) / 2
	}
	c.latest, c.seeds = append(c.latest[:0], make([]int32, len(counts))...), append(slices.Grow(c.seeds[:0], places+1), seed{})
	for _, trigram := range c.lists {
		utterance := uint64(0)
		for list := b.lists[trigram]; len(list) > 0; {
			step, size := binary.Uvarint(list)
			if utterance += step; size <= 0 || size >= len(list) || utterance >= uint64(len(counts)) {
				return nil
			}
			for offsets := c.wanted[trigram]; offsets != 0; offsets &= offsets - 1 {
				offset := bits.TrailingZeros16(offsets)
				next := seed{c.latest[utterance], 0b111 << offset, list[size] - byte(offset)}
				for at, looked := next.before, 0; at != 0 && looked < 64; at, looked = c.seeds[at].before, looked+1 {
					if other := c.seeds[at]; other.diagonal-next.diagonal+slack <= 2*slack {
						next.covered |= other.covered
					}
				}
				c.latest[utterance], c.seeds = int32(len(c.seeds)), append(c.seeds, next)
				counts[utterance] = max(counts[utterance], uint8(bits.OnesCount16(next.covered)))
			}
			list = list[size+1:]
		}
	}
	return counts
}
