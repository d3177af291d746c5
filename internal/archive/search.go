package archive

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Limits of a query.
const (
	LongestQuery = 500 // bytes
	mostWords    = 64  // as they are said
	DefaultLimit = 20
)

// A Query is a word or a phrase, as people write it. Nothing in it is syntax.
type Query struct {
	Text string
	Filter
	Limit int // of hits; zero means DefaultLimit
	Sound Sound
}

// Sound says when to search by sound as well.
type Sound string

// The zero value is Auto.
const (
	Auto   Sound = "auto" // when the query has a word that no lattice held
	Always Sound = "always"
	Never  Sound = "never"
)

// A Hit is a moment at which a query was probably said.
type Hit struct {
	Query     string  `json:"query"`
	ID        string  `json:"id"`
	Recording string  `json:"recording"`
	Start     Seconds `json:"start,omitzero"`
	End       Seconds `json:"end,omitzero"`
	Score     float64 `json:"score"`
	// Text is Before, Heard and After. Heard is what the transcript has at that moment, which need not be the query.
	Text   string `json:"text"`
	Before string `json:"before"`
	Heard  string `json:"heard"`
	After  string `json:"after"`
	// Position is the index in the utterance of the first word heard, and Words how many there are.
	Position int `json:"position"`
	Words    int `json:"words"`
	// Type is that of the entity at that moment, if there is one.
	Type     string            `json:"type,omitempty"`
	Found    string            `json:"found"` // in the "transcript", in the "lattice" or by "sound"
	Metadata map[string]string `json:"metadata,omitempty"`
}

// Search returns the likeliest hits, best first.
func (a *Archive) Search(ctx context.Context, q Query) ([]Hit, error) {
	hits := []Hit{}
	err := a.read(ctx, func(s *session) {
		f := a.find(s, q)
		for _, r := range f.ranked {
			hits = append(hits, f.describe(r))
		}
	})
	return hits, err
}

// A finder holds the best matches so far.
type finder struct {
	*session
	Query
	phrases  [][]string
	plain    int   // the phrases after these are possessives
	worst    level // that passes the filter
	ranked   []ranked
	examined map[int64]bool
	graph    graph
	matches  []match
	metadata map[int64]map[string]string
}

// A ranked is a match with all that decides its rank.
type ranked struct {
	match
	candidate
}

type candidate struct {
	id, recording, shelf int64
	name                 string
}

func compareRanks(a, b ranked) int {
	return cmp.Or(cmp.Compare(a.level, b.level), cmp.Compare(a.shelf, b.shelf), strings.Compare(a.name, b.name), cmp.Compare(a.start, b.start))
}

func (a *Archive) find(s *session, q Query) *finder {
	f := &finder{session: s, Query: q, worst: math.MaxUint8, examined: map[int64]bool{}, metadata: map[int64]map[string]string{}}
	if f.Limit <= 0 {
		f.Limit = DefaultLimit
	}
	for f.worst > 0 && f.worst.probability() < q.Least {
		f.worst--
	}
	if len(q.Text) > LongestQuery {
		s.ok(fmt.Errorf("%w: it is longer than %d bytes", ErrQuery, LongestQuery))
		return f
	}
	vocabulary := map[string]bool{}
	known := func(key string) bool {
		if _, asked := vocabulary[key]; !asked {
			vocabulary[key] = s.knows(key)
		}
		return vocabulary[key]
	}
	all := readings(q.Text, known)
	if len(all) == 0 {
		return f
	} else if len(all[0]) > mostWords {
		s.ok(fmt.Errorf("%w: it has more than %d words", ErrQuery, mostWords))
		return f
	}
	lacks := func(key string) bool { return !known(key) }
	f.phrases = slices.DeleteFunc(slices.Clone(all), func(phrase []string) bool { return slices.ContainsFunc(phrase, lacks) })
	bySound := q.Sound == Always || q.Sound != Never && len(f.phrases) == 0
	f.plain = len(f.phrases)
	for _, phrase := range all {
		last := len(phrase) - 1
		if owning := slices.Concat(phrase[:last], []string{phrase[last] + "'s"}); !slices.ContainsFunc(owning, lacks) {
			f.phrases = append(f.phrases, owning)
		}
	}
	if bySound {
		f.findSounds(a.ears.current(s), all[0], known)
	}
	f.findWords()
	f.trim()
	return f
}

// knows reports whether any lattice held a word.
func (s *session) knows(key string) bool {
	for band := range slices.Backward(bandEnds[:]) {
		if s.get(`SELECT rowid FROM terms WHERE terms MATCH ? LIMIT 1`, with(expression([]string{key}, band)), new(int64)) {
			return true
		}
	}
	return false
}

// findWords reads the bands in turn, until nothing that is left can rank among the best.
func (f *finder) findWords() {
	query, args := `SELECT rowid FROM terms WHERE terms MATCH ?`, with(nil)
	if f.Recording != "" {
		shelf := shelfOf(f.Recording)
		query, args = query+` AND rowid BETWEEN ? AND ?`, append(args, shelf<<placeBits, (shelf+1)<<placeBits-1)
	}
	passing := f.passing()
	if passing != nil && len(passing) == 0 {
		return
	}
	best := level(0) // that the band can hold
	for band := 0; band <= f.worst.band() && len(f.phrases) > 0 && !f.isSettled(best, -1); band++ {
		args[0] = f.expression(band)
		place, shelf, enough := int64(0), int64(-1), math.MaxInt
		if band > lastStepBand && slices.ContainsFunc(f.phrases, func(phrase []string) bool { return len(phrase) > 1 }) {
			enough = len(f.examined) + mostLongShots/(len(bandEnds)-1-lastStepBand)
		}
		for range f.rows(query+` ORDER BY rowid`, args, &place) {
			if passing != nil && passing[place>>placeBits] == nil {
				continue
			}
			if place>>placeBits != shelf && f.isSettled(best, shelf) {
				return
			} else if place>>placeBits != shelf && len(f.examined) >= enough {
				break
			}
			if shelf = place >> placeBits; !f.examined[place] {
				f.examine(place, passing[shelf], nil)
			}
		}
		best = bandEnds[band] + 1
	}
}

// passing returns the recordings that pass the filter, by shelf. It is nil if all do.
func (f *finder) passing() map[int64][]int64 {
	condition, args := f.recordings(f.session)
	if condition == "" {
		return nil
	}
	var id, shelf int64
	passing := map[int64][]int64{}
	for range f.rows(`SELECT id, shelf FROM recordings WHERE `+condition, args, &id, &shelf) {
		passing[shelf] = append(passing[shelf], id)
	}
	return passing
}

func (f *finder) expression(band int) string {
	either := make([]string, len(f.phrases))
	for i, phrase := range f.phrases {
		if either[i] = expression(phrase, band); f.Type != "" {
			either[i] += " AND " + typeExpression(phrase, f.Type)
		}
	}
	return strings.Join(either, " OR ")
}

// isSettled reports whether the best are found, if what is left has at best some level, and lies after a shelf.
func (f *finder) isSettled(best level, shelf int64) bool {
	if len(f.ranked) < f.Limit {
		return false
	}
	last := f.ranked[f.Limit-1]
	return last.level < best || last.level == best && last.shelf <= shelf
}

// possessiveWeight ranks "Annan's" after the likely hits for "Annan" itself.
const possessiveWeight = 0.3

// examine ranks the matches in the utterance at a place, if it is in one of some recordings or those are nil.
// It finds those by sound too, if it is given a listener.
func (f *finder) examine(place int64, recordings []int64, l *listener) {
	c, data := candidate{shelf: place >> placeBits}, ""
	f.examined[place] = true
	if !f.get(`SELECT id, recording, name, lattice FROM utterances WHERE place = ?`, with(place), &c.id, &c.recording, &c.name, &data) ||
		recordings != nil && !slices.Contains(recordings, c.recording) || !f.ok(f.graph.decode(data)) {
		return
	}
	f.matches = f.matches[:0]
	for i, phrase := range f.phrases {
		weight := 1.0
		if i >= f.plain {
			weight = possessiveWeight
		}
		f.matches = f.graph.find(f.matches, phrase, weight)
	}
	if l != nil {
		f.matches = l.find(f.matches, &f.graph)
	}
	for _, m := range apart(f.matches) {
		if m.level > f.worst || f.Type != "" && !strings.EqualFold(f.graph.typeAt(m), f.Type) {
			continue
		}
		r := ranked{m, c}
		if len(f.ranked) < f.Limit || compareRanks(r, f.ranked[f.Limit-1]) < 0 {
			f.ranked = append(f.ranked, r)
		}
		// Between trims the last of the best is out of date, which only makes the search stop later.
		if len(f.ranked) == f.Limit || len(f.ranked)-f.Limit > f.Limit/8 {
			f.trim()
		}
	}
}

func (f *finder) trim() {
	slices.SortFunc(f.ranked, compareRanks)
	f.ranked = f.ranked[:min(len(f.ranked), f.Limit)]
}

// contextWords is how many words a hit shows on each side.
const contextWords = 8

func (f *finder) describe(r ranked) Hit {
	e := f.entry(r.id)
	words, err := e.words()
	if !f.ok(err) || !f.ok(f.graph.decode(e.lattice)) {
		return Hit{}
	}
	first, end := f.graph.wordsAt(r.match)
	if end > len(words) {
		f.ok(errDamaged)
		return Hit{}
	}
	from, to := max(first-contextWords, 0), min(end+contextWords, len(words))
	h := Hit{
		Query: f.Text, ID: e.ID, Recording: e.Recording, Start: e.start, End: e.end, Score: r.level.probability(),
		Text: join(words[from:to]), Before: join(words[from:first]), Heard: join(words[first:end]), After: join(words[end:to]),
		Position: first, Words: end - first, Type: f.graph.typeAt(r.match), Found: "lattice",
	}
	if f.graph.timed {
		h.Start, h.End = after(e.Origin, float64(r.start)), after(e.Origin, float64(r.end))
	} else if first < end {
		h.narrowTimes(words[:first+1], words[end-1:])
	}
	heard := " " + nameKey(h.Heard) + " "
	if slices.ContainsFunc(f.phrases, func(phrase []string) bool { return strings.Contains(heard, " "+strings.Join(phrase, " ")+" ") }) {
		h.Found = "transcript"
	} else if r.bySound {
		h.Found = "sound"
	}
	if f.metadata[r.recording] == nil {
		f.metadata[r.recording] = f.metadataOf(r.recording)
	}
	h.Metadata = f.metadata[r.recording]
	return h
}

// narrowTimes takes the nearest times that are known, which for Whisper's default output are those of a segment.
// The words run up to the first that was heard, and from the last.
func (h *Hit) narrowTimes(upTo, from []Word) {
	for _, word := range upTo {
		if !word.Start.IsZero() {
			h.Start = word.Start
		}
	}
	if !from[0].End.IsZero() {
		h.End = from[0].End
	} else if next := slices.IndexFunc(from[1:], func(word Word) bool { return !word.Start.IsZero() }); next >= 0 {
		h.End = from[1+next].Start
	}
}

func join(words []Word) string {
	texts := make([]string, len(words))
	for i, word := range words {
		texts[i] = word.Text
	}
	return strings.Join(texts, " ")
}
