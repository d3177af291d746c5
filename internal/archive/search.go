package archive

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"sync"
)

// Limits of a query.
const (
	LongestQuery = 500 // bytes
	mostWords    = 64  // as they are said
	DefaultLimit = 20
	// All is a limit that no search reaches.
	All = math.MaxInt32 / 4
)

// A Query is a word or a phrase, as people write it. Nothing in it is syntax, unless it is an Expression.
type Query struct {
	Text string
	// Expression says that the text has operators. Mentions says that it is a name, whose mentions alone are wanted.
	Expression, Mentions bool
	Filter
	Sound Sound
	Skip  int
	Limit int // of hits; zero means DefaultLimit
	// Count is how far the total is counted, if that is beyond the hits that are given.
	Count int
	// AsOf, from an earlier Tally, leaves out what has been indexed since, so that Skip counts the same hits.
	AsOf int64
}

// Sound says when to search by sound as well.
type Sound string

// The zero value is Auto.
const (
	Auto   Sound = "auto" // unless the query is ordinary words that the archive holds
	Always Sound = "always"
	Never  Sound = "never"
)

// A Tally counts a query's hits.
type Tally struct {
	Total int   `json:"total"`
	More  bool  `json:"more"` // there are more than were counted
	AsOf  int64 `json:"as_of"`
}

// Search returns the likeliest hits, best first.
func (a *Archive) Search(ctx context.Context, q Query) ([]Hit, error) {
	hits := []Hit{}
	_, err := a.Each(ctx, q, func(h Hit) error {
		hits = append(hits, h)
		return nil
	})
	return hits, err
}

// Each gives the hits of Search one by one, and counts them. Where the query has no Count, the total is only of those
// up to the last that is given.
func (a *Archive) Each(ctx context.Context, q Query, take func(Hit) error) (t Tally, err error) {
	skip := min(max(q.Skip, 0), All)
	end := skip + min(cmp.Or(max(q.Limit, 0), DefaultLimit), All)
	counted := max(end, min(q.Count, All))
	q.Limit = counted + min(max(q.Count, 0), 1)
	err = a.read(ctx, func(s *session) {
		f := a.find(s, q)
		t = Tally{min(len(f.ranked), counted), len(f.ranked) > counted, f.AsOf}
		const atOnce = 1000
		for some := range slices.Chunk(f.ranked[min(skip, t.Total):min(end, t.Total)], atOnce) {
			for _, hit := range f.describeAll(some) {
				if s.err != nil || !s.ok(take(hit)) {
					return
				}
			}
		}
	})
	return t, err
}

// A finder holds the best matches so far.
type finder struct {
	*session
	Query
	pronouncers *pronouncerCache
	phrases     []phrase
	said        []string          // the form of the query that is likeliest to be said
	vocabulary  map[string]bool   // the keys that have been looked up
	passes      map[int64][]int64 // the recordings that pass the filter, by bucket; nil if all do
	worst       level             // that passes the filter
	ranked      []ranked
	tier        int // of the matches whose places in the order are still open
	examined    map[int64]bool
	indirect    map[int64][]match // by place: those by sound and by alias
	graph       graph
	matches     []match
	metadata    map[int64]map[string]string
}

// A ranked is a match with all that decides its rank.
type ranked struct {
	match
	candidate
	next int64   // the utterance in which it ends, if that is another
	rest match   // in that one
	tier int     // comes before the score, in a large archive
	term *finder // of the expression's term that it matches
}

type candidate struct {
	id, recording, place, bucket int64
	name, language               string
	origin                       float64
}

func compareRanks(a, b ranked) int {
	if order := cmp.Or(a.tier-b.tier, int(a.level)-int(b.level), int(a.bucket-b.bucket)); order != 0 {
		return order
	}
	return cmp.Or(strings.Compare(a.name, b.name), cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end))
}

func (a *Archive) find(s *session, q Query) *finder {
	f := &finder{
		session: s, Query: q, pronouncers: &a.pronouncers, worst: math.MaxUint8,
		vocabulary: map[string]bool{}, examined: map[int64]bool{}, indirect: map[int64][]match{}, metadata: map[int64]map[string]string{},
	}
	for f.worst > 0 && f.worst.probability() < q.Least {
		f.worst--
	}
	if f.AsOf <= 0 {
		s.get(`SELECT coalesce(max(id), 0) FROM utterances`, nil, &f.AsOf)
	}
	f.Recording = s.storedName("recording", f.Recording)
	f.passes = f.passing()
	switch {
	case q.Expression:
		f.findExpression()
	case q.Mentions:
		f.findMentions()
	default:
		f.phrases, f.said = s.phrasesOf(q.Text, f.known)
		if f.said != nil && (f.passes == nil || len(f.passes) > 0) {
			f.findPlain()
		}
	}
	f.trim()
	return f
}

// findPlain looks for the words themselves, and then across utterances, by sound and by alias.
func (f *finder) findPlain() {
	joined, indirect := sync.OnceFunc(f.findJoined), sync.OnceFunc(f.findIndirect)
	f.findWords(func(band int) {
		if band > lastSureBand {
			indirect()
		}
		joined()
		f.closeTier(band)
	})
	indirect()
	joined()
}

// findIndirect looks by sound and by alias, if the words themselves leave room for such hits.
func (f *finder) findIndirect() {
	f.trim()
	if f.worst < bestSound || f.isSettled(bestSound, -1) {
		return
	}
	if f.Sound == Always || f.Sound != Never && (f.isUnknown() || !areOrdinary(f.said)) {
		f.findSounds()
	}
	f.findAliases()
	// A likeness may raise a doubtful hit, so those are ranked again.
	f.ranked = slices.DeleteFunc(f.ranked, func(r ranked) bool { return f.indirect[r.place] != nil && r.level >= bestSound && r.next == 0 })
	f.trim()
	for place := range f.indirect {
		f.examine(place)
	}
}

func (f *finder) known(key string) bool {
	if _, asked := f.vocabulary[key]; !asked {
		f.vocabulary[key] = f.knows(key)
	}
	return f.vocabulary[key]
}

// isUnknown reports whether the query has a word that no lattice held.
func (f *finder) isUnknown() bool {
	return !slices.ContainsFunc(f.phrases, func(p phrase) bool { return p.weight != possessiveWeight })
}

// knows reports whether any lattice held a word.
func (s *session) knows(key string) bool {
	for band := range slices.Backward(bandEnds[:]) {
		if s.get(`SELECT rowid FROM terms WHERE terms MATCH ? LIMIT 1`, with(phraseQuery([][]string{{key}}, band, band)), new(int64)) {
			return true
		}
	}
	return false
}

// passing returns the recordings that pass the filter, by bucket. It is nil if all do.
func (f *finder) passing() map[int64][]int64 {
	condition, args := f.recordings(f.session)
	if condition == "" {
		return nil
	}
	var id, bucket int64
	passing := map[int64][]int64{}
	for range f.rows(`SELECT id, shelf FROM recordings WHERE `+condition, args, &id, &bucket) {
		passing[bucket] = append(passing[bucket], id)
	}
	return passing
}

// isSettled reports whether the best are found, if what is left has at best some level, and lies after a bucket.
func (f *finder) isSettled(best level, bucket int64) bool {
	if len(f.ranked) < f.Limit {
		return false
	}
	last := f.ranked[f.Limit-1]
	return last.tier < f.tier || last.level < best || last.level == best && last.bucket <= bucket
}

// rank is for a match in the finder's graph.
func (f *finder) rank(r ranked) {
	if f.Type == "" || strings.EqualFold(f.graph.typeAt(r.match), f.Type) {
		r.tier = f.tier
		f.keep(r)
	}
}

func (f *finder) keep(r ranked) {
	if r.level > f.worst || len(f.ranked) >= f.Limit && compareRanks(r, f.ranked[f.Limit-1]) >= 0 {
		return
	}
	f.ranked = append(f.ranked, r)
	// Between trims the last of the best is out of date, which only makes the search stop later.
	if len(f.ranked) == f.Limit || len(f.ranked)-f.Limit > f.Limit/8 {
		f.trim()
	}
}

func (f *finder) trim() {
	slices.SortFunc(f.ranked, compareRanks)
	f.ranked = f.ranked[:min(len(f.ranked), f.Limit)]
}
