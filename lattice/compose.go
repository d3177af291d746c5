package lattice

import (
	"math"

	"github.com/lattent/lattent/fst"
)

// Compose returns the lattice of what a transducer writes for the paths of l. The transducer's labels are those of
// symbols, whose label 0 is the empty word; fst.Other reads the words that it lacks. Weight × the transducer's weight
// is added to Link.LM. If it accepts no path, the error is ErrNoPath.
//
// Nulls, sentence markers and the fillers that symbols lacks pass by the transducer. A link keeps its times, scores and
// alignment under its new word, and a word that is inserted takes no time. Posteriors are dropped. The time is
// O(links before trimming); past limit of those the error is ErrLimit.
func (l *Lattice) Compose(t fst.Machine, symbols *fst.Symbols, weight float64, limit int) (*Lattice, error) {
	l = l.withFixedLM()
	c := composer{l: l, symbols: symbols, out: reshape(l), labels: make([]fst.Label, len(l.Words))}
	for word, text := range l.Words {
		label, known := symbols.Find(text)
		switch kind := l.Kinds[word]; {
		case known && (kind == Word || kind == Filler):
			c.labels[word] = label
		case kind == Word:
			c.labels[word] = fst.Label(symbols.Len() + word)
		}
	}
	c.out.Written = false // the words are no longer the producer's
	product, budget := fst.Compose(&c, t), l.newBudget("composition", limit)
	c.nodes = []int32{0}
	c.out.AddNode(l.time(0))
	var finals []Link
	for state := fst.State(0); int(state) < len(c.nodes); state++ {
		for _, transition := range product.Transitions(state) {
			c.addLink(state, transition, float32(weight*float64(transition.Weight)))
		}
		if final := float64(product.Final(state)); !math.IsInf(final, -1) {
			finals = append(finals, Link{From: int32(state), LM: float32(weight * final), Posterior: 1})
		}
		if err := budget.spend(len(c.out.links), 0); err != nil {
			return nil, err
		}
	}
	return c.finish(finals)
}

// A composer is the lattice as a machine, which reads the number of each link, plus one, and writes its word.
// So each transition of the product says which link it came from.
type composer struct {
	l           *Lattice
	symbols     *fst.Symbols
	labels      []fst.Label // of each word
	transitions []fst.Transition
	out         *Builder
	nodes       []int32 // of each state of the product: its node in l
}

func (c *composer) Start() fst.State { return 0 }

func (c *composer) Final(node fst.State) float32 {
	if int32(node) == c.l.End() {
		return 0
	}
	return float32(math.Inf(-1))
}

func (c *composer) Transitions(node fst.State) []fst.Transition {
	c.transitions = c.transitions[:0]
	for i, link := range c.l.Leaving(int32(node)) {
		c.transitions = append(c.transitions, fst.Transition{In: fst.Label(c.l.First[node]) + fst.Label(i) + 1, Out: c.labels[link.Word], To: fst.State(link.To)})
	}
	return c.transitions
}

func (c *composer) addLink(from fst.State, t fst.Transition, score float32) {
	origin, link := int32(t.In)-1, Link{To: c.nodes[from], Posterior: 1}
	if origin >= 0 {
		link = c.l.Links[origin]
	}
	for int(t.To) >= len(c.nodes) {
		c.nodes = append(c.nodes, 0)
		c.out.AddNode(math.NaN())
	}
	c.nodes[t.To] = link.To
	c.out.SetTime(int32(t.To), c.l.time(link.To))
	if t.Out != c.labels[link.Word] {
		link.Word = 0
		if t.Out != fst.Epsilon {
			link.Word = c.out.Word(c.symbols.Name(t.Out))
		}
	}
	link.From, link.To, link.LM = int32(from), int32(t.To), link.LM+score
	c.add(link, origin)
}

func (c *composer) add(link Link, origin int32) {
	c.out.HasLM = c.out.HasLM || link.LM != 0
	if origin >= 0 {
		c.out.addCopy(link, c.l, origin)
		return
	}
	if !c.out.HasPosteriors {
		link.Posterior = 0
	}
	c.out.AddLink(link)
}

func (c *composer) finish(finals []Link) (*Lattice, error) {
	if len(finals) == 1 && finals[0].LM == 0 {
		return c.out.Build(0, finals[0].From)
	}
	end := c.out.AddNode(c.l.time(c.l.End()))
	for _, link := range finals {
		link.To = end
		c.add(link, -1)
	}
	return c.out.Build(0, end)
}
