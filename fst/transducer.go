package fst

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Two labels of a transducer stand for no one symbol.
const (
	// Epsilon reads or writes nothing.
	Epsilon Label = 0
	// Other reads any label that its state has no transition for, as OpenFst's rho does. As an output it writes
	// the label that was read.
	Other Label = math.MaxUint32
)

// A Transition of a transducer reads one label and writes another.
type Transition struct {
	In, Out Label
	Weight  float32
	To      State
}

// A Machine is a weighted transducer, stored or made on demand.
type Machine interface {
	Start() State
	// Final returns the final weight of a state, or -Inf.
	Final(State) float32
	// Transitions returns those that leave a state, in order of In. The caller must not change them.
	Transitions(State) []Transition
}

// A Transducer is a stored Machine with no cycle that reads nothing. It is safe for concurrent use.
type Transducer struct {
	start       State
	finals      []float32
	first       []int // the transitions of state s are transitions[first[s]:first[s+1]]
	transitions []Transition
	heights     []uint32 // of each state: the most transitions in a row from it that read nothing
}

// A Listing is a transducer as a file gives it, to be changed at will and then compiled.
type Listing struct {
	Start  State
	Finals []float32 // of each state
	// Transitions are in any order, each with its source in From.
	Transitions []Transition
	From        []State
	// Inputs and Outputs name the labels, if the file does.
	Inputs, Outputs map[Label]string
}

var impossible = float32(math.Inf(-1))

// Compile checks and sorts the transitions, in O(transitions × log(those of one state)) time. It drops those whose
// weight is -Inf. With no states, the transducer accepts nothing.
func (l *Listing) Compile() (*Transducer, error) {
	if len(l.Finals) == 0 && len(l.Transitions) == 0 {
		l = &Listing{Finals: []float32{impossible}}
	}
	if err := l.check(); err != nil {
		return nil, err
	}
	t := &Transducer{start: l.Start, finals: slices.Clone(l.Finals), first: make([]int, len(l.Finals)+2)}
	next := t.first[1:]
	for i, from := range l.From {
		if l.Transitions[i].Weight != impossible {
			next[from+1]++
		}
	}
	for state := range l.Finals {
		next[state+1] += next[state]
	}
	t.transitions = make([]Transition, next[len(l.Finals)])
	for i, from := range l.From {
		if l.Transitions[i].Weight != impossible {
			t.transitions[next[from]] = l.Transitions[i]
			next[from]++
		}
	}
	for state := range t.finals {
		sortByInput(t.Transitions(State(state)))
	}
	if err := t.measureHeights(); err != nil {
		return nil, err
	}
	return t, nil
}

func (l *Listing) check() error {
	states := len(l.Finals)
	if len(l.From) != len(l.Transitions) {
		return fmt.Errorf("there are %d sources for %d transitions", len(l.From), len(l.Transitions))
	}
	if int(l.Start) >= states {
		return fmt.Errorf("the start state %d is not among the %d states", l.Start, states)
	}
	for state, weight := range l.Finals {
		if !(weight <= math.MaxFloat32) {
			return fmt.Errorf("the final weight of state %d is NaN or infinitely good", state)
		}
	}
	for i, t := range l.Transitions {
		switch from := l.From[i]; {
		case int(max(from, t.To)) >= states:
			return fmt.Errorf("an arc leads from state %d to state %d, and there are %d states", from, t.To, states)
		case !(t.Weight <= math.MaxFloat32):
			return fmt.Errorf("the weight of an arc from state %d is NaN or infinitely good", from)
		case t.Out == Other && t.In == Epsilon:
			return fmt.Errorf("an arc from state %d is to write the label that it reads, and reads none", from)
		}
	}
	return nil
}

func sortByInput(transitions []Transition) {
	byInput := func(a, b Transition) int { return cmp.Compare(a.In, b.In) }
	if !slices.IsSortedFunc(transitions, byInput) {
		slices.SortStableFunc(transitions, byInput)
	}
}

// measureHeights is a depth-first search with its own stack, since a chain may be millions long.
func (t *Transducer) measureHeights() error {
	const unseen, open, done = 0, 1, 2
	type visit struct {
		state State
		next  int // of its transitions
	}
	t.heights = make([]uint32, len(t.finals))
	marks := make([]uint8, len(t.finals))
	var stack []visit
	for root := range marks {
		if marks[root] == unseen {
			stack = append(stack, visit{state: State(root)})
		}
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			rest := t.Transitions(top.state)[top.next:]
			marks[top.state] = open
			switch {
			case len(rest) == 0 || rest[0].In != Epsilon:
				marks[top.state], stack = done, stack[:len(stack)-1]
			case marks[rest[0].To] == open:
				return fmt.Errorf("there is an epsilon cycle through state %d; remove it with fstrmepsilon", rest[0].To)
			case marks[rest[0].To] == unseen:
				stack = append(stack, visit{state: rest[0].To})
			default:
				t.heights[top.state] = max(t.heights[top.state], t.heights[rest[0].To]+1)
				top.next++
			}
		}
	}
	return nil
}

// NumStates returns the number of states, which are numbered from zero.
func (t *Transducer) NumStates() int { return len(t.finals) }

// Start implements Machine.
func (t *Transducer) Start() State { return t.start }

// Final implements Machine.
func (t *Transducer) Final(s State) float32 { return t.finals[s] }

// Transitions implements Machine.
func (t *Transducer) Transitions(s State) []Transition { return t.transitions[t.first[s]:t.first[s+1]] }

// reading returns those of a state's transitions that read a label.
func reading(transitions []Transition, label Label) []Transition {
	first := 0
	for end := len(transitions); first < end; {
		if middle := (first + end) / 2; transitions[middle].In < label {
			first = middle + 1
		} else {
			end = middle
		}
	}
	end := first
	for end < len(transitions) && transitions[end].In == label {
		end++
	}
	if first == end && label != Epsilon && first < len(transitions) && transitions[len(transitions)-1].In == Other {
		return reading(transitions, Other)
	}
	return transitions[first:end]
}
