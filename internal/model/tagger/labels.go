package tagger

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lattent/lattent/lm"
)

// A scheme numbers the labels of words: other, and then four positions for each type of entity.
// It is the types, in the order of their names.
type scheme []string

// other is the label of a word outside any entity.
const other = 0

// The positions of a word in its entity.
const (
	begin = iota
	middle
	end
	single
	positions
)

// newScheme returns the scheme for the entities of some sentences.
func newScheme(sentences []Sentence) (scheme, error) {
	types := map[string]bool{}
	for i, sentence := range sentences {
		next := 0
		for _, entity := range sentence.Entities {
			if entity.Start < next || entity.End <= entity.Start || entity.End > len(sentence.Words) {
				return nil, fmt.Errorf("sentence %d: an entity is empty, out of order or out of range", i+1)
			}
			types[entity.Type], next = true, entity.End
		}
	}
	switch {
	case len(types) == 0:
		return nil, errors.New("the corpus has no entities: every label is O")
	case len(types) > lm.MaxTypes:
		return nil, fmt.Errorf("the corpus has %d types of entity, and the limit is %d", len(types), lm.MaxTypes)
	}
	return slices.Sorted(maps.Keys(types)), nil
}

// size returns the number of labels.
func (s scheme) size() int { return 1 + positions*len(s) }

func labelOf(entityType, position int) int { return 1 + positions*entityType + position }

// typeOf and positionOf undo labelOf. They are not for other.
func typeOf(label int) int     { return (label - 1) / positions }
func positionOf(label int) int { return (label - 1) % positions }

// canOpen reports whether a label can come first in a sentence, and canClose whether it can come last.
func canOpen(label int) bool {
	return label == other || positionOf(label) == begin || positionOf(label) == single
}

func canClose(label int) bool {
	return label == other || positionOf(label) == end || positionOf(label) == single
}

// canFollow reports whether one label can come straight after another.
func canFollow(before, after int) bool {
	if canClose(before) {
		return canOpen(after)
	}
	return !canOpen(after) && typeOf(before) == typeOf(after)
}

// labels returns the label of each of so many words. An entity of a type that the scheme lacks is left out.
func (s scheme) labels(words int, entities []lm.Entity) []int {
	labels := make([]int, words)
	for _, entity := range entities {
		entityType, known := slices.BinarySearch(s, entity.Type)
		if !known {
			continue
		}
		for i := entity.Start; i < entity.End; i++ {
			labels[i] = labelOf(entityType, positionIn(entity.Start, entity.End, i))
		}
	}
	return labels
}

// positionIn returns the position of word i in the words from start to stop-1.
func positionIn(start, stop, i int) int {
	switch {
	case stop-start == 1:
		return single
	case i == start:
		return begin
	case i == stop-1:
		return end
	}
	return middle
}

// entities undoes labels.
func (s scheme) entities(labels []int) []lm.Entity {
	var entities []lm.Entity
	start := 0
	for i, label := range labels {
		if canOpen(label) {
			start = i
		}
		if label != other && canClose(label) {
			entities = append(entities, lm.Entity{Type: s[typeOf(label)], Start: start, End: i + 1})
		}
	}
	return entities
}

// viterbi returns the labels with the highest total score, among those that make whole entities.
// Scores has a row for each word, with a score for each label. Transitions is nil, or has a row for each label,
// with the score of each label after it.
func (s scheme) viterbi(scores, transitions []float32) []int {
	size := s.size()
	words := len(scores) / size
	// from[i*size+label] is the best label before it. Only two rows of totals are needed.
	from, totals := make([]uint16, words*size), make([]float64, 2*size)
	last, next := totals[:size], totals[size:]
	for label := 1; label < size; label++ {
		last[label] = math.Inf(-1)
	}
	for i := range words {
		for label := range next {
			next[label] = math.Inf(-1)
		}
		offer := func(before, after int) {
			total := last[before]
			if transitions != nil && i > 0 {
				total += float64(transitions[before*size+after])
			}
			if total > next[after] {
				next[after], from[i*size+after] = total, uint16(before)
			}
		}
		for before := range size {
			if !canClose(before) {
				offer(before, labelOf(typeOf(before), middle))
				offer(before, labelOf(typeOf(before), end))
				continue
			}
			offer(before, other)
			for entityType := range s {
				offer(before, labelOf(entityType, begin))
				offer(before, labelOf(entityType, single))
			}
		}
		for label, score := range scores[i*size:][:size] {
			next[label] += float64(score)
		}
		last, next = next, last
	}
	best := other
	for label, total := range last {
		if canClose(label) && total > last[best] {
			best = label
		}
	}
	labels := make([]int, words)
	for i := words - 1; i >= 0; i-- {
		labels[i], best = best, int(from[i*size+best])
	}
	return labels
}

// favour adds a bias to the scores of a word's labels that begin an entity.
func (s scheme) favour(scores []float32, bias float64) {
	for entityType := range s {
		scores[labelOf(entityType, begin)] += float32(bias)
		scores[labelOf(entityType, single)] += float32(bias)
	}
}
