package confidence

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
)

// A first search's posteriors are too sure to rank its near misses, so they are also taken with every score
// multiplied by flatness. A link survives the first pruning if that posterior is at least leastSurvivor.
const (
	flatness      = 0.5
	leastSurvivor = 1e-3
)

// Arcs are the words of a lattice that survive a first search. The links that hold one word between the same two
// times are one arc.
type Arcs struct {
	// Lattice has the links that survive, and Origins the index of each in the lattice that was searched.
	Lattice *lattice.Lattice
	Origins []int32
	// Path is the first search's best, in Lattice.
	Path lattice.Path

	arcs          []arc
	probabilities []float64 // of each arc, once they are rescored
	ofLink        []int32   // of each link of Lattice; none if it holds no word
	// byMiddle has the arcs in the order of their middles.
	byMiddle []middle
	// acousticRate is the best path's score a second within its words, and pace its seconds a letter.
	acousticRate, pace float64
	// meanFlat is over the words of the best path.
	meanFlat float64
}

const none = -1

type middle struct {
	time      float64
	arc, word int32
}

type arc struct {
	word       int32
	start, end float64
	acoustic   float64
	// report is that of the likeliest link, with the posteriors of them all.
	report    decoder.LinkReport
	likeliest float32
	onPath    bool
	nodes     int32 // of the whole lattice, from its start to its end
	// neighbours are the likeliest arcs before and after, and pauses says that a filler or an end comes between.
	neighbours [2]int32
	pauses     [2]bool
	competition
	// aboveBest is how far the acoustic score is above that of the best path over the same time.
	aboveBest float64
}

// competition sums up the links that span an arc's middle.
type competition struct {
	// Of the links with the arc's own word: their posteriors in the search, flattened, and by the recogniser.
	posterior, flat, stated float64
	// rival is the highest flat of another word, and silence the flat posterior of no word.
	rival, silence float64
	rivals         int   // arcs of other words
	bestRival      int32 // or none
	// Links and sameLinks are counted before the pruning.
	links, sameLinks int
}

// NewArcs gathers the arcs of a decoder's last search, which had posteriors. The lattice must have times.
func NewArcs(l *lattice.Lattice, path lattice.Path, d *decoder.Decoder, explainer *decoder.Explainer) *Arcs {
	reports := explainer.Explain(d, flatness, leastSurvivor)
	survives := make([]bool, len(l.Links))
	for link := range reports {
		survives[link] = reports[link].Flat >= leastSurvivor
	}
	for _, link := range path {
		survives[link] = true
	}
	a := &Arcs{Path: make(lattice.Path, len(path))}
	a.Lattice, a.Origins = l.Keep(survives)
	for i, link := range path {
		a.Path[i] = a.LinkOf(link)
	}
	a.merge(l.Links, reports)
	a.findNeighbours(reports)
	a.findCompetition(l, reports)
	a.findRivals()
	a.measurePath()
	return a
}

// merge makes an arc of each word and pair of times.
func (a *Arcs) merge(original []lattice.Link, reports []decoder.LinkReport) {
	l := a.Lattice
	a.ofLink, a.arcs = make([]int32, len(l.Links)), make([]arc, 0, len(l.Links)/2)
	for i, link := range l.Links {
		a.ofLink[i] = none
		if l.Kinds[link.Word] != lattice.Word {
			continue
		}
		start, end := l.Times[link.From], l.Times[link.To]
		at := len(a.arcs) - 1
		for at >= 0 && a.arcs[at].start == start && (a.arcs[at].word != link.Word || a.arcs[at].end != end) {
			at--
		}
		if at < 0 || a.arcs[at].start != start {
			whole := original[a.Origins[i]]
			at = len(a.arcs)
			a.arcs = append(a.arcs, arc{word: link.Word, start: start, end: end, nodes: whole.To - whole.From, likeliest: -1, competition: competition{bestRival: none}})
			a.byMiddle = append(a.byMiddle, middle{(start + end) / 2, int32(at), link.Word})
		}
		a.ofLink[i] = int32(at)
		a.arcs[at].add(reports[a.Origins[i]], link.Acoustic)
	}
	slices.SortFunc(a.byMiddle, func(x, y middle) int { return cmp.Or(cmp.Compare(x.time, y.time), int(x.arc-y.arc)) })
}

func (x *arc) add(report decoder.LinkReport, acoustic float32) {
	before := x.report
	if report.Flat > x.likeliest {
		x.report, x.likeliest, x.acoustic = report, report.Flat, float64(acoustic)
	}
	x.report.Posterior, x.report.Flat, x.report.InEntity = before.Posterior+report.Posterior, before.Flat+report.Flat, before.InEntity+report.InEntity
}

// findNeighbours follows the likeliest link into each node, and then out of each, through any fillers.
func (a *Arcs) findNeighbours(reports []decoder.LinkReport) {
	type neighbour struct {
		arc   int32
		flat  float32
		pause bool
	}
	links, ofNode := a.Lattice.Links, make([]neighbour, a.Lattice.NumNodes())
	for side := range 2 {
		for node := range ofNode {
			ofNode[node] = neighbour{none, -1, true}
		}
		for step := range links {
			i, near, far := step, links[step].From, links[step].To
			if side == 1 {
				i = len(links) - 1 - step
				near, far = links[i].To, links[i].From
			}
			flat := reports[a.Origins[i]].Flat
			passed := neighbour{a.ofLink[i], flat, false}
			if passed.arc == none {
				passed.arc, passed.pause = ofNode[near].arc, ofNode[near].pause || a.Lattice.Kinds[links[i].Word] == lattice.Filler
			} else if x := &a.arcs[passed.arc]; flat == x.likeliest {
				x.neighbours[side], x.pauses[side] = ofNode[near].arc, ofNode[near].pause
			}
			if flat > ofNode[far].flat {
				ofNode[far] = passed
			}
		}
	}
}

// findCompetition sweeps the whole lattice. A link spans a run of the arcs' middles, so what does not depend on its word
// is noted at the two ends of that run.
func (a *Arcs) findCompetition(l *lattice.Lattice, reports []decoder.LinkReport) {
	type change struct {
		links   int
		silence float64
	}
	changes, before := make([]change, len(a.byMiddle)+1), make([]int32, l.NumNodes())
	for node, count := 0, 0; node < len(before); node++ { // nodes are in the order of their times
		for count < len(a.byMiddle) && a.byMiddle[count].time < l.Times[node] {
			count++
		}
		before[node] = int32(count)
	}
	// The middles of each word form a list, whose head moves on as the links do.
	heads, next := slices.Repeat([]int32{math.MaxInt32}, len(l.Words)), make([]int32, len(a.byMiddle))
	for i, m := range slices.Backward(a.byMiddle) {
		next[i], heads[m.word] = heads[m.word], int32(i)
	}
	for i := range l.Links {
		link, report := &l.Links[i], &reports[i]
		first, end, head := before[link.From], before[link.To], &heads[link.Word]
		changes[first].links++
		changes[end].links--
		if l.Kinds[link.Word] != lattice.Word {
			changes[first].silence += float64(report.Flat)
			changes[end].silence -= float64(report.Flat)
		}
		for *head < first {
			*head = next[*head]
		}
		for at := *head; at < end; at = next[at] {
			c := &a.arcs[a.byMiddle[at].arc].competition
			c.sameLinks++
			c.posterior, c.flat, c.stated = c.posterior+float64(report.Posterior), c.flat+float64(report.Flat), c.stated+float64(link.Posterior)
		}
	}
	var sum change
	for i, m := range a.byMiddle {
		sum = change{sum.links + changes[i].links, sum.silence + changes[i].silence}
		a.arcs[m.arc].links, a.arcs[m.arc].silence = sum.links, sum.silence
	}
}

func (a *Arcs) findRivals() {
	for i := range a.arcs {
		rival := &a.arcs[i]
		// An arc of no length spans nothing, not even its own middle.
		rival.posterior, rival.flat = max(rival.posterior, float64(rival.report.Posterior)), max(rival.flat, float64(rival.report.Flat))
		for _, m := range a.within(rival.start, rival.end) {
			if c := &a.arcs[m.arc].competition; m.word != rival.word {
				c.rivals++
				if rival.flat > c.rival {
					c.rival, c.bestRival = rival.flat, int32(i)
				}
			}
		}
	}
}

// within returns the arcs whose middles are from start up to end.
func (a *Arcs) within(start, end float64) []middle {
	from := a.byMiddle[sort.Search(len(a.byMiddle), func(i int) bool { return a.byMiddle[i].time >= start }):]
	for i, m := range from {
		if m.time >= end {
			return from[:i]
		}
	}
	return from
}

// measurePath finds what is usual for this speaker and recogniser, and holds each arc against the best path.
func (a *Arcs) measurePath() {
	l := a.Lattice
	times, sums := append(make([]float64, 0, len(a.Path)+1), l.Times[0]), make([]float64, 1, len(a.Path)+1)
	var seconds, acoustic, letters, words float64
	for _, index := range a.Path {
		link := l.Links[index]
		times, sums = append(times, l.Times[link.To]), append(sums, sums[len(sums)-1]+float64(link.Acoustic))
		if at := a.ofLink[index]; at != none {
			x := &a.arcs[at]
			x.onPath = true
			seconds, acoustic, letters = seconds+x.seconds(), acoustic+x.acoustic, letters+length(l.Words[x.word])
			words, a.meanFlat = words+1, a.meanFlat+x.flat
		}
	}
	const usualPace = 0.07
	a.acousticRate, a.pace, a.meanFlat = acoustic/max(seconds, frame), (seconds+usualPace)/(letters+1), a.meanFlat/max(words, 1)
	sumAt := func(time float64) float64 {
		i, exact := slices.BinarySearch(times, time)
		if exact {
			return sums[i]
		}
		return sums[i-1] + (sums[i]-sums[i-1])*(time-times[i-1])/(times[i]-times[i-1])
	}
	for i := range a.arcs {
		x := &a.arcs[i]
		x.aboveBest = x.acoustic - (sumAt(x.end) - sumAt(x.start))
	}
}

// frame is the least time that a word is taken to last.
const frame = 0.01

func (x *arc) seconds() float64 { return max(x.end-x.start, frame) }
