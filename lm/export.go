package lm

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/lattent/lattent/fst"
)

// grams recovers the model's n-grams, by order, then by history, then by label.
// The shortest path from the root to a state spells its history, so a breadth-first walk meets each one first there.
func (m *Model) grams() ([]gram, []uint8) {
	type visit struct {
		state fst.State
		node  uint32
	}
	grams, orders := make([]gram, 1), make([]uint8, 1)
	seen := map[fst.State]bool{root: true}
	var arcs []fst.Arc
	for queue := []visit{{root, 0}}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		arcs = slices.AppendSeq(arcs[:0], m.automaton.Arcs(from.state))
		slices.SortFunc(arcs, func(x, y fst.Arc) int { return cmp.Compare(x.Label, y.Label) })
		for _, arc := range arcs {
			if m.facts.Closed && arc.Label == unknownLabel {
				continue
			}
			g := gram{from.node, arc.Label, arc.Weight, 0}
			if !seen[arc.To] {
				g.backoff, _, _ = m.automaton.Failure(arc.To)
				seen[arc.To], queue = true, append(queue, visit{arc.To, uint32(len(grams))})
			}
			grams, orders = append(grams, g), append(orders, orders[from.node]+1)
		}
	}
	return grams, orders
}

// WriteARPA writes the model as ARPA text.
func (m *Model) WriteARPA(w io.Writer) error {
	grams, orders := m.grams()
	counts := make([]int, orders[len(orders)-1])
	isHistory := make([]bool, len(grams))
	for node, order := range orders[1:] {
		counts[order-1]++
		isHistory[grams[node+1].history] = true
	}
	out := bufio.NewWriter(w)
	out.WriteString("\\data\\\n")
	for order, count := range counts {
		fmt.Fprintf(out, "ngram %d=%d\n", order+1, count)
	}
	names := m.vocabulary.Names()
	var appendWords func(line []byte, node uint32) []byte
	appendWords = func(line []byte, node uint32) []byte {
		if history := grams[node].history; history != 0 {
			line = append(appendWords(line, history), ' ')
		}
		return append(line, names[grams[node].word]...)
	}
	for node := uint32(1); int(node) < len(grams); node++ {
		if orders[node] != orders[node-1] {
			fmt.Fprintf(out, "\n\\%d-grams:\n", orders[node])
		}
		line := appendWords(append(appendLog10(out.AvailableBuffer(), grams[node].score), '\t'), node)
		if isHistory[node] || grams[node].backoff != 0 {
			line = appendLog10(append(line, '\t'), grams[node].backoff)
		}
		out.Write(append(line, '\n'))
	}
	out.WriteString("\n\\end\\\n")
	return out.Flush()
}

// appendLog10 keeps six decimals, so that a value read from ARPA text is written as it was.
func appendLog10(line []byte, score float32) []byte {
	digits := 1e6
	if math.Abs(float64(score)) >= 16 { // past the precision of a float32
		digits = 1e4
	}
	return strconv.AppendFloat(line, math.Round(float64(score)/math.Ln10*digits)/digits+0, 'f', -1, 64)
}
