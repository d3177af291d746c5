package linking

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/text/spoken"
)

// clearFrom is the confidence from which a mention vouches for the other places where its words stand.
const clearFrom = 0.6

// settleTypes gives each name the type that most of its mentions have. A person's full name speaks for the surname.
// Where both readings are clear, as Washington may be a person and a place, each clear mention keeps its own.
func (r *recording) settleTypes() {
	type vote struct {
		kind   string
		weight float64
	}
	votes, surnames := map[string][]vote{}, map[string]bool{}
	add := func(key, kind string, weight float64) {
		at := slices.IndexFunc(votes[key], func(v vote) bool { return v.kind == kind })
		if at < 0 {
			at, votes[key] = len(votes[key]), append(votes[key], vote{kind: kind})
		}
		votes[key][at].weight += weight
	}
	for _, f := range r.forms {
		add(f.key, f.kind, f.weight)
		if isPerson(f.kind) && len(f.words) > 1 && f.clearest >= clearFrom {
			add(surnameOf(f.words), f.kind, 1+f.weight)
			surnames[surnameOf(f.words)] = true
		}
	}
	for _, m := range r.mentions {
		const certain = 0.9
		best := slices.MaxFunc(votes[m.form.key], func(a, b vote) int { return int(1000 * (a.weight - b.weight)) })
		hasTwoReadings := surnames[m.form.key] && m.Confidence >= certain && (isPerson(m.Type) || r.isFamous(m.form))
		if !hasTwoReadings && (!isPerson(m.Type) || !titles[m.title]) {
			m.Type = best.kind
		}
	}
}

// A pattern is words that are a name wherever they stand.
type pattern struct {
	words []string
	*form
}

// spread adds a mention wherever a clear name stands untagged, unless it may be an ordinary word there.
func (r *recording) spread() {
	patterns := map[string][]pattern{} // by their first words, the longest first
	add := func(words []string, f *form) {
		const mostPatterns = 50
		list := patterns[words[0]]
		if len(list) < mostPatterns && !slices.ContainsFunc(list, func(p pattern) bool { return slices.Equal(p.words, words) }) {
			list = append(list, pattern{words, f})
			slices.SortStableFunc(list, func(a, b pattern) int { return len(b.words) - len(a.words) })
			patterns[words[0]] = list
		}
	}
	for _, m := range r.mentions {
		if f := m.form; f.clearest >= clearFrom && m.Type == f.kind && len(f.key) > 2 && len(f.words) > 0 {
			add(f.words, f)
			if isPerson(f.kind) && len(surnameOf(f.words)) > 2 {
				add([]string{surnameOf(f.words)}, f)
			}
		}
	}
	for i := range r.texts {
		r.spreadIn(&r.texts[i], patterns)
	}
}

func (r *recording) spreadIn(text *Text, patterns map[string][]pattern) {
	var key []byte
	keyAt := func(i int) []byte {
		_, core, _ := spoken.Trim(text.Words[i].Text)
		key = appendKey(key[:0], withoutPossessive(core))
		return key
	}
	var mentions []Mention
	rest := text.Mentions
	for at := 0; at < len(text.Words); at++ {
		end := len(text.Words)
		if len(rest) > 0 {
			end = rest[0].First
		}
		if at >= end {
			mentions, at, rest = append(mentions, rest[0]), rest[0].Last, rest[1:]
			continue
		}
		for _, p := range patterns[string(keyAt(at))] {
			matched := 1
			for matched < len(p.words) && at+matched < end && string(keyAt(at+matched)) == p.words[matched] {
				matched++
			}
			if matched == len(p.words) && r.looksLikeName(text.Words, at, at+matched) {
				mentions, at = append(mentions, addedMention(text.Words, at, at+matched-1, p.form)), at+matched-1
				break
			}
		}
	}
	text.Mentions = slices.Concat(mentions, rest)
}

// looksLikeName asks for a word that is seldom anything else. Ordinary words need capitals, and no others beside them,
// which would make them part of some longer name.
func (r *recording) looksLikeName(words []Word, from, to int) bool {
	hasCapital := func(i int) bool {
		return 0 <= i && i < len(words) && strings.ContainsFunc(words[i].Text, unicode.IsUpper) && strings.ContainsFunc(words[i].Text, unicode.IsLower)
	}
	endsClause := func(i int) bool {
		_, core, after := spoken.Trim(words[i].Text)
		return after != "" || core == ""
	}
	for i := from; i < to-1; i++ {
		if endsClause(i) {
			return false
		}
	}
	if hasCapital(to) && !endsClause(to-1) && !titles[keyOf(words[to].Text)] {
		return false
	}
	if slices.ContainsFunc(words[from:to], func(w Word) bool { return !r.IsCommon(w.Text) }) {
		return true
	}
	if from > 0 && titles[keyOf(words[from-1].Text)] && hasCapital(from) {
		return true
	}
	return hasCapital(to-1) && (to-from > 1 || from > 0 && !endsClause(from-1) && !hasCapital(from-1))
}

func addedMention(words []Word, first, last int, f *form) Mention {
	const trust = 0.8
	m := Mention{Type: f.kind, First: first, Last: last, Confidence: trust * f.clearest, Added: true}
	var texts []string
	for _, word := range words[first : last+1] {
		texts, m.Confidence = append(texts, word.Text), min(m.Confidence, word.Confidence)
	}
	before, _, _ := spoken.Trim(texts[0])
	_, _, after := spoken.Trim(texts[len(texts)-1])
	m.Text = strings.TrimSuffix(strings.TrimPrefix(strings.Join(texts, " "), before), after)
	return m
}
