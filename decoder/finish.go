package decoder

import (
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// finish ends the sentence, which merges all tokens into one.
func (d *search) finish(here span) span {
	if d.classes != nil && here.first < here.end {
		here.end = d.closeClasses(here, math.Inf(-1)).end
	}
	d.startSet()
	for from := here.first; from < here.end; from++ {
		t := d.tokens[from]
		if t.class != lm.Outside {
			continue
		}
		if d.words != nil {
			t.score += d.WordLM * float64(d.words.step(t.words, fst.Final).weight)
		}
		if d.classes != nil {
			t.score += d.EntityLM * float64(d.classes[lm.Outside].step(t.outside, fst.Final).weight)
		}
		if t.score > math.Inf(-1) {
			d.offer(state{}, t.score, from, endsSentence)
		}
	}
	return d.endSet()
}

func (d *search) traceBack(last int32) []pathStep {
	d.path = d.path[:0]
	for t := &d.tokens[last]; t.previous != 0; t = &d.tokens[t.previous] {
		if t.via >= 0 {
			d.path = append(d.path, pathStep{link: t.via, class: int(t.class)})
		} else if t.via == opensClass {
			d.path[len(d.path)-1].opens = true
		}
	}
	slices.Reverse(d.path)
	return d.path
}
