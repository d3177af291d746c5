package archive

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strings"
)

// A Name is an entity's text, with the spellings that differ only in case, accents or punctuation.
type Name struct {
	Text     string `json:"text"`
	Type     string `json:"type"`
	Mentions int    `json:"mentions"`
}

// names sums rows of key, type, text and n, and shows each name in its commonest spelling.
func (s *session) names(rows string, args []any, limit int) []Name {
	names, n := []Name{}, Name{}
	if limit <= 0 {
		limit = DefaultLimit
	}
	for range s.rows(`WITH top AS (SELECT key, type, sum(n) AS total FROM (`+rows+`) GROUP BY key, type ORDER BY total DESC, key, type LIMIT ?)
		SELECT (SELECT text FROM names WHERE key = top.key AND type = top.type ORDER BY mentions DESC, text LIMIT 1), type, total
		FROM top ORDER BY total DESC, key, type`, append(args, limit), &n.Text, &n.Type, &n.Mentions) {
		names = append(names, n)
	}
	return names
}

// Suggest returns the most mentioned names that have a word beginning with a prefix.
func (a *Archive) Suggest(ctx context.Context, prefix string, limit int) (names []Name, err error) {
	key := nameKey(prefix[:min(len(prefix), LongestQuery)])
	if key == "" {
		return []Name{}, nil
	}
	err = a.read(ctx, func(s *session) {
		names = s.names(`SELECT key, type, mentions AS n FROM names WHERE instr(' ' || key, ?)`, with(" "+key), limit)
	})
	return names, err
}

// Entities returns the most mentioned names.
func (a *Archive) Entities(ctx context.Context, f Filter, limit int) (names []Name, err error) {
	err = a.read(ctx, func(s *session) {
		if within, _ := f.within(s, ""); within == "" && f.Least == 0 {
			names = s.names(`SELECT key, type, mentions AS n FROM names WHERE ? = '' OR type = ? COLLATE NOCASE`, with(f.Type, f.Type), limit)
			return
		}
		condition, args := f.onMentions(s)
		names = s.names(`SELECT key, type, 1 AS n FROM mentions m JOIN names n ON n.id = m.name WHERE `+condition, args, limit)
	})
	return names, err
}

// onMentions returns the condition on mentions m and their names n.
func (f Filter) onMentions(s *session) (string, []any) {
	condition, args := `m.permille >= ? AND (? = '' OR n.type = ? COLLATE NOCASE)`, with(math.Ceil(1000*f.Least-1e-9), f.Type, f.Type)
	if within, more := f.within(s, "recording"); within != "" {
		return condition + ` AND m.utterance IN (SELECT id FROM utterances WHERE true` + within + `)`, append(args, more...)
	}
	return condition, args
}

// Together returns the names that share most utterances with a name. Mentions counts those utterances.
// The filter's type is that of the other names.
func (a *Archive) Together(ctx context.Context, name string, f Filter, limit int) (names []Name, err error) {
	var spellings []any
	for _, phrase := range readings(name[:min(len(name), LongestQuery)], isSpoken) {
		spellings = append(spellings, strings.Join(phrase, " "))
	}
	list := "(" + strings.TrimSuffix(strings.Repeat("?,", len(spellings)), ",") + ")"
	err = a.read(ctx, func(s *session) {
		condition, args := f.onMentions(s)
		names = s.names(`SELECT DISTINCT m.utterance, key, type, 1 AS n FROM mentions m CROSS JOIN names n ON n.id = m.name
			WHERE m.utterance IN (SELECT utterance FROM mentions WHERE name IN (SELECT id FROM names WHERE key IN `+list+`))
			AND key NOT IN `+list+` AND `+condition, slices.Concat(spellings, spellings, args), limit)
	})
	return names, err
}

// A Pair is two names, and how many utterances hold both.
type Pair struct {
	First      Name `json:"first"`
	Second     Name `json:"second"`
	Utterances int  `json:"utterances"`
}

// Pairs returns the names that are most often mentioned together. Both must pass the filter.
func (a *Archive) Pairs(ctx context.Context, f Filter, limit int) (pairs []Pair, err error) {
	err = a.read(ctx, func(s *session) {
		condition, args := f.onMentions(s)
		var p Pair
		for range s.rows(`WITH said AS MATERIALIZED (SELECT DISTINCT m.utterance, key, type FROM mentions m JOIN names n ON n.id = m.name WHERE `+condition+`)
			SELECT a.key, a.type, b.key, b.type, count(*) AS n FROM said a JOIN said b ON a.utterance = b.utterance AND a.key < b.key
			GROUP BY 1, 2, 3, 4 ORDER BY n DESC, 1, 2, 3, 4 LIMIT ?`, append(args, cmp.Or(limit, DefaultLimit)),
			&p.First.Text, &p.First.Type, &p.Second.Text, &p.Second.Type, &p.Utterances) {
			for _, n := range []*Name{&p.First, &p.Second} {
				s.get(`SELECT text, sum(mentions) OVER () FROM names WHERE key = ? AND type = ? ORDER BY mentions DESC, text`, with(n.Text, n.Type), &n.Text, &n.Mentions)
			}
			pairs = append(pairs, p)
		}
	})
	return pairs, err
}

// A Day counts the hits in the recordings of one date.
type Day struct {
	Date string `json:"date"` // a day, a month or a year, as the metadata has it; empty for recordings with none
	Hits int    `json:"hits"`
	// Expected is the sum of the hits' probabilities.
	Expected float64 `json:"expected"`
}

// MostCounted is how many of the likeliest hits Timeline counts.
const MostCounted = 50_000

// Timeline counts a query's hits by date, in order. It pays no heed to the query's limit.
func (a *Archive) Timeline(ctx context.Context, q Query) ([]Day, error) {
	days := map[string]Day{}
	q.Limit = MostCounted
	err := a.read(ctx, func(s *session) {
		dates := map[int64]string{}
		for _, r := range a.find(s, q).ranked {
			date, ok := dates[r.recording]
			if !ok {
				s.get(`SELECT coalesce(date, '') FROM recordings WHERE id = ?`, with(r.recording), &date)
				dates[r.recording] = date
			}
			days[date] = Day{date, days[date].Hits + 1, days[date].Expected + r.level.probability()}
		}
	})
	ordered := []Day{}
	for _, date := range slices.Sorted(maps.Keys(days)) {
		ordered = append(ordered, Day{date, days[date].Hits, math.Round(1000*days[date].Expected) / 1000})
	}
	return ordered, err
}
