package archive

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/sys/parallel"
)

// A search by sound has three passes. The phone index gives the utterances that share most trigrams with the query.
// A scanner aligns the query with the phones of their doubtful stretches. The best are matched in their lattices.
// No pass depends on the query's limit or dates, so its pages and its timeline count the same hits.

// mostScanned is about how many utterances the first pass gives in a large archive, where each costs a page of the
// file. In a smaller one they share pages, so it gives smallScans times as many.
var mostScanned = 4000

const smallScans = 4

// A lead is an utterance that a pass has scored. Its rank is the score, and then the hash of its id.
type lead struct {
	rank      uint64
	utterance int64
}

// leads returns the utterances that hold most likeness to some phones, best first.
func (f *finder) leads(e *pronouncer, dictionary int64, sought phonetic.Phones) (leads []lead) {
	s := newScanner(e.costs, e.kinds, sought)
	var rows string
	for ids := range slices.Chunk(f.seeded(e, dictionary, sought), 1000) {
		f.get(`SELECT CAST(coalesce(group_concat(phones || char(key + 1), ''), '') AS BLOB) FROM json_each(?) CROSS JOIN sounds ON utterance = value`,
			with(asArray(ids)), &rows)
		for c := (cursor{rest: rows}); c.rest != "" && f.err == nil; {
			name, phones, at := c.take(4), c.take(c.number()), int(c.character())-1
			if c.damaged || at < 0 || at >= len(ids) {
				f.ok(errDamaged)
				return nil
			}
			leads = append(leads, lead{uint64(s.best(phones))<<32 | uint64(binary.BigEndian.Uint32([]byte(name))), ids[at]})
		}
	}
	slices.SortFunc(leads, func(a, b lead) int { return cmp.Compare(b.rank, a.rank) })
	return leads
}

// seeded is the first pass.
func (f *finder) seeded(e *pronouncer, dictionary int64, sought phonetic.Phones) []int64 {
	wanted, lists := new([trigrams]uint16), []int{}
	for offset, trigram := range e.trigramsOf(string(sought)) {
		if wanted[trigram] == 0 {
			lists = append(lists, trigram)
		}
		wanted[trigram] |= 1 << offset
	}
	recordings, read := f.audible(dictionary), append(slices.Clone(lists), tiesList)
	if recordings != nil {
		read = append(read, recordingsList)
	}
	blocks := func(yield func(*block) bool) {
		for number := range min(f.lastBlock(), f.AsOf>>blockBits) + 1 {
			b, isStored := f.readBlock(number, read)
			if !isStored {
				b = f.makeBlock(number, f.pronouncers, wanted)
			}
			if f.err != nil || !yield(b) {
				return
			}
		}
	}
	best := shortlist{phones: len(sought), wanted: smallScans * mostScanned}
	if f.isLarge() {
		best.wanted = mostScanned
	}
	newRanker := func() func(*block) []lead {
		c := coverer{wanted: wanted, lists: lists}
		return func(b *block) []lead { return b.leads(c.cover(b), recordings, best.least.Load(), f.AsOf) }
	}
	isDamaged := false
	for leads := range parallel.Ordered(blocks, runtime.GOMAXPROCS(0), newRanker) {
		isDamaged = isDamaged || leads == nil
		best.add(leads)
	}
	if isDamaged {
		f.ok(errDamaged)
	}
	return best.utterances()
}

// audible returns the recordings that have a dictionary and pass the filter, whatever their dates. It is nil if all do.
func (f *finder) audible(dictionary int64) map[uint32]bool {
	condition, args := f.undated().recordings(f.session)
	if condition == "" && len(f.dictionaries()) == 1 {
		return nil
	}
	recordings := map[uint32]bool{}
	for _, id := range f.ids(`SELECT id FROM recordings WHERE `+cmp.Or(condition, "true")+` AND dictionary = ?`, append(args, dictionary)...) {
		recordings[uint32(id)] = true
	}
	return recordings
}

// leads ranks a block's utterances, up to a last one, by their counts and then their ties. It returns those from a
// least rank, or nil for damage.
func (b *block) leads(counts []uint8, recordings map[uint32]bool, least uint64, last int64) []lead {
	ties, recordingOf := b.lists[tiesList], b.lists[recordingsList]
	if counts == nil || len(counts) > blockSize || recordings != nil && len(recordingOf) != 4*len(counts) {
		return nil
	}
	leads := make([]lead, 0, len(counts)/16)
	for i, count := range counts {
		next := lead{uint64(count)<<8 | uint64(ties[i]), b.first + int64(i)}
		if next.rank >= least && ties[i] != 0 && next.utterance <= last && (recordings == nil || recordings[binary.LittleEndian.Uint32(recordingOf[4*i:])]) {
			leads = append(leads, next)
		}
	}
	return leads
}

// A shortlist keeps the best of the first pass.
type shortlist struct {
	phones int // of the query
	wanted int
	leads  []lead
	counts [(lanes + 1) << 8]int // by rank
	least  atomic.Uint64         // the rank below which none can be taken any more
}

func (s *shortlist) add(leads []lead) {
	s.leads = append(s.leads, leads...)
	for _, l := range leads {
		s.counts[l.rank]++
	}
	rank := s.phones << 8
	for taken := 0; rank > 0 && taken < s.wanted; taken += s.counts[rank] {
		rank--
	}
	s.least.Store(uint64(rank))
}

// utterances takes all that tie at the last rank, so the ids of rows play no part. Those that cover the whole query get
// only half of the places, or a name that is often spelt right would hide its misspellings.
func (s *shortlist) utterances() (ids []int64) {
	var isTaken [len(s.counts)]bool
	for rank, taken := len(s.counts)-1, 0; rank > 0 && taken < s.wanted; rank-- {
		if rank>>8 < s.phones || taken < s.wanted/2 {
			isTaken[rank], taken = true, taken+s.counts[rank]
		}
	}
	for _, l := range s.leads {
		if isTaken[l.rank] {
			ids = append(ids, l.utterance)
		}
	}
	return ids
}

// asArray gives numbers to json_each.
func asArray[T int | int64](numbers []T) string {
	array, _ := json.Marshal(numbers) // numbers always have a form in JSON
	return string(array)
}
