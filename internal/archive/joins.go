package archive

import "slices"

// A join is the last word of one utterance and the first of the next. Through it a phrase can run on.

// longestJoin is the pause in seconds across which words are still a phrase.
const longestJoin = 5

// ends returns the first and the last arc of the transcript, or nil.
func (g *graph) ends() (first, last *arc) {
	for i := range g.arcs {
		if s := &g.arcs[i]; s.word != offPath {
			last = s
			if first == nil {
				first = s
			}
		}
	}
	return first, last
}

func (c *change) storeJoins(recording int64) {
	type ending struct {
		place int64
		last  arc
		end   Seconds
	}
	var joins [][]any
	var place int64
	var start, end Seconds
	var channel, data string
	before := map[string]ending{} // by channel
	for range c.rows(`SELECT place, start, end, channel, lattice`+inOrder, with(recording), &place, &start, &end, &channel, &data) {
		if !c.ok(c.graph.decode(data)) {
			return
		}
		first, last := c.graph.ends()
		if first == nil {
			continue
		}
		if b, ok := before[channel]; ok && !(start-b.end > longestJoin) {
			joins = append(joins, with(b.place, place, b.last.key+" "+first.key, max(b.last.level, first.level)))
		}
		before[channel] = ending{place, *last, end}
	}
	c.exec(`DELETE FROM joins WHERE place IN (SELECT place FROM utterances WHERE recording = ?)`, recording)
	for _, row := range joins {
		c.exec(`INSERT INTO joins VALUES (?, ?, ?, ?)`, row...)
	}
}

// findJoined ranks the phrases that begin in one utterance and end in the next.
func (f *finder) findJoined() {
	found := map[[2]int64]bool{} // places and starts
	for _, p := range f.phrases {
		for cut := 1; cut < len(p.words); cut++ {
			for _, bigram := range pairs(p.words[cut-1], p.words[cut], " ") {
				var place, next int64
				var best level
				for range f.rows(`SELECT place, next, level FROM joins WHERE bigram = ? ORDER BY level, place`, with(bigram), &place, &next, &best) {
					bucket := place >> placeBits
					if best > f.worst || f.isSettled(best, bucket-1) {
						break
					}
					if f.passes != nil && f.passes[bucket] == nil {
						continue
					}
					if r, ok := f.matchJoined(p, cut, place, next); ok && !found[[2]int64{place, int64(r.start)}] {
						found[[2]int64{place, int64(r.start)}] = true
						f.rank(r)
					}
				}
			}
		}
	}
}

// matchJoined leaves the finder with the first utterance's graph.
func (f *finder) matchJoined(p phrase, cut int, place, next int64) (r ranked, ok bool) {
	later, ok := f.load(next)
	first, _ := f.graph.ends()
	if !ok || first == nil || !p.suits(later.language) {
		return r, false
	}
	rest := slices.DeleteFunc(f.graph.find(nil, p.words[cut:], p.weight), func(m match) bool { return m.start != first.start })
	r.candidate, ok = f.load(place)
	_, last := f.graph.ends()
	if !ok || last == nil || len(rest) == 0 {
		return r, false
	}
	for _, m := range f.graph.find(nil, p.words[:cut], p.weight) {
		if m.end == last.end {
			m.level = max(m.level, rest[0].level)
			r.match, r.next, r.rest = m, later.id, rest[0]
			return r, true
		}
	}
	return r, false
}
