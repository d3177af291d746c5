package draw

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// A mark is the links of one word that overlap in time.
type mark struct {
	word       string
	start, end float64 // of its link on the best path, or else of its most probable
	posterior  float64
	best       bool
	entity     *Entity
	number     int // among the marks that are shown, or hidden
}

const hidden = -1

// A join is the probability that one mark follows another, with only silence between.
type join struct {
	from, to  *mark
	posterior float64
	best      bool
}

// A summary is what there is room to show of a lattice.
type summary struct {
	marks  []*mark // in order of start
	joins  []join
	ofLink []*mark // nil for what is no word
	total  int     // of marks, with the hidden
	timed  bool
}

func summarise(l *lattice.Lattice, options Options) *summary {
	positions := l.Positions()
	s := &summary{ofLink: make([]*mark, len(l.Links)), timed: slices.Equal(positions, l.Times)}
	marks := s.merge(l, positions, options)
	for i, entity := range options.Entities {
		for _, link := range entity.Links {
			if m := s.ofLink[link]; m != nil && (m.entity == nil || entity.Confidence > m.entity.Confidence) {
				m.entity = &options.Entities[i]
			}
		}
	}
	slices.SortStableFunc(marks, func(a, b *mark) int { return cmp.Compare(b.posterior, a.posterior) })
	others := 0
	for _, m := range marks {
		if m.best || m.entity != nil {
			s.marks = append(s.marks, m)
		} else if m.posterior >= options.MinPosterior && (options.MaxWords <= 0 || others < options.MaxWords) {
			s.marks, others = append(s.marks, m), others+1
		}
	}
	slices.SortStableFunc(s.marks, func(a, b *mark) int { return cmp.Compare(a.start, b.start) })
	for number, m := range s.marks {
		m.number = number
	}
	s.total, s.joins = len(marks), s.connect(l, options)
	return s
}

// merge gives each link to a mark of its word that holds the link's middle. Links that follow each other on a
// path may both lie there, so a mark's posterior is an expected count, and is capped at one.
func (s *summary) merge(l *lattice.Lattice, positions []float64, options Options) (marks []*mark) {
	byWord := make([][]*mark, len(l.Words)) // in order of start
	add := func(index int32, best bool) {
		link := l.Links[index]
		if l.Kinds[link.Word] != lattice.Word || s.ofLink[index] != nil {
			return
		}
		start, end, known := positions[link.From], positions[link.To], byWord[link.Word]
		middle := (start + end) / 2
		at, found := slices.BinarySearchFunc(known, middle, func(m *mark, time float64) int { return cmp.Compare(m.start, time) })
		switch {
		case !best && found:
			s.ofLink[index] = known[at]
		case !best && at > 0 && middle <= known[at-1].end:
			s.ofLink[index] = known[at-1]
		case !best && at < len(known) && known[at].start+known[at].end <= 2*end: // the link holds the mark's middle
			s.ofLink[index] = known[at]
		default:
			m := &mark{word: printable(l.Words[link.Word]), start: start, end: end, best: best, number: hidden}
			for at > 0 && known[at-1].start > start {
				at--
			}
			s.ofLink[index], byWord[link.Word], marks = m, slices.Insert(known, at, m), append(marks, m)
		}
		s.ofLink[index].posterior = min(s.ofLink[index].posterior+options.Posteriors[index], 1)
	}
	for _, link := range options.Best {
		add(link, true)
	}
	for _, link := range mostProbableFirst(options.Posteriors) {
		add(link, false)
	}
	return marks
}

func mostProbableFirst(posteriors []float64) []int32 {
	links := make([]int32, len(posteriors))
	for i := range links {
		links[i] = int32(i)
	}
	slices.SortFunc(links, func(a, b int32) int { return cmp.Or(cmp.Compare(posteriors[b], posteriors[a]), cmp.Compare(a, b)) })
	return links
}

// connect keeps the probable joins, the best path's, and each mark's strongest on either side.
func (s *summary) connect(l *lattice.Lattice, options Options) []join {
	flows, onBest := s.flows(l, options.Posteriors), map[[2]int]bool{}
	var previous *mark
	for _, link := range options.Best {
		if m := s.ofLink[link]; m != nil {
			if previous != nil {
				pair := [2]int{previous.number, m.number}
				onBest[pair] = true
				flows[pair] += 0 // it is drawn even if nothing flows along it
			}
			previous = m
		}
	}
	pairs := slices.SortedFunc(maps.Keys(flows), func(a, b [2]int) int {
		return cmp.Or(cmp.Compare(flows[b], flows[a]), slices.Compare(a[:], b[:]))
	})
	var joins []join
	left, entered := make([]bool, len(s.marks)), make([]bool, len(s.marks))
	for _, pair := range pairs {
		from, to := pair[0], pair[1]
		if from != to && (onBest[pair] || flows[pair] >= options.MinPosterior || !left[from] || !entered[to]) {
			joins = append(joins, join{s.marks[from], s.marks[to], min(flows[pair], 1), onBest[pair]})
			left[from], entered[to] = true, true
		}
	}
	slices.Reverse(joins) // so that the strongest are drawn on top
	return joins
}

// flows returns the probability of each pair of shown marks, by carrying the last mark across silence.
func (s *summary) flows(l *lattice.Lattice, posteriors []float64) map[[2]int]float64 {
	const negligible = 1e-9 // or a run of optional words would carry every mark to its end
	flows, arriving := map[[2]int]float64{}, make([]map[int]float64, l.NumNodes())
	arrive := func(node int32, number int, mass float64) {
		if arriving[node] == nil {
			arriving[node] = map[int]float64{}
		}
		arriving[node][number] += mass
	}
	for node := range l.End() {
		total := 0.0
		for _, posterior := range posteriors[l.First[node]:l.First[node+1]] {
			total += posterior
		}
		for i := l.First[node]; i < l.First[node+1] && total > 0; i++ {
			m := s.ofLink[i]
			if m != nil && m.number == hidden {
				continue
			}
			for number, mass := range arriving[node] {
				mass *= posteriors[i] / total
				if m != nil {
					flows[[2]int{number, m.number}] += mass
				} else if mass > negligible {
					arrive(l.Links[i].To, number, mass)
				}
			}
			if m != nil {
				arrive(l.Links[i].To, m.number, posteriors[i])
			}
		}
		arriving[node] = nil
	}
	return flows
}
