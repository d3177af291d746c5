package archive

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A term is a word or phrase of an expression, with what has been read of its matches.
type term struct {
	*finder
	read    map[int]int            // by section, how many bands
	unread  map[int64][]int64      // by bucket, the places that the index has given and that are yet to be examined
	moments map[int64][]moment     // by bucket
	buckets map[int]map[int64]bool // by section, those in which it may be
	// probed counts the bands that have been tried in one piece, and isCommon marks those that were too long for that.
	probed   int
	isCommon [len(bandEnds)]bool
}

// A moment is a match of a term, as likely as the expression makes it.
type moment struct {
	ranked
	probability float64
	weakest     level   // of the matches that it depends on
	from, to    float64 // in seconds; NaN if unknown
	isOfType    bool    // that the filter names
}

// newTerm has a finder of its own, which keeps every match.
func (f *finder) newTerm(t token, isNegated bool) *term {
	own := &finder{
		session: f.session, Query: f.Query, pronouncers: f.pronouncers, vocabulary: f.vocabulary, passes: f.passes, worst: math.MaxUint8,
		examined: map[int64]bool{}, indirect: map[int64][]match{},
	}
	own.Text, own.Type, own.Limit = t.text, "", All
	if stem, isPrefix := strings.CutSuffix(t.text, "*"); isPrefix {
		own.phrases = f.prefixPhrases(keys(stem), t)
	} else {
		own.phrases, own.said = f.phrasesOf(t.text, f.known)
	}
	if own.said != nil && !isNegated && (f.Sound == Always || f.Sound != Never && own.isUnknown()) {
		own.findSounds()
	}
	own.findJoined()
	return &term{finder: own, read: map[int]int{}, unread: map[int64][]int64{}, moments: map[int64][]moment{}, buckets: map[int]map[int64]bool{}}
}

// mostPrefixed is how many words a prefix may stand for.
const mostPrefixed = 1000

// prefixPhrases lets the last word be any of the index's that begin with it.
func (f *finder) prefixPhrases(words []string, t token) []phrase {
	f.script(`PRAGMA query_only = 0; CREATE VIRTUAL TABLE IF NOT EXISTS temp.vocabulary USING fts5vocab (main, terms, instance); PRAGMA query_only = 1`)
	p, prefix := phraseOf(words, 1), words[len(words)-1]
	var all []string
	// A word's own terms go on with a colon or an underscore, and both sort before the grave accent.
	for from, next := prefix, ""; f.get(`SELECT term FROM temp.vocabulary WHERE term >= ? LIMIT 1`, with(from), &next) && strings.HasPrefix(next, prefix); {
		key := next[:strings.IndexAny(next+":", ":_")]
		all, from = append(all, key), key+"`"
		if len(all) > mostPrefixed {
			f.ok(faultAt(f.Text, t.at, "more than %d words begin with %s; give more letters", mostPrefixed, prefix))
		}
	}
	if all == nil {
		return nil
	}
	p.words[len(words)-1] = all
	return []phrase{p}
}

// start files the matches that the index of terms does not lead to.
func (t *term) start(e *evaluation) {
	for _, r := range t.ranked {
		if _, ok := t.load(r.place); ok {
			t.note(e, r.bucket)
			t.addMoment(e, r)
		}
	}
	for _, place := range slices.Sorted(maps.Keys(t.indirect)) {
		t.notePlace(e, place)
	}
}

func (t *term) note(e *evaluation, bucket int64) {
	section := e.sectionOf(bucket)
	if t.buckets[section] == nil {
		t.buckets[section] = map[int64]bool{}
	}
	t.buckets[section][bucket] = true
}

func (t *term) notePlace(e *evaluation, place int64) {
	if bucket := place >> placeBits; !t.examined[place] && (t.passes == nil || t.passes[bucket] != nil) {
		t.examined[place], t.unread[bucket] = true, append(t.unread[bucket], place)
		t.note(e, bucket)
	}
}

// mostReadAtOnce is how many places a band of a term may have before it is read by sections.
var mostReadAtOnce = 1000

// mayLieIn reports whether the term may be as likely as a band within a section. It reads a rare term's bands whole,
// since to ask for each section would take longer.
func (t *term) mayLieIn(e *evaluation, section, band int) bool {
	for ; t.probed <= band; t.probed++ {
		first, last := t.places()
		places := t.placesIn(t.probed, first, last, mostReadAtOnce)
		t.isCommon[t.probed] = len(places) == mostReadAtOnce
		for i := 0; i < len(places) && !t.isCommon[t.probed]; i++ {
			t.notePlace(e, places[i])
		}
	}
	return len(t.buckets[section]) > 0 || slices.Contains(t.isCommon[:band+1], true)
}

// readIndex notes the places of a section in which the term may be as likely as a band.
func (t *term) readIndex(e *evaluation, section, band int) {
	first, last := t.places()
	from, to := e.placesOf(section)
	first, last = max(first, from), min(last, to)
	for ; t.read[section] <= band && first <= last; t.read[section]++ {
		if t.isCommon[t.read[section]] {
			for _, place := range t.placesIn(t.read[section], first, last, All) {
				t.notePlace(e, place)
			}
		}
	}
}

// placesIn fetches them as one text, which is quicker than a row for each.
func (t *term) placesIn(band int, first, last int64, most int) (places []int64) {
	match, list := t.indexQuery(band), ""
	if match == "" {
		return nil
	}
	t.get(`SELECT coalesce(group_concat(rowid, ' '), '') FROM (SELECT rowid FROM terms WHERE terms MATCH ? AND rowid BETWEEN ? AND ? LIMIT ?)`,
		with(match, first, last, most), &list)
	for field := range strings.FieldsSeq(list) {
		place, _ := strconv.ParseInt(field, 10, 64) // SQLite wrote it
		places = append(places, place)
	}
	return places
}

// momentsIn returns those of a bucket, as far as the index has been read.
func (t *term) momentsIn(e *evaluation, bucket int64) []moment {
	for _, place := range t.unread[bucket] {
		if c, ok := t.load(place); ok {
			for _, m := range apart(append(t.exactMatches(c), t.indirect[place]...)) {
				t.addMoment(e, ranked{match: m, candidate: c})
			}
		}
	}
	delete(t.unread, bucket)
	return t.moments[bucket]
}

// addMoment is for a match in the term's graph.
func (t *term) addMoment(e *evaluation, r ranked) {
	r.term = t.finder
	m := moment{r, r.level.probability(), r.level, r.origin + float64(r.start)/100, r.origin + float64(r.end)/100, e.Type == "" || strings.EqualFold(t.graph.typeAt(r.match), e.Type)}
	if !t.graph.timed {
		var from, to Seconds
		t.get(`SELECT start, end FROM utterances WHERE id = ?`, with(r.id), &from, &to)
		m.from, m.to = float64(from), float64(to)
	}
	t.moments[r.bucket] = append(t.moments[r.bucket], m)
}
