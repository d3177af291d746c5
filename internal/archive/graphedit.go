package archive

import (
	"cmp"
	"slices"
)

// replace puts words that are certain in the place of a span of the transcript, and of all its rivals.
func (g *graph) replace(s span, words []draftWord) {
	start, end := g.span(s.first, s.last-s.first+1)
	if end == lastPosition { // the span has no arcs, and nothing follows
		end = start
	}
	type numbered struct {
		arc
		old int32
	}
	var arcs []numbered
	for i, a := range g.arcs {
		switch {
		case a.word == offPath && 3*(min(end, a.end)-max(start, a.start)) >= min(end-start, a.end-a.start), int(a.word) >= s.first && int(a.word) <= s.last:
			continue
		case int(a.word) > s.last:
			a.word += int32(len(words) - (s.last - s.first + 1))
		}
		arcs = append(arcs, numbered{a, int32(i)})
	}
	for i, word := range words {
		for part := range word.keys {
			a := share(word.keys, part, between(start, end, i, len(words)), between(start, end, i+1, len(words)))
			a.word = int32(s.first + i)
			arcs = append(arcs, numbered{a, -1})
		}
	}
	slices.SortStableFunc(arcs, func(a, b numbered) int { return cmp.Or(int(a.start-b.start), int(a.word-b.word)) })
	numbers, bigrams, before := map[int32]int32{}, []bigram{}, -1
	g.arcs = nil
	for i, a := range arcs {
		g.arcs, numbers[a.old] = append(g.arcs, a.arc), int32(i)
		if a.word != offPath && before >= 0 {
			bigrams = append(bigrams, bigram{int32(before), int32(i), max(a.level, arcs[before].level)})
		}
		if a.word != offPath {
			before = i
		}
	}
	for _, b := range g.bigrams {
		from, hasFrom := numbers[b.from]
		to, hasTo := numbers[b.to]
		if hasFrom && hasTo && (g.arcs[from].word == offPath || g.arcs[to].word == offPath) {
			bigrams = append(bigrams, bigram{from, to, b.level})
		}
	}
	slices.SortFunc(bigrams, func(a, b bigram) int { return cmp.Or(int(a.from-b.from), int(a.to-b.to)) })
	g.bigrams = bigrams
}
