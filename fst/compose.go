package fst

import "math"

// Compose returns the machine that feeds what a writes to b. Each pair of their paths that fit gives exactly one path,
// whose weight is their sum. A must not use the label Other.
//
// It is lazy (Mohri, Pereira and Riley, 2002): a state is made when a transition first leads to it, and takes
// O(a's transitions × log(b's)) time to leave. States are numbered from zero in that order. The result is for one goroutine.
func Compose(a, b Machine) Machine {
	c := &composition{a: a, b: b, numbers: map[pair]State{}}
	c.number(pair{a: a.Start(), b: b.Start()})
	return c
}

type composition struct {
	a, b    Machine
	pairs   []pair
	numbers map[pair]State
}

// Between two labels, either machine may move alone, and the moves could interleave in many ways. To give one path,
// all of a's come first.
type pair struct {
	a, b   State
	bMoved bool
}

func (c *composition) number(p pair) State {
	number, known := c.numbers[p]
	if !known {
		number = State(len(c.pairs))
		c.numbers[p], c.pairs = number, append(c.pairs, p)
	}
	return number
}

func (c *composition) Start() State { return 0 }

func (c *composition) Final(s State) float32 {
	return c.a.Final(c.pairs[s].a) + c.b.Final(c.pairs[s].b)
}

func (c *composition) Transitions(s State) (transitions []Transition) {
	from := c.pairs[s]
	ofA, ofB := c.a.Transitions(from.a), c.b.Transitions(from.b)
	silent := 0
	for _, first := range ofA {
		if first.Out == Epsilon {
			silent++
			if !from.bMoved {
				transitions = append(transitions, Transition{first.In, Epsilon, first.Weight, c.number(pair{first.To, from.b, false})})
			}
			continue
		}
		for _, second := range reading(ofB, first.Out) {
			if second.Out == Other {
				second.Out = first.Out
			}
			transitions = append(transitions, Transition{first.In, second.Out, first.Weight + second.Weight, c.number(pair{first.To, second.To, false})})
		}
	}
	if silent == len(ofA) && math.IsInf(float64(c.a.Final(from.a)), -1) {
		return transitions // after a move of b, a could neither go on nor end
	}
	for _, second := range reading(ofB, Epsilon) {
		transitions = append(transitions, Transition{Epsilon, second.Out, second.Weight, c.number(pair{from.a, second.To, silent > 0})})
	}
	sortByInput(transitions)
	return transitions
}
