package archive

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"
	"unicode"
)

// An Alternative is a word that may have been said.
type Alternative struct {
	Text        string  `json:"word"`
	Start       Seconds `json:"start,omitzero"`
	End         Seconds `json:"end,omitzero"`
	Probability float64 `json:"probability"`
	Chosen      bool    `json:"chosen"` // the transcript has it
}

// Alternatives returns what an utterance's lattice holds in the place of some words of its transcript, likeliest
// first. A hit's ID, Position and Words name its place. No words at all means the pause before the position.
func (a *Archive) Alternatives(ctx context.Context, utterance string, position, words int) ([]Alternative, error) {
	all := []Alternative{}
	err := a.read(ctx, func(s *session) {
		var g graph
		e := s.entry(s.lookUp("utterance", utterance))
		if s.err != nil || !s.ok(g.decode(e.lattice)) {
			return
		}
		start, end := g.span(position, words)
		transcript, spellings := strings.Split(e.text, " "), strings.Fields(e.spellings)
		for _, arc := range g.arcs {
			if shared := min(end, arc.end) - max(start, arc.start); shared < 0 || 3*shared < min(end-start, arc.end-arc.start) || start == end && arc.word != offPath && words == 0 {
				continue
			}
			written := spellings
			if arc.word != offPath && int(arc.word) < len(transcript) {
				written = transcript[arc.word:][:1]
			}
			next := Alternative{spell(arc.key, written...), unknown, unknown, arc.level.probability(), arc.word != offPath}
			if g.timed {
				next.Start, next.End = after(e.Origin, float64(arc.start)), after(e.Origin, float64(arc.end))
			}
			all = append(all, next)
		}
	})
	slices.SortStableFunc(all, func(a, b Alternative) int { return cmp.Compare(b.Probability, a.Probability) })
	return all, err
}

// span returns the positions of some words of the transcript, or of the pause where there are none.
func (g *graph) span(position, words int) (start, end int32) {
	start, end = math.MaxInt32, -1
	before, next := int32(0), int32(lastPosition)
	for _, s := range g.arcs {
		switch at := int(s.word) - position; {
		case s.word == offPath:
		case at < 0:
			before = s.end
		case at < words:
			start, end = min(start, s.start), s.end
		default:
			next = min(next, s.start)
		}
	}
	if end < 0 {
		return before, next
	}
	return start, end
}

// spellingsAmong returns those words of a lattice that are rivals in the graph, and are not spelt as their keys.
func (g *graph) spellingsAmong(words []string) string {
	rivals := map[string]bool{}
	for _, s := range g.arcs {
		if s.word == offPath {
			rivals[s.key] = true
		}
	}
	var spellings []string
	for i := 0; i < len(words) && len(rivals) > 0; i++ {
		if parts := keys(words[i]); !slices.Equal(parts, words[i:i+1]) && slices.ContainsFunc(parts, func(key string) bool { return rivals[key] }) {
			spellings = append(spellings, strings.Map(withoutSpace, words[i]))
		}
	}
	return strings.Join(spellings, " ")
}

// spell returns the part of some words that has a key, as it is written, or else the key.
func spell(key string, words ...string) string {
	for _, word := range words {
		parts := strings.FieldsFunc(word, func(r rune) bool { return r == '_' || unicode.Is(unicode.Pd, r) })
		if elision(nameKey(word)) > 0 {
			parts = strings.FieldsFunc(word, func(r rune) bool { return r == '\'' || r == '’' })
		}
		for _, part := range parts {
			if nameKey(part) == key {
				_, core, _ := splitPunctuation(part)
				return core
			}
		}
	}
	return key
}

// splitPunctuation sets apart the marks around a word. An abbreviation keeps its last full stop.
func splitPunctuation(word string) (before, core, after string) {
	core = strings.TrimLeftFunc(word, unicode.IsPunct)
	before = word[:len(word)-len(core)]
	core = strings.TrimRightFunc(core, func(r rune) bool { return unicode.IsPunct(r) && r != '%' })
	after = word[len(before)+len(core):]
	if strings.HasPrefix(after, ".") && isDotted(core) {
		return before, core + ".", after[1:]
	}
	return before, core, after
}

// isDotted reports whether a word has a full stop between letters, as U.S. has.
func isDotted(word string) bool {
	return strings.Contains(strings.Trim(word, "."), ".") && !strings.ContainsFunc(word, unicode.IsDigit)
}
