package decoder

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// The functions here move a set of tokens through the models, and return the new set. A token is tried if its score
// is at least hopeful, and kept if it is then at least floor and within the near beam of the set's best.

// readWord moves tokens over a word in the word model alone.
func (d *search) readWord(e *entry, here span, hopeful, floor float64) span {
	d.startSet()
	for from := here.first; from < here.end; from++ {
		if t := &d.tokens[from]; t.score >= hopeful {
			if next, score := d.stepWords(t, e); score >= floor {
				d.offer(next, score, from, readsWord)
				floor = max(floor, score-d.wordBeam)
			}
		}
	}
	return d.endSet()
}

// expect overlaps the cache misses of a set's look-ups.
func (d *search) expect(e *entry, here span, hopeful float64) {
	if e.inWords && d.words.automaton != nil {
		for from := here.first; from < here.end; from++ {
			if t := &d.tokens[from]; t.score >= hopeful {
				d.words.automaton.ExpectStep(t.words, e.reading.Label)
			}
		}
	}
	if e.inEntities && !d.tagged {
		d.expectOutside(d.lexicon.readings[e.readings+lm.Outside].Label, here, hopeful)
	}
}

// expectOutside is for the entity model's largest automaton.
func (d *search) expectOutside(label fst.Label, tokens span, hopeful float64) {
	for from := tokens.first; from < tokens.end; from++ {
		if t := &d.tokens[from]; t.class == lm.Outside && t.score >= hopeful {
			d.classes[lm.Outside].automaton.ExpectStep(t.outside, label)
		}
	}
}

func (d *search) stepWords(t *token, e *entry) (state, float64) {
	found := d.words.stepWord(t.words, e)
	return state{found.next, t.outside, t.inside, t.class}, t.score + d.WordLM*(float64(found.weight)+float64(e.reading.Score))
}

// closeClasses ends the class of each token that is in one. The new tokens only ever read a word or end the
// sentence: if they could cross a silence too, one path would be counted twice.
func (d *search) closeClasses(here span, floor float64) span {
	if d.tagged {
		return d.closeTagged(here, floor)
	}
	d.startSet()
	for from := here.first; from < here.end; from++ {
		if t := &d.tokens[from]; t.class != lm.Outside {
			if score := t.score + d.EntityLM*float64(d.classes[t.class].step(t.inside, fst.Final).weight); score >= floor {
				d.offer(state{words: t.words, outside: t.outside}, score, from, closesClass)
			}
		}
	}
	return d.endSet()
}

// readJointly moves tokens over a word in both models: within the class that each is in, and into each new class.
func (d *search) readJointly(e *entry, here, closed span, hopeful, floor float64) span {
	readings := d.lexicon.readings[e.readings:][:len(d.classes)]
	d.expectOutside(readings[lm.Outside].Label, closed, hopeful)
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
			reading := readings[at.class]
			if score := before + d.EntityLM*float64(reading.Score); score > floor {
				next, weight := d.stepClass(at, reading.Label)
				score += d.EntityLM * float64(weight)
				if score >= floor {
					d.offer(next, score, from, readsWord)
					floor = max(floor, score-d.nearBeam)
				}
			}
			if at.class == lm.Outside {
				floor = d.openClasses(e, at, before, from, floor)
			}
		}
	}
	return d.endSet()
}

func (d *search) stepClass(s state, label fst.Label) (state, float32) {
	if s.class == lm.Outside {
		found := d.classes[lm.Outside].step(s.outside, label)
		return state{words: s.words, outside: found.next}, found.weight
	}
	found := d.classes[s.class].step(s.inside, label)
	return state{s.words, s.outside, found.next, s.class}, found.weight
}

// openClasses offers the word as the first of each class, and returns the raised floor.
func (d *search) openClasses(e *entry, at state, before float64, from int32, floor float64) float64 {
	entities, mostBias := d.lexicon.Entities, max(d.EntityBias, 0)
	for _, first := range d.lexicon.openings[e.openings:][:len(d.classes)-1] {
		if before+d.EntityLM*(float64(first.score)+mostBias) < floor {
			break
		}
		tag := d.classes[lm.Outside].step(at.outside, entities.Tag(int(first.class)))
		score := float64(first.score) + float64(tag.weight)
		if entities.Type(int(first.class)) != "" {
			score += d.EntityBias
		}
		score = before + d.EntityLM*score
		if score > floor {
			d.offer(state{at.words, tag.next, first.state, first.class}, score, from, opensClass)
			floor = max(floor, score-d.nearBeam)
		}
	}
	return floor
}
