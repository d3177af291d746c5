package archive

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/sys/parallel"
)

// A search by sound has three passes. The phone index gives the utterances that share most trigrams with the query.
// A scanner aligns the query with the phones of their doubtful stretches. The best are matched in their lattices.
// No pass depends on the query's limit or dates, so its pages and its timeline count the same hits.

// mostScanned is about how many utterances the first pass gives.
var mostScanned = 4000

// A lead is an utterance that the second pass has scored. Its rank is the score, and then the hash of its id.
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
	newRanker := func() func(*block) []uint16 {
		c := coverer{wanted: wanted, lists: lists}
		return func(b *block) []uint16 { return b.ranks(c.cover(b), recordings) }
	}
	var ranks [][]uint16
	for next := range parallel.Ordered(blocks, runtime.GOMAXPROCS(0), newRanker) {
		ranks = append(ranks, next)
	}
	if slices.ContainsFunc(ranks, func(some []uint16) bool { return some == nil }) {
		f.ok(errDamaged)
	}
	if last := int(f.AsOf >> blockBits); last < len(ranks) {
		ranks[last] = ranks[last][:min(len(ranks[last]), int(f.AsOf%blockSize)+1)]
	}
	return bestRanked(ranks, len(sought))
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

// ranks joins each utterance's count to its tie. It gives 0 to those that are left out, and nil for damage.
func (b *block) ranks(counts []uint8, recordings map[uint32]bool) []uint16 {
	if counts == nil || len(counts) > blockSize || recordings != nil && len(b[recordingsList]) != 4*len(counts) {
		return nil
	}
	ranks := make([]uint16, len(counts))
	for i, tie := range b[tiesList] {
		if tie != 0 && (recordings == nil || recordings[binary.LittleEndian.Uint32(b[recordingsList][4*i:])]) {
			ranks[i] = uint16(counts[i])<<8 | uint16(tie)
		}
	}
	return ranks
}

// bestRanked takes all that tie at the last rank, so the ids of rows play no part. Utterances that cover the whole
// query get only half of the places, or a name that is often spelt right would hide its misspellings.
func bestRanked(ranks [][]uint16, phones int) (utterances []int64) {
	var counts [(lanes + 1) << 8]int
	for _, some := range ranks {
		for _, rank := range some {
			counts[rank]++
		}
	}
	var isTaken [len(counts)]bool
	for rank, taken := len(counts)-1, 0; rank > 0 && taken < mostScanned; rank-- {
		if rank>>8 < phones || taken < mostScanned/2 {
			isTaken[rank], taken = true, taken+counts[rank]
		}
	}
	for number, some := range ranks {
		for i, rank := range some {
			if isTaken[rank] {
				utterances = append(utterances, int64(number<<blockBits+i))
			}
		}
	}
	return utterances
}

// asArray gives numbers to json_each.
func asArray[T int | int64](numbers []T) string {
	array, _ := json.Marshal(numbers) // numbers always have a form in JSON
	return string(array)
}
