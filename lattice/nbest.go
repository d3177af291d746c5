package lattice

import (
	"cmp"
	"container/heap"
	"slices"
)

// NBest returns the best path of each of the n best word strings, best first, or of all if there are fewer.
// Strings that differ only in fillers and markers are the same string. Scores within 10^-7 a link count as tied.
//
// It searches the determinised lattice and builds only the states that it visits (Mohri and Riley, 2002), so
// duplicates cost nothing. Each string is one walk to the end with no backtracking, even among ties. The time is
// O(links + n × words × links out of one subset), for each doubling of a beam that starts narrow.
func (l *Lattice) NBest(scores []float64, n int) []Path {
	if n <= 0 {
		return nil
	}
	const firstBeam = 4
	for beam := float64(firstBeam); ; beam *= 2 {
		search := nBestSearch{subsets: l.newSubsets(scores, beam), states: map[string]*nBestState{}}
		search.run(n)
		if len(search.walks) == n || !search.pruned {
			paths := make([]Path, len(search.walks))
			for i, walk := range search.walks {
				paths[i], search.walks[i] = search.trace(walk), nil
			}
			return paths
		}
	}
}

type nBestSearch struct {
	*subsets
	states map[string]*nBestState
	walks  [][]*nBestArc // the strings found
	queue  detours
}

// An nBestState is a state of the determinised lattice.
type nBestState struct {
	closure []token
	arcs    []nBestArc // best first
}

type nBestArc struct {
	branch
	from, to *nBestState // to is nil until the arc is taken
	worse    *nBestArc   // the next best from the same state
}

// A detour follows an earlier walk for some steps, then takes another arc, and from there the best ones.
type detour struct {
	loss   float64
	shared []*nBestArc
	arc    *nBestArc
}

func (s *nBestSearch) run(n int) {
	s.queue = detours{{arc: &s.state([]token{{}}).arcs[0]}}
	ceiling := s.beam
	for len(s.queue) > 0 && len(s.walks) < n {
		taken := heap.Pop(&s.queue).(detour)
		walk := s.walk(taken)
		s.walks = append(s.walks, walk)
		for step := len(taken.shared); step < len(walk); step++ {
			if arc := walk[step]; arc.worse != nil {
				if loss := taken.loss - arc.best.loss + arc.worse.best.loss; s.within(loss) && loss <= ceiling {
					heap.Push(&s.queue, detour{loss, walk[:step], arc.worse})
				}
			}
		}
		// No more detours can be taken than strings are wanted. A sorted slice is still a heap.
		if wanted := n - len(s.walks); len(s.queue)/2 > wanted {
			slices.SortStableFunc(s.queue, func(a, b detour) int { return cmp.Compare(a.loss, b.loss) })
			s.queue, ceiling = s.queue[:wanted], s.queue[wanted].loss
		}
	}
}

func (s *nBestSearch) walk(d detour) []*nBestArc {
	walk := append(slices.Clip(d.shared), d.arc)
	for arc := d.arc; arc.word != 0; {
		if arc.to == nil {
			arc.to = s.state(arc.tokens)
		}
		arc = &arc.to.arcs[0]
		walk = append(walk, arc)
	}
	return walk
}

func (s *nBestSearch) state(tokens []token) *nBestState {
	key := s.identify(tokens)
	if state := s.states[string(key)]; state != nil {
		return state
	}
	state := &nBestState{closure: s.closure(tokens, nil)}
	s.states[string(key)] = state
	branches := s.branches(state.closure)
	slices.SortStableFunc(branches, func(a, b branch) int { return cmp.Compare(a.best.loss, b.best.loss) })
	state.arcs = make([]nBestArc, len(branches))
	for i, b := range branches {
		state.arcs[i] = (nBestArc{branch: b, from: state})
		if i > 0 {
			state.arcs[i-1].worse = &state.arcs[i]
		}
	}
	return state
}

// trace follows the tokens of a walk back from the end.
func (s *nBestSearch) trace(walk []*nBestArc) Path {
	path, node := make(Path, 0, len(walk)+2), s.l.End()
	back := func(tokens []token) bool {
		at, _ := findToken(tokens, node)
		via := tokens[at].via
		if via != entered {
			path, node = append(path, via), s.l.Links[via].From
		}
		return via != entered
	}
	for _, arc := range slices.Backward(walk) {
		if arc.word != 0 {
			back(arc.tokens)
		}
		for more := true; more; {
			more = back(arc.from.closure)
		}
	}
	slices.Reverse(path)
	return path
}

// detours is a heap with the smallest loss on top.
type detours []detour

func (d detours) Len() int           { return len(d) }
func (d detours) Less(i, j int) bool { return d[i].loss < d[j].loss }
func (d detours) Swap(i, j int)      { d[i], d[j] = d[j], d[i] }
func (d *detours) Push(x any)        { *d = append(*d, x.(detour)) }

func (d *detours) Pop() any {
	last := (*d)[len(*d)-1]
	*d = (*d)[:len(*d)-1]
	return last
}
