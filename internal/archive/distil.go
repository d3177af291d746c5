package archive

import (
	"cmp"
	"math"
	"slices"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice"
)

// Settings of what is kept, chosen for the search for names on the dev split of the news data.
const (
	// flatness multiplies the scores of a search, whose own posteriors are too sure to rank its near misses.
	flatness = 0.5
	// leastLink is the probability below which a link is not looked at.
	leastLink = 2e-4
	// leastKept is the probability below which no spot or step is kept. Short words are most of a lattice, and are
	// seldom what is sought, so they need more.
	leastKept  = 0.004
	leastShort = 0.03
	shortKey   = 4 // bytes
)

// A distiller makes the graph of one utterance.
type distiller struct {
	l          *lattice.Lattice
	posteriors []float64
	judged     func(link int32) float64 // nil if the posteriors are all there is
	positions  []int32                  // of each node
	timed      bool

	drafts []draft
	byKey  map[string]int32 // the latest draft of each key
	steps  map[[2]int32]float64
}

// A draft is a spot as it is gathered.
type draft struct {
	spot
	probability, posterior float64
	earlier                int32 // the draft before with the same key, or -1
}

func (d *draft) isKept() bool {
	return d.word != offPath || d.probability >= leastShort || d.probability >= leastKept && len(d.key) > shortKey
}

func distil(u *pipeline.Utterance) *graph {
	d := distiller{l: u.Search.Lattice, byKey: map[string]int32{}, steps: map[[2]int32]float64{}}
	spans := d.addTranscript(u)
	if len(d.l.Links) >= d.l.NumNodes() {
		d.weigh(u.Search)
		d.addSteps(d.addLinks())
	}
	g := d.finish()
	for _, entity := range u.Entities {
		g.entities = append(g.entities, typedSpan{entity.Type, spans[entity.First][0], spans[entity.Last][1]})
	}
	return g
}

// locate places the nodes of the lattice.
func (d *distiller) locate() {
	positions, scale := d.l.Positions(), 100.0
	d.timed = d.l.Times != nil && &positions[0] == &d.l.Times[0] && positions[0] >= 0 && positions[len(positions)-1]*scale < lastPosition
	if !d.timed {
		untimed := *d.l
		untimed.Times = nil
		positions, scale = untimed.Positions(), float64(min(16*d.l.NumNodes(), lastPosition))
	}
	d.positions = make([]int32, len(positions))
	for node, position := range positions {
		d.positions[node] = int32(math.Round(position * scale))
	}
}

// addTranscript adds the chosen words, and returns the start and end of each.
func (d *distiller) addTranscript(u *pipeline.Utterance) [][2]int32 {
	d.locate()
	spans, reached := make([][2]int32, len(u.Words)), int32(0)
	for i, word := range u.Words {
		link := d.l.Links[word.Link]
		start, end := d.positions[link.From], d.positions[link.To]
		if d.timed {
			start, end = int32(math.Round(100*word.Start)), int32(math.Round(100*word.End))
		}
		start = max(start, reached)
		reached = max(start, end)
		spans[i] = [2]int32{start, reached}
		for parts, part := keys(word.Text), 0; part < len(parts); part++ {
			at := d.add(share(parts, part, start, reached))
			if d.drafts[at].word, d.drafts[at].probability = int32(i), word.Confidence; at > 0 {
				d.steps[[2]int32{at - 1, at}] = 0
			}
		}
	}
	return spans
}

// share gives one part of a compound its share of the time.
func share(parts []string, part int, start, end int32) spot {
	return spot{key: parts[part], start: between(start, end, part, len(parts)), end: between(start, end, part+1, len(parts)), word: offPath}
}

// between returns the position that is i nths of the way from start to end.
func between(start, end int32, i, n int) int32 {
	return start + int32(int64(end-start)*int64(i)/int64(n))
}

func (d *distiller) add(s spot) int32 {
	earlier, ok := d.byKey[s.key]
	if !ok {
		earlier = -1
	}
	d.drafts, d.byKey[s.key] = append(d.drafts, draft{spot: s, earlier: earlier}), int32(len(d.drafts))
	return int32(len(d.drafts) - 1)
}

// weigh gives the links flatter posteriors than the search's own, which are too sure to rank its near misses.
func (d *distiller) weigh(search *pipeline.Search) {
	var origins []int32
	if arcs := private.Of(search).Arcs; arcs != nil {
		d.l, origins = arcs.Lattice, arcs.Origins
		for link := range d.l.Links {
			if d.l.Kinds[d.l.Links[link].Word] == lattice.Word && arcs.Probability(int32(link)) > 0 {
				d.judged = arcs.Probability
				break
			}
		}
	} else {
		reached := make([]bool, len(d.l.Links))
		for link, posterior := range search.Posteriors {
			reached[link] = posterior > 0
		}
		for _, link := range search.Path {
			reached[link] = true
		}
		d.l, origins = d.l.Keep(reached)
	}
	const floor = 1e-9
	scores, leaving, nodes := make([]float64, len(origins)), make([]float64, d.l.NumNodes()), make([]int32, d.l.NumNodes())
	for i, origin := range origins {
		link, whole := d.l.Links[i], search.Lattice.Links[origin]
		scores[i] = search.Posteriors[origin] + floor
		leaving[link.From] += scores[i]
		nodes[link.From], nodes[link.To] = d.positions[whole.From], d.positions[whole.To]
	}
	for i, link := range d.l.Links {
		scores[i] = flatness * math.Log(scores[i]/leaving[link.From])
	}
	d.posteriors, d.positions = d.l.Posteriors(scores), nodes
}

// addLinks gathers the links into drafts, the likeliest first. It returns the first and last draft of each link,
// which are -1 if it has none.
func (d *distiller) addLinks() [][2]int32 {
	ends, parts := make([][2]int32, len(d.l.Links)), make([][]string, len(d.l.Words))
	likely := make([]uint64, 0, len(d.l.Links))
	for i, link := range d.l.Links {
		if ends[i] = [2]int32{-1, -1}; d.l.Kinds[link.Word] != lattice.Word {
			continue
		}
		if weight := d.probability(int32(i)); weight >= leastLink {
			likely = append(likely, uint64(^math.Float32bits(float32(weight)))<<32|uint64(i))
		} else {
			d.posteriors[i] = 0 // so that no step passes over its word
		}
	}
	slices.Sort(likely)
	for _, packed := range likely {
		i := int32(uint32(packed))
		link := d.l.Links[i]
		if parts[link.Word] == nil {
			parts[link.Word] = keys(d.l.Words[link.Word])
		}
		for part := range parts[link.Word] {
			at := d.join(share(parts[link.Word], part, d.positions[link.From], d.positions[link.To]))
			joined := &d.drafts[at]
			if joined.posterior += d.posteriors[i]; joined.word == offPath && d.judged == nil {
				joined.probability = min(joined.posterior, 1)
			} else if joined.word == offPath {
				joined.probability = max(joined.probability, d.judged(i))
			}
			if part == 0 {
				ends[i][0] = at
			} else {
				d.steps[[2]int32{ends[i][1], at}] += d.posteriors[i]
			}
			ends[i][1] = at
		}
	}
	// Of names that the search passed over, the SVM thinks too little and the posterior too much.
	for at := range d.drafts {
		if x := &d.drafts[at]; x.word == offPath && d.judged != nil {
			x.probability = math.Sqrt(x.probability * min(x.posterior, 1))
		}
	}
	return ends
}

func (d *distiller) probability(link int32) float64 {
	if d.judged != nil {
		return d.judged(link)
	}
	return d.posteriors[link]
}

// join returns the draft of the same word that a spot shares most time with, or a new one.
func (d *distiller) join(s spot) int32 {
	best, most := int32(-1), int32(-1)
	for at, ok := d.byKey[s.key]; ok && at >= 0; at = d.drafts[at].earlier {
		other := &d.drafts[at]
		shared := min(s.end, other.end) - max(s.start, other.start)
		if shared > most && 3*shared >= min(s.end-s.start, other.end-other.start) {
			best, most = at, shared
		}
	}
	if best < 0 {
		return d.add(s)
	}
	return best
}

// addSteps sums the posterior of each two words that follow each other, with or without silence between.
func (d *distiller) addSteps(ends [][2]int32) {
	type arrival struct {
		draft     int32
		posterior float64
	}
	arrivals, total := make([][]arrival, d.l.NumNodes()), make([]float64, d.l.NumNodes())
	arrive := func(node int32, a arrival) {
		if at := slices.IndexFunc(arrivals[node], func(b arrival) bool { return a.draft == b.draft }); at >= 0 {
			arrivals[node][at].posterior += a.posterior
		} else if d.drafts[a.draft].isKept() {
			arrivals[node] = append(arrivals[node], a)
		}
	}
	for i, link := range d.l.Links {
		total[link.From] += d.posteriors[i]
	}
	for i, link := range d.l.Links {
		if d.posteriors[i] == 0 {
			continue
		}
		first, part := ends[i][0], d.posteriors[i]/total[link.From]
		for _, a := range arrivals[link.From] {
			if first < 0 {
				arrive(link.To, arrival{a.draft, a.posterior * part})
			} else if first != a.draft && d.drafts[first].isKept() {
				d.steps[[2]int32{a.draft, first}] += a.posterior * part
			}
		}
		if first >= 0 {
			arrive(link.To, arrival{ends[i][1], d.posteriors[i]})
		}
	}
}

func (d *distiller) finish() *graph {
	var kept []int32
	for at, draft := range d.drafts {
		if draft.isKept() {
			kept = append(kept, int32(at))
		}
	}
	slices.SortFunc(kept, func(a, b int32) int { return cmp.Or(cmp.Compare(d.drafts[a].start, d.drafts[b].start), int(a-b)) })
	g, numbers := &graph{timed: d.timed, spots: make([]spot, len(kept))}, make([]int32, len(d.drafts))
	for i, at := range kept {
		g.spots[i], numbers[at] = d.drafts[at].spot, int32(i)
		g.spots[i].level = levelOf(d.drafts[at].probability)
	}
	for pair, posterior := range d.steps {
		from, to := &d.drafts[pair[0]], &d.drafts[pair[1]]
		probability := min(from.probability, to.probability)
		if chosen := from.word != offPath && to.word != offPath && pair[1] == pair[0]+1; !chosen {
			probability *= math.Sqrt(min(posterior/min(from.posterior, to.posterior), 1))
			if !(probability >= leastKept) || !from.isKept() || !to.isKept() {
				continue
			}
		}
		g.steps = append(g.steps, step{numbers[pair[0]], numbers[pair[1]], levelOf(probability)})
	}
	slices.SortFunc(g.steps, func(a, b step) int { return cmp.Or(int(a.from-b.from), int(a.to-b.to)) })
	return g
}
