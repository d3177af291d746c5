package archive

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
)

// A Name is that under which mentions are listed, with the spellings that differ only in case, accents or punctuation.
type Name struct {
	Text     string `json:"text"`
	Type     string `json:"type"`
	Mentions int    `json:"mentions"`
	// Wikidata is the id that all its mentions with one agree on.
	Wikidata string `json:"wikidata,omitempty"`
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
	for i, n := range names {
		names[i].Wikidata = s.wikidataOf(n)
	}
	return names
}

func (s *session) wikidataOf(n Name) (id string) {
	const sample = 1000
	s.get(`SELECT iif(min(wikidata) = max(wikidata), min(wikidata), '') FROM (SELECT wikidata FROM mentions
		WHERE name IN (SELECT id FROM names WHERE key = ? AND type = ?) LIMIT ?)`, with(nameKey(n.Text), n.Type, sample), &id)
	return id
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
		if f.Speaker != "" {
			within, more = within+` AND speaker = ? COLLATE NOCASE`, append(more, f.Speaker)
		}
		return condition + ` AND m.utterance IN (SELECT id FROM utterances WHERE true` + within + `)`, append(args, more...)
	}
	return condition, args
}

// Together returns the names that share most utterances with a name. Mentions counts those utterances.
// The filter's type is that of the other names.
func (a *Archive) Together(ctx context.Context, name string, f Filter, limit int) (names []Name, err error) {
	var spellings []any
	for _, phrase := range spokenForms(name[:min(len(name), LongestQuery)], isSpoken) {
		spellings = append(spellings, strings.Join(phrase, " "))
	}
	err = a.read(ctx, func(s *session) {
		var listedAs string // a mention may be listed under another name
		if !s.get(`SELECT 1 FROM names WHERE key IN `+listOf(spellings), spellings, new(int)) && s.get(`SELECT key FROM mentions m JOIN names n ON n.id = m.name
			WHERE m.text = ? COLLATE NOCASE GROUP BY key ORDER BY count(*) DESC, key`, with(name), &listedAs) {
			spellings = with(listedAs)
		}
		names = s.together(spellings, f, limit)
	})
	return names, err
}

// together is for the name that has one of some keys.
func (s *session) together(keys []any, f Filter, limit int) []Name {
	condition, args := f.onMentions(s)
	return s.names(`SELECT DISTINCT m.utterance, key, type, 1 AS n FROM mentions m CROSS JOIN names n ON n.id = m.name
		WHERE m.utterance IN (SELECT utterance FROM mentions WHERE name IN (SELECT id FROM names WHERE key IN `+listOf(keys)+`))
		AND key NOT IN `+listOf(keys)+` AND `+condition, slices.Concat(keys, keys, args), limit)
}

// listOf has a placeholder for each value.
func listOf(values []any) string {
	return "(" + strings.TrimSuffix(strings.Repeat("?,", len(values)), ",") + ")"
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
