package archive

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
)

// Settings of what is kept, chosen for the search for names on the dev split of the news data.
const (
	// flatness multiplies the scores of a search, whose own posteriors are too sure to rank its near misses.
	flatness = 0.5
	// leastLink is the probability below which a link is not looked at.
	leastLink = 2e-4
	// leastKept is the probability below which no arc or bigram is kept. Short words are most of a lattice, and are
	// seldom what is sought, so they need more.
	leastKept  = 0.004
	leastShort = 0.03
	shortKey   = 4 // bytes
)

// A graphBuilder makes the graph of one utterance.
type graphBuilder struct {
	l          *lattice.Lattice
	posteriors []float64
	rescored   func(link int32) float64 // nil if the posteriors are all there is
	positions  []int32                  // of each node
	timed      bool

	pending      []pendingArc
	chosen       int        // how many of the first are the transcript's
	heardBigrams [][2]int32 // between words that were heard side by side, though a name replaced one
	byKey        map[keyedWindow][]int32
	listed       int   // how many of the pending arcs byKey holds
	window       int32 // its length, in positions
	bigrams      map[[2]int32]float64
}

// A pendingArc is an arc as it is gathered.
type pendingArc struct {
	arc
	probability, posterior float64
}

func (d *pendingArc) isKept() bool {
	return d.word != offPath || d.probability >= leastShort || d.probability >= leastKept && len(d.key) > shortKey
}

func newGraph(u *engine.Hypothesis) *graph {
	d := graphBuilder{l: u.Search.Lattice, byKey: map[keyedWindow][]int32{}, bigrams: map[[2]int32]float64{}}
	spans := d.addTranscript(u)
	replaced := u.Replaced
	replacedSpans := d.spansOf(replaced)
	if len(d.l.Links) >= d.l.NumNodes() {
		if u.Search.AsGiven {
			d.posteriors = slices.Clone(u.Search.Posteriors)
		} else {
			d.weigh(&u.Search)
		}
		d.addBigrams(d.addLinks())
	}
	d.addReplaced(replaced, replacedSpans)
	g := d.finish()
	for _, entity := range u.Entities {
		g.entities = append(g.entities, typedSpan{entity.Type, spans[entity.First][0], spans[entity.Last][1]})
	}
	return g
}

// locate places the nodes of the lattice.
func (d *graphBuilder) locate() {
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
	const nodesPerWindow = 2000
	d.window = slices.Max(d.positions)/int32(len(positions)/nodesPerWindow+1) + 1
}

// spansOf returns the start and end of each of some words, which never overlap.
func (d *graphBuilder) spansOf(words []engine.Word) [][2]int32 {
	spans, reached := make([][2]int32, len(words)), int32(0)
	for i, word := range words {
		link := d.l.Links[word.Link]
		start, end := d.positions[link.From], d.positions[link.To]
		if d.timed {
			start, end = int32(math.Round(100*word.Start)), int32(math.Round(100*word.End))
		}
		start = max(start, reached)
		reached = max(start, end)
		spans[i] = [2]int32{start, reached}
	}
	return spans
}

// addTranscript adds the chosen words, and returns the start and end of each.
func (d *graphBuilder) addTranscript(u *engine.Hypothesis) [][2]int32 {
	d.locate()
	spans := d.spansOf(u.Words)
	d.pending = make([]pendingArc, 0, len(u.Words)+len(u.Words)/16)
	for i, word := range u.Words {
		if word.Marks&lattice.NonSpeech != 0 {
			continue
		}
		parts := keys(word.Text)
		for part := range parts {
			at := d.add(share(parts, part, spans[i][0], spans[i][1]))
			d.pending[at].word, d.pending[at].probability = int32(i), word.Confidence
		}
	}
	d.chosen = len(d.pending)
	return spans
}

// addReplaced keeps the words that were heard beside the names that took their place, each joined to its neighbours.
func (d *graphBuilder) addReplaced(words []engine.Word, spans [][2]int32) {
	last := int32(-1)
	for i, word := range words {
		parts := keys(word.Text)
		for part := range parts {
			s := share(parts, part, spans[i][0], spans[i][1])
			at := d.join(s)
			if x := &d.pending[at]; x.word == offPath {
				x.probability = max(x.probability, word.Confidence, leastShort)
			}
			before := int32(sort.Search(d.chosen, func(c int) bool { return d.pending[c].end > s.start })) - 1
			if last >= 0 && (before < 0 || d.pending[before].end <= d.pending[last].end) {
				before = last
			}
			after := int32(sort.Search(d.chosen, func(c int) bool { return d.pending[c].start >= s.end }))
			if before >= 0 && before != at {
				d.heardBigrams = append(d.heardBigrams, [2]int32{before, at})
			}
			if int(after) < d.chosen && after != at && (i == len(words)-1 || spans[i+1][0] >= d.pending[after].end) && part == len(parts)-1 {
				d.heardBigrams = append(d.heardBigrams, [2]int32{at, after})
			}
			last = at
		}
	}
}

// share gives one part of a compound its share of the time.
func share(parts []string, part int, start, end int32) arc {
	return arc{key: parts[part], start: between(start, end, part, len(parts)), end: between(start, end, part+1, len(parts)), word: offPath}
}

// between returns the position that is i nths of the way from start to end.
func between(start, end int32, i, n int) int32 {
	return start + int32(int64(end-start)*int64(i)/int64(n))
}

func (d *graphBuilder) add(s arc) int32 {
	d.pending = append(d.pending, pendingArc{arc: s})
	return int32(len(d.pending) - 1)
}

// A keyedWindow is a word in a stretch of positions, so that a long utterance is not searched from end to end.
type keyedWindow struct {
	key    string
	window int32
}

// nearby returns the pending arcs that touch each window.
func (d *graphBuilder) nearby() map[keyedWindow][]int32 {
	for ; d.listed < len(d.pending); d.listed++ {
		x := &d.pending[d.listed]
		for window := x.start / d.window; window <= x.end/d.window; window++ {
			at := keyedWindow{x.key, window}
			d.byKey[at] = append(d.byKey[at], int32(d.listed))
		}
	}
	return d.byKey
}

// weigh gives the links flatter posteriors than the search's own, which are too sure to rank its near misses.
func (d *graphBuilder) weigh(search *engine.Search) {
	var origins []int32
	if arcs := search.Arcs; arcs != nil {
		d.l, origins = arcs.Lattice, arcs.Origins
		if arcs.HasProbabilities() {
			d.rescored = arcs.Probability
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

// addLinks gathers the links into arcs, the likeliest first. It returns the first and last arc of each link,
// which are -1 if it has none.
func (d *graphBuilder) addLinks() [][2]int32 {
	ends, parts := make([][2]int32, len(d.l.Links)), make([][]string, len(d.l.Words))
	likely := make([]uint64, 0, len(d.l.Links))
	for i, link := range d.l.Links {
		ends[i] = [2]int32{-1, -1}
		if d.l.Kinds[link.Word] != lattice.Word || d.l.DetailOf(int32(i)).Marks&lattice.NonSpeech != 0 {
			continue
		}
		if weight := d.probability(int32(i)); weight >= leastLink {
			likely = append(likely, uint64(^math.Float32bits(float32(weight)))<<32|uint64(i))
		} else {
			d.posteriors[i] = 0 // so that no bigram passes over its word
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
			joined := &d.pending[at]
			joined.posterior += d.posteriors[i]
			if joined.word == offPath && d.rescored == nil {
				joined.probability = min(joined.posterior, 1)
			} else if joined.word == offPath {
				joined.probability = max(joined.probability, d.rescored(i))
			}
			if part == 0 {
				ends[i][0] = at
			} else {
				d.bigrams[[2]int32{ends[i][1], at}] += d.posteriors[i]
			}
			ends[i][1] = at
		}
	}
	// Of names that the search passed over, the SVM thinks too little and the posterior too much.
	for at := range d.pending {
		if x := &d.pending[at]; x.word == offPath && d.rescored != nil {
			x.probability = math.Sqrt(x.probability * min(x.posterior, 1))
		}
	}
	return ends
}

func (d *graphBuilder) probability(link int32) float64 {
	if d.rescored != nil {
		return d.rescored(link)
	}
	return d.posteriors[link]
}

// join returns the pending arc of the same word that an arc shares most time with, or a new one.
func (d *graphBuilder) join(s arc) int32 {
	best, most := int32(-1), int32(-1)
	for window := s.start / d.window; window <= s.end/d.window; window++ {
		for _, at := range d.nearby()[keyedWindow{s.key, window}] {
			other := &d.pending[at]
			shared := min(s.end, other.end) - max(s.start, other.start)
			if (shared > most || shared == most && at > best) && shared >= 0 && 3*shared >= min(s.end-s.start, other.end-other.start) {
				best, most = at, shared
			}
		}
	}
	if best < 0 {
		return d.add(s)
	}
	return best
}

// addBigrams sums the posterior of each two words that follow each other, with or without silence between.
func (d *graphBuilder) addBigrams(ends [][2]int32) {
	type arrival struct {
		pendingArc int32
		posterior  float64
	}
	arrivals, total := make([][]arrival, d.l.NumNodes()), make([]float64, d.l.NumNodes())
	arrive := func(node int32, a arrival) {
		if at := slices.IndexFunc(arrivals[node], func(b arrival) bool { return a.pendingArc == b.pendingArc }); at >= 0 {
			arrivals[node][at].posterior += a.posterior
		} else if d.pending[a.pendingArc].isKept() {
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
				arrive(link.To, arrival{a.pendingArc, a.posterior * part})
			} else if first != a.pendingArc && d.pending[first].isKept() {
				d.bigrams[[2]int32{a.pendingArc, first}] += a.posterior * part
			}
		}
		if first >= 0 {
			arrive(link.To, arrival{ends[i][1], d.posteriors[i]})
		}
	}
}

func (d *graphBuilder) finish() *graph {
	kept := make([]int32, 0, d.chosen)
	for at, pendingArc := range d.pending {
		if pendingArc.isKept() {
			kept = append(kept, int32(at))
		}
	}
	slices.SortFunc(kept, func(a, b int32) int { return cmp.Or(cmp.Compare(d.pending[a].start, d.pending[b].start), int(a-b)) })
	g, numbers := &graph{timed: d.timed, arcs: make([]arc, len(kept)), bigrams: make([]bigram, 0, d.chosen+len(d.bigrams))}, make([]int32, len(d.pending))
	for i, at := range kept {
		g.arcs[i], numbers[at] = d.pending[at].arc, int32(i)
		g.arcs[i].level = levelOf(d.pending[at].probability)
	}
	addSure := func(from, to int32) {
		delete(d.bigrams, [2]int32{from, to})
		g.bigrams = append(g.bigrams, bigram{numbers[from], numbers[to], levelOf(min(d.pending[from].probability, d.pending[to].probability))})
	}
	for at := int32(1); int(at) < d.chosen; at++ {
		addSure(at-1, at)
	}
	for _, pair := range d.heardBigrams {
		addSure(pair[0], pair[1])
	}
	for pair, posterior := range d.bigrams {
		from, to := &d.pending[pair[0]], &d.pending[pair[1]]
		probability := min(from.probability, to.probability) * math.Sqrt(min(posterior/min(from.posterior, to.posterior), 1))
		if probability >= leastKept && from.isKept() && to.isKept() {
			g.bigrams = append(g.bigrams, bigram{numbers[pair[0]], numbers[pair[1]], levelOf(probability)})
		}
	}
	slices.SortFunc(g.bigrams, func(a, b bigram) int { return cmp.Or(int(a.from-b.from), int(a.to-b.to)) })
	return g
}
