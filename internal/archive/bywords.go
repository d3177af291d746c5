package archive

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// A band whose hits all fall short of its best would have to be read to its end, and that grows with the archive. So a
// large archive is read in batches, each twice as long as the last. The hits that a batch gives within its band make a
// tier, which ranks before all later ones. The batches do not depend on the limit, so pages agree.

var (
	largeFrom  int64 = 125_000 // utterances, about 250 hours
	firstBatch       = 128
)

func (f *finder) isLarge() bool { return f.AsOf >= largeFrom }

// findWords reads the bands in turn, until nothing that is left can rank among the best.
func (f *finder) findWords(endBatch func(band int)) {
	first, last := f.places()
	read, batchEnd := 0, firstBatch
	endBucket := func(band int) {
		if read >= batchEnd && f.isLarge() {
			endBatch(band)
			batchEnd = 2 * read
		}
	}
	for band := 0; band <= f.worst.band() && !f.isSettled(bestOf(band), -1); band++ {
		match := f.indexQuery(band)
		if match == "" {
			continue
		}
		place, bucket, enough := int64(0), int64(-1), math.MaxInt
		if band > lastBigramBand && slices.ContainsFunc(f.phrases, func(p phrase) bool { return len(p.words) > 1 }) {
			enough = len(f.examined) + mostUnlikely/(len(bandEnds)-1-lastBigramBand)
		}
		for range f.rows(`SELECT rowid FROM terms WHERE terms MATCH ? AND rowid BETWEEN ? AND ? ORDER BY rowid`, with(match, first, last), &place) {
			if f.passes != nil && f.passes[place>>placeBits] == nil {
				continue
			}
			if place>>placeBits != bucket {
				endBucket(band)
				if f.isSettled(bestOf(band), bucket) {
					return
				} else if len(f.examined) >= enough {
					break
				}
			}
			if !f.examined[place] {
				f.examine(place)
			}
			if f.examined[place] { // and so no newer than AsOf
				bucket, read = place>>placeBits, read+1
			}
		}
		endBucket(band)
	}
}

// closeTier leaves to later tiers what is less likely than a band. The sure bands are so narrow that a phrase's product
// often lies in the next one.
func (f *finder) closeTier(band int) {
	if band < lastSureBand {
		band++
	}
	f.tier++
	for i, r := range f.ranked {
		if r.tier == f.tier-1 && r.level > bandEnds[band] {
			f.ranked[i].tier = f.tier
		}
	}
	f.trim()
}

// places returns the first and the last that can pass the filter.
func (f *finder) places() (first, last int64) {
	if f.Recording == "" {
		return 0, 1<<(bucketBits+placeBits) - 1
	}
	bucket := bucketOf(f.Recording)
	return bucket << placeBits, (bucket+1)<<placeBits - 1
}

// indexQuery is empty if no phrase can be as likely as a band. One that counts for less waits for the band of its weight.
func (f *finder) indexQuery(band int) string {
	var either []string
	for _, p := range f.phrases {
		first := band
		if own := levelOf(p.weight).band(); band < own {
			continue
		} else if band == own {
			first = 0
		}
		match := phraseQuery(p.words, first, band)
		if f.Type != "" {
			match += " AND " + typeQuery(p.words, f.Type)
		}
		either = append(either, match)
	}
	return strings.Join(either, " OR ")
}

// load reads the graph of the utterance at a place, if it passes the filter.
func (f *finder) load(place int64) (candidate, bool) { return f.loadBy("place", place) }

func (f *finder) loadBy(column string, value int64) (c candidate, ok bool) {
	var data string
	ok = f.get(`SELECT id, place, recording, name, origin, lattice FROM utterances WHERE `+column+` = ?`, with(value), &c.id, &c.place, &c.recording, &c.name, &c.origin, &data)
	c.bucket = c.place >> placeBits
	ok = ok && f.admits(c) && f.ok(f.graph.decode(data))
	if ok && slices.ContainsFunc(f.phrases, func(p phrase) bool { return p.language != "" }) {
		f.get(`SELECT language FROM recordings WHERE id = ?`, with(c.recording), &c.language)
	}
	return c, ok
}

func (f *finder) admits(c candidate) bool {
	return c.id <= f.AsOf && (f.passes == nil || slices.Contains(f.passes[c.bucket], c.recording)) &&
		(f.Speaker == "" || f.get(`SELECT 1 FROM utterances WHERE id = ? AND speaker = ? COLLATE NOCASE`, with(c.id, f.Speaker), new(int)))
}

// examine ranks the matches in the utterance at a place. A second time, it leaves out those that no likeness can raise.
func (f *finder) examine(place int64) {
	isAgain := f.examined[place]
	c, ok := f.load(place)
	if c.id <= f.AsOf { // what is newer must not use up the utterances in which an unlikely phrase is sought
		f.examined[place] = true
	}
	if !ok {
		return
	}
	for _, m := range apart(append(f.exactMatches(c), f.indirect[place]...)) {
		if !isAgain || m.level >= bestSound {
			f.rank(ranked{match: m, candidate: c})
		}
	}
}

// exactMatches finds the query's words in the finder's graph. They are valid until the next call.
func (f *finder) exactMatches(c candidate) []match {
	f.matches = f.matches[:0]
	for _, p := range f.phrases {
		if !p.suits(c.language) {
			continue
		}
		before := len(f.matches)
		f.matches = f.graph.find(f.matches, p.words, p.weight)
		if p.abbreviation != "" && len(f.matches) > before {
			f.demoteWords(f.matches[before:], c, p)
		}
	}
	return f.matches
}

// wordWeight ranks "us" after "U.S.".
const wordWeight = 0.2

// demoteWords lowers the matches of an abbreviation at which the transcript has an ordinary word of the same letters.
func (f *finder) demoteWords(matches []match, c candidate, p phrase) {
	var text string
	f.get(`SELECT text FROM utterances WHERE id = ?`, with(c.id), &text)
	words, isCased := strings.Split(text, " "), strings.ContainsFunc(text, unicode.IsUpper) && strings.ContainsFunc(text, unicode.IsLower)
	if !isCased && !isDotted(p.abbreviation) && !areOrdinary(keys(p.abbreviation)) {
		return // NATO is "nato" in a transcript without capitals
	}
	for i, m := range matches {
		first, end := f.graph.wordsAt(m)
		isAbbreviated := slices.ContainsFunc(words[min(first, len(words)):min(end, len(words))], func(word string) bool {
			word, _, _ = strings.Cut(strings.ReplaceAll(word, "’", "'"), "'s")
			return isDotted(word) || isCased && word == strings.ToUpper(word)
		})
		if !isAbbreviated && f.graph.typeAt(m) == "" {
			matches[i].level = levelOf(wordWeight * m.level.probability())
		}
	}
}
