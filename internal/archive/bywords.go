package archive

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// findWords reads the bands in turn, until nothing that is left can rank among the best.
func (f *finder) findWords() {
	first, last := f.places()
	best := level(0) // that the band can hold
	for band := 0; band <= f.worst.band() && len(f.phrases) > 0 && !f.isSettled(best, -1); band++ {
		place, bucket, enough := int64(0), int64(-1), math.MaxInt
		if band > lastBigramBand && slices.ContainsFunc(f.phrases, func(p phrase) bool { return len(p.words) > 1 }) {
			enough = len(f.examined) + mostUnlikely/(len(bandEnds)-1-lastBigramBand)
		}
		for range f.rows(`SELECT rowid FROM terms WHERE terms MATCH ? AND rowid BETWEEN ? AND ? ORDER BY rowid`, with(f.expression(band), first, last), &place) {
			if f.passes != nil && f.passes[place>>placeBits] == nil {
				continue
			}
			if place>>placeBits != bucket && f.isSettled(best, bucket) {
				return
			} else if place>>placeBits != bucket && len(f.examined) >= enough {
				break
			}
			bucket = place >> placeBits
			if !f.examined[place] {
				f.examine(place)
			}
		}
		best = bandEnds[band] + 1
	}
}

// places returns the first and the last that can pass the filter.
func (f *finder) places() (first, last int64) {
	if f.Recording == "" {
		return 0, 1<<(bucketBits+placeBits) - 1
	}
	bucket := bucketOf(f.Recording)
	return bucket << placeBits, (bucket+1)<<placeBits - 1
}

func (f *finder) expression(band int) string {
	either := make([]string, len(f.phrases))
	for i, p := range f.phrases {
		either[i] = expression(p.words, band)
		if f.Type != "" {
			either[i] += " AND " + typeExpression(p.words, f.Type)
		}
	}
	return strings.Join(either, " OR ")
}

// load reads the graph of the utterance at a place, if it passes the filter.
func (f *finder) load(place int64) (candidate, bool) {
	c, data := candidate{place: place, bucket: place >> placeBits}, ""
	ok := f.get(`SELECT id, recording, name, origin, lattice FROM utterances WHERE place = ?`, with(place), &c.id, &c.recording, &c.name, &c.origin, &data) &&
		f.admits(c) && f.ok(f.graph.decode(data))
	if ok && slices.ContainsFunc(f.phrases, func(p phrase) bool { return p.language != "" }) {
		f.get(`SELECT language FROM recordings WHERE id = ?`, with(c.recording), &c.language)
	}
	return c, ok
}

func (f *finder) admits(c candidate) bool {
	return c.id <= f.AsOf && (f.passes == nil || slices.Contains(f.passes[c.bucket], c.recording)) &&
		(f.Speaker == "" || f.get(`SELECT 1 FROM utterances WHERE id = ? AND speaker = ? COLLATE NOCASE`, with(c.id, f.Speaker), new(int)))
}

// examine ranks the matches in the utterance at a place.
func (f *finder) examine(place int64) {
	c, ok := f.load(place)
	if c.id <= f.AsOf { // what is newer must not use up the utterances in which an unlikely phrase is sought
		f.examined[place] = true
	}
	if ok {
		for _, m := range apart(append(f.exactMatches(c), f.indirect[place]...)) {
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
