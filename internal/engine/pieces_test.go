package engine

import (
	"fmt"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// inARow joins the example lattices end to end, some times over.
func inARow(times int) *lattice.Lattice {
	var b lattice.Builder
	end, now := b.AddNode(0), 0.0
	for range times {
		for l, err := range formats.Walk([]string{testenv.Root("testdata/lattices")}, formats.Options{}) {
			b.Header = must(l, err).Header
			first := end
			for _, time := range l.Times[1:] {
				end = b.AddNode(now + time)
			}
			for _, link := range l.Links {
				link.From, link.To, link.Word = link.From+first, link.To+first, b.Word(l.Words[link.Word])
				b.AddLink(link)
			}
			now += l.Times[l.End()]
		}
	}
	return must(b.Build(0, end))
}

func TestPiecesGiveWhatAWholeSearchDoes(t *testing.T) {
	l, model := inARow(4), must(English())
	whole := must(New(Config{Model: model, ForTraining: true}).Decode(l))
	pieces := must(New(Config{Model: model}).Decode(l))
	if len(whole.Words) <= longestPiece || pieces.Stats.Tokens == whole.Stats.Tokens {
		t.Fatalf("%d words are not cut", len(whole.Words))
	}
	words, entities := map[string]int{}, map[string]int{}
	for sign, u := range map[int]*Hypothesis{1: whole, -1: pieces} {
		for _, word := range u.Words {
			words[fmt.Sprint(word.Text, word.Link)] += sign
		}
		for _, e := range u.Entities {
			entities[fmt.Sprint(e.Type, e.Text, u.Words[e.First].Link)] += sign
		}
	}
	for name, counts := range map[string]map[string]int{"words": words, "entities": entities} {
		differing := 0
		for _, count := range counts {
			differing += count * count
		}
		if 100*differing > map[string]int{"words": 2, "entities": 5}[name]*len(counts) { // a change counts twice, and other paths are drawn
			t.Errorf("%d of %d %s differ", differing, len(counts), name)
		}
	}
}
