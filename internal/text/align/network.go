package align

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A Text is a transcript in which some stretches may be worded in several ways.
type Text []Item

// An Item is a word, or else a choice among alternatives. An alternative may be empty.
type Item struct {
	Word         string
	Optional     bool // leaving the word out is Correct
	Fragment     bool // "th-" matches any word that begins so, and "-ing" any that ends so
	Alternatives []Text
}

// Limits that keep one alignment under a minute. A hundred thousand words are ten hours of speech.
const (
	maxWords          = 100_000
	maxWordsInChoices = 25_000
)

// Texts aligns the wordings of two texts that agree best, as sclite -D does.
// For n and m words it takes O(n × m) time and O(√n × m) memory, and is Words where there is no choice.
func Texts(reference, hypothesis Text) ([]Edit, error) {
	if longest := max(len(reference), len(hypothesis)); longest > maxWords {
		return nil, fmt.Errorf("%d words are past the limit of %d for one utterance", longest, maxWords)
	}
	if !slices.ContainsFunc(reference, Item.isChoice) && !slices.ContainsFunc(hypothesis, Item.isChoice) {
		return Words(reference.words(), hypothesis.words()), nil
	}
	numbers := numbering{}
	said, heard := newNetwork(reference, numbers), newNetwork(hypothesis, numbers)
	if said.size()*heard.size() > maxWordsInChoices*maxWordsInChoices {
		return nil, fmt.Errorf("the utterance is past the limit of %d words for one with alternatives or optional words",
			maxWordsInChoices)
	}
	t := newProduct(said, heard)
	for block := 0; block*t.block < len(t.rows); block++ {
		t.fill(block)
	}
	return t.trace(), nil
}

func (item Item) isChoice() bool { return item.Optional || item.Fragment || item.Alternatives != nil }

func (text Text) words() []string {
	words := make([]string, len(text))
	for i, item := range text {
		words[i] = item.Word
	}
	return words
}

// Costs are single precision, as in sclite, because its rounding settles some ties.
const (
	optionalCost = 2
	emptyCost    = 0.001
)

// A network lists arcs so that each comes after those that lead to it. The first and last only mark its ends.
type network []arc

type arc struct {
	word   int32
	skip   float32 // the cost of pairing it with nothing
	before []int
	item   *Item // nil unless it is a word
}

func newNetwork(text Text, numbers numbering) network {
	arcs := network{{}}
	last := arcs.add(text, []int{0}, numbers)
	return append(arcs, arc{before: last})
}

// size counts each arc once for every arc that leads to it.
func (arcs *network) size() (size float64) {
	for _, arc := range *arcs {
		size += float64(len(arc.before))
	}
	return size
}

// add puts text after some arcs, and returns the arcs that end it.
func (arcs *network) add(text Text, before []int, numbers numbering) []int {
	for i, item := range text {
		if item.Alternatives == nil {
			next := arc{numbers.of(item.Word), gapCost, before, &text[i]}
			if item.Optional {
				next.skip = optionalCost
			}
			before, *arcs = []int{len(*arcs)}, append(*arcs, next)
			continue
		}
		var ends []int
		for _, alternative := range item.Alternatives {
			if len(alternative) == 0 {
				ends, *arcs = append(ends, len(*arcs)), append(*arcs, arc{-1, emptyCost, before, nil})
			} else {
				ends = append(ends, arcs.add(alternative, before, numbers)...)
			}
		}
		before = ends
	}
	return before
}

// A product holds the cost of reaching each pair of arcs, in a row for each arc of the reference.
// A row that a later block needs is kept; the others share memory, and are filled again for the trace.
type product struct {
	reference, hypothesis network
	rows                  [][]float32
	block, filled         int
}

func newProduct(reference, hypothesis network) *product {
	t := &product{reference, hypothesis, make([][]float32, len(reference)-1), blockSize(len(reference)), 0}
	width := len(hypothesis) - 1
	for i, arc := range reference {
		for _, earlier := range arc.before {
			if t.rows[earlier] == nil && (earlier/t.block < i/t.block || i == len(t.rows)) {
				t.rows[earlier] = make([]float32, width)
			}
		}
	}
	shared := make([]float32, t.block*width)
	for i, row := range t.rows {
		if row == nil {
			t.rows[i] = shared[i%t.block*width:][:width]
		}
	}
	return t
}

func (t *product) fill(block int) {
	t.filled = block
	for i := block * t.block; i < min((block+1)*t.block, len(t.rows)); i++ {
		for j := range t.rows[i] {
			t.rows[i][j] = t.arrive(i, j).cost
		}
	}
}

// A cell is a pair of arcs with a cost.
type cell struct {
	cost float32
	i, j int
}

// cheapest returns the first of the cheapest cells in the given rows and columns.
func (t *product) cheapest(rows, columns []int) cell {
	best := cell{cost: math.MaxFloat32}
	for _, i := range rows {
		for _, j := range columns {
			if cost := t.rows[i][j]; cost < best.cost {
				best = cell{cost, i, j}
			}
		}
	}
	return best
}

// arrive returns the cost of a pair of arcs, and the pair before it.
func (t *product) arrive(i, j int) cell {
	if i == 0 && j == 0 {
		return cell{}
	}
	said, heard := &t.reference[i], &t.hypothesis[j]
	pair := t.cheapest(said.before, heard.before)
	deletion, insertion := t.cheapest(said.before, []int{j}), t.cheapest([]int{i}, heard.before)
	if !said.matches(heard) {
		pair.cost += substitutionCost
	}
	deletion.cost += said.skip
	insertion.cost += heard.skip
	switch {
	case pair.cost <= deletion.cost && pair.cost <= insertion.cost:
		return pair
	case deletion.cost < insertion.cost:
		return deletion
	}
	return insertion
}

func (t *product) trace() []Edit {
	var edits []Edit
	at := t.cheapest(t.reference[len(t.reference)-1].before, t.hypothesis[len(t.hypothesis)-1].before)
	for at.i > 0 || at.j > 0 {
		if at.i/t.block != t.filled {
			t.fill(at.i / t.block)
		}
		said, heard, from := t.reference[at.i], t.hypothesis[at.j], t.arrive(at.i, at.j)
		switch {
		case from.j == at.j:
			edits = said.appendSkip(edits, Deletion)
		case from.i == at.i:
			edits = heard.appendSkip(edits, Insertion)
		case said.matches(&heard):
			edits = append(edits, Correct)
		default:
			edits = append(edits, Substitution)
		}
		at = from
	}
	slices.Reverse(edits)
	return edits
}

func (a arc) appendSkip(edits []Edit, gap Edit) []Edit {
	switch a.skip {
	case emptyCost:
		return edits
	case optionalCost:
		return append(edits, Correct)
	}
	return append(edits, gap)
}

func (a *arc) matches(other *arc) bool {
	if a.item == nil || other.item == nil {
		return false
	}
	return a.word == other.word || a.item.isPartOf(other.item.Word) || other.item.isPartOf(a.item.Word)
}

func (item *Item) isPartOf(word string) bool {
	if !item.Fragment {
		return false
	}
	if ending, ok := strings.CutPrefix(item.Word, "-"); ok {
		return strings.HasSuffix(word, ending)
	}
	return strings.HasPrefix(word, strings.TrimSuffix(item.Word, "-"))
}

// MarkFragments makes a Fragment of each word that begins or ends with a hyphen, as sclite -F does.
func (text Text) MarkFragments() {
	for i, item := range text {
		text[i].Fragment = len(item.Word) > 1 && (item.Word[0] == '-' || item.Word[len(item.Word)-1] == '-')
		for _, alternative := range item.Alternatives {
			alternative.MarkFragments()
		}
	}
}

// Plain returns a text without alternatives.
func Plain(words []string) Text {
	text := make(Text, len(words))
	for i, word := range words {
		text[i].Word = word
	}
	return text
}
