package decoder

import "github.com/lattent/lattent/lm"

// A tagged model is one automaton, so its tokens use only state.outside. They still open and close classes, which
// is how paths and posteriors tell entities. A token that has just closed one notes it in state.inside, and may not
// open it again at once: words in a row of one type are one entity, and must be counted once.

func (d *search) closeTagged(here span, floor float64) span {
	d.startSet()
	for from := here.first; from < here.end; from++ {
		if t := &d.tokens[from]; t.class != lm.Outside && t.score >= floor {
			d.offer(state{words: t.words, outside: t.outside, inside: uint32(t.class)}, t.score, from, closesClass)
		}
	}
	return d.endSet()
}

// readTagged is readJointly for a tagged model.
func (d *search) readTagged(e *entry, here, closed span, hopeful, floor float64) span {
	readings := d.lexicon.readings[e.readings:][:len(d.classes)]
	try := func(at state, class int32, score float64, from int32, via move) {
		found := d.classes[lm.Outside].step(at.outside, readings[class].Label)
		score += d.EntityLM * float64(found.weight)
		if score >= floor {
			d.offer(state{words: at.words, outside: found.next, class: class}, score, from, via)
			floor = max(floor, score-d.nearBeam)
		}
	}
	d.startSet()
	for _, tokens := range [2]span{here, closed} {
		for from := tokens.first; from < tokens.end; from++ {
			t := &d.tokens[from]
			at, before := t.state, t.score
			if before < hopeful {
				continue
			}
			if e.inWords {
				at, before = d.stepWords(t, e)
			}
			if score := before + d.EntityLM*float64(readings[at.class].Score); score >= floor {
				try(at, at.class, score, from, readsWord)
			}
			if at.class != lm.Outside {
				continue
			}
			for _, first := range d.lexicon.openings[e.openings:][:len(d.classes)-1] {
				score := before + d.EntityLM*(float64(first.score)+d.EntityBias)
				if score < floor {
					break
				}
				if uint32(first.class) != at.inside {
					try(at, first.class, score, from, opensClass)
				}
			}
		}
	}
	return d.endSet()
}
