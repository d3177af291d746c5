package lattice

import "math"

// RemoveNulls returns the lattice without links of the kind Null; fillers and markers stay. Nulls give their scores
// and their time to the link after them, or at the end to the link before. Of several runs of nulls between two
// nodes, the best under scores is kept. One null is left if a path holds nothing else. Posteriors are dropped.
//
// This is epsilon removal (Mohri, 2002). The time is that of the result, which is O(nodes × links) at worst: as
// soon as it passes limit links, or the runs of nulls pass 16 nodes for each link allowed, the error is ErrLimit.
func (l *Lattice) RemoveNulls(scores []float64, limit int) (*Lattice, error) {
	l = l.withFixedLM()
	s := subsets{l: l, losses: l.losses(scores), beam: math.MaxFloat64}
	s.silent[Null] = true
	b, budget, endings := reshape(l), l.newBudget("null removal", limit), s.endings()
	b.addNodesOf(l)
	var closure []token
	add := func(from int32, link Link, origin int32, nulls token) {
		link.From = from
		link.Acoustic += float32(nulls.acoustic)
		link.LM += float32(nulls.lm)
		b.addCopy(link, l, origin)
		if l.Transitions == nil {
			return
		}
		ids, _ := l.transitionsTo(closure, l.Links[origin].From)
		ids = append(ids, l.Transitions[origin]...)
		if link.To == l.End() {
			ids = append(ids, l.transitionsFrom(endings, l.Links[origin].To)...)
		}
		b.SetTransitions(len(b.links)-1, ids)
	}
	if endings[0].node == l.End() && l.End() != 0 {
		b.AddLink(Link{To: l.End(), Acoustic: float32(endings[0].acoustic), LM: float32(endings[0].lm)})
		if l.Transitions != nil {
			b.SetTransitions(0, l.transitionsFrom(endings, 0))
		}
	}
	reached, leadsOn := make([]bool, l.NumNodes()), l.leadsPastNulls()
	reached[0] = true
	for node := range l.End() {
		if !reached[node] {
			continue
		}
		closure = s.closure([]token{{node: node}}, closure)
		for _, nulls := range closure {
			for i, link := range l.Leaving(nulls.node) {
				if l.Kinds[link.Word] == Null {
					continue
				}
				origin := l.First[nulls.node] + int32(i)
				if leadsOn[link.To] {
					reached[link.To] = true
					add(node, link, origin, nulls)
				}
				if ending := endings[link.To]; ending.node == l.End() {
					link.To = l.End()
					add(node, link, origin, token{acoustic: nulls.acoustic + ending.acoustic, lm: nulls.lm + ending.lm})
				}
			}
		}
		if err := budget.spend(len(b.links), len(closure)); err != nil {
			return nil, err
		}
	}
	return b.Build(0, l.End())
}

// endings returns the best silent way from each node to the end. Where there is none, the token's node is -1.
func (s *subsets) endings() []token {
	endings := make([]token, s.l.NumNodes())
	endings[s.l.End()].node = s.l.End()
	for node := s.l.End() - 1; node >= 0; node-- {
		endings[node] = token{node: -1, loss: math.Inf(1)}
		for via := s.l.First[node]; via < s.l.First[node+1]; via++ {
			if link := s.l.Links[via]; s.silent[s.l.Kinds[link.Word]] {
				if ending := s.follow(endings[link.To], via); ending.loss < endings[node].loss {
					ending.node = s.l.End()
					endings[node] = ending
				}
			}
		}
	}
	return endings
}

// leadsPastNulls tells for each node whether anything but nulls can follow it.
func (l *Lattice) leadsPastNulls() []bool {
	leads := make([]bool, l.NumNodes())
	for i := len(l.Links) - 1; i >= 0; i-- {
		link := l.Links[i]
		leads[link.From] = leads[link.From] || leads[link.To] || l.Kinds[link.Word] != Null
	}
	return leads
}
