package decoder

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// The functions here move a set of tokens through the models, and return the new set. A token is tried if its score
// is at least hopeful, and kept if it is then at least floor and within the near beam of the set's best.

// readWord moves tokens over a word in the word model alone.
func (d *search) readWord(e *entry, here span, hopeful, floor float64) span {
	for from := here.first; from < here.end; from++ {
		d.words.automaton.ExpectStep(d.tokens[from].words, e.reading.Label)
	}
	d.startSet()
	for from := here.first; from < here.end; from++ {
		if t := d.tokens[from]; t.score >= hopeful {
			if d.stepWords(&t, e); t.score >= floor {
				d.offer(t.state, t.score, from, readsWord)
				floor = higher(floor, t.score-d.nearBeam)
			}
		}
	}
	return d.endSet()
}

func (d *search) stepWords(t *token, e *entry) {
	next := d.words.step(t.words, e.reading.Label)
	t.words, t.score = next.next, t.score+d.WordLM*(float64(next.weight)+float64(e.reading.Score))
}

// closeClasses ends the class of each token that is in one. The new tokens only ever read a word or end the
// sentence: if they could cross a silence too, one path would be counted twice.
func (d *search) closeClasses(here span, floor float64) span {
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
	d.startSet()
	for _, tokens := range [2]span{here, closed} {
		for from := tokens.first; from < tokens.end; from++ {
			t := d.tokens[from]
			if t.score < hopeful {
				continue
			}
			if e.inWords {
				d.stepWords(&t, e)
			}
			reading, next := readings[t.class], t.state
			if score := t.score + d.EntityLM*float64(reading.Score); score > floor {
				within := &next.inside
				if t.class == lm.Outside {
					within = &next.outside
				}
				found := d.classes[t.class].step(*within, reading.Label)
				if *within, score = found.next, score+d.EntityLM*float64(found.weight); score >= floor {
					d.offer(next, score, from, readsWord)
					floor = higher(floor, score-d.nearBeam)
				}
			}
			if t.class == lm.Outside {
				floor = d.openClasses(e, &t, from, floor)
			}
		}
	}
	return d.endSet()
}

// openClasses offers the word as the first of each class, and returns the raised floor.
func (d *search) openClasses(e *entry, t *token, from int32, floor float64) float64 {
	entities, mostBias := d.lexicon.Entities, higher(d.EntityBias, 0)
	for _, first := range d.lexicon.openings[e.openings:][:len(d.classes)-1] {
		if t.score+d.EntityLM*(float64(first.score)+mostBias) < floor {
			break
		}
		tag := d.classes[lm.Outside].step(t.outside, entities.Tag(int(first.class)))
		score := float64(first.score) + float64(tag.weight)
		if entities.Type(int(first.class)) != "" {
			score += d.EntityBias
		}
		if score = t.score + d.EntityLM*score; score > floor {
			d.offer(state{t.words, tag.next, first.state, first.class}, score, from, opensClass)
			floor = higher(floor, score-d.nearBeam)
		}
	}
	return floor
}
