package main

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// causes are why an entity is missed, in the order in which they are tested.
var causes = []string{
	"not in the lattice: a word is outside the vocabulary", "not in the lattice, though its words are known",
	"in the lattice, but its words were not chosen", "wrong type", "wrong boundary", "words chosen, but no entity there",
}

// misses sorts the entities that the default model misses by their cause.
func (e *experiment) misses() error {
	model, err := e.fullModel()
	if err != nil {
		return err
	}
	found, err := e.lattices.Decode(engine.Config{Model: model, LM: e.recogniser}, runtime.NumCPU())
	if err != nil {
		return err
	}
	counts, missed, all := make([]int, len(causes)), 0, 0
	for i, u := range found {
		example := e.lattices[i]
		// With the sides swapped, the verdict is on the reference's entities.
		for k, hit := range metrics.Verify(train.Hypothesis(u), example.Reference).Entities {
			all++
			if !hit {
				counts[e.cause(example, example.Reference.Entities[k], u)]++
				missed++
			}
		}
	}
	results := newTable("misses-"+e.corpus, fmt.Sprintf("%s, %s split: %d of %d entities are missed", e.corpus, e.split, missed, all), "cause", "entities", "share (%)")
	for i, cause := range causes {
		results.add(cause, counts[i], percent(100*float64(counts[i])/float64(max(missed, 1))))
	}
	return e.out.show(results)
}

func (e *experiment) cause(example train.Example, entity metrics.Entity, u *engine.Hypothesis) int {
	words, chosen := example.Reference.Words[entity.Start:entity.End], u.Texts()
	at := -1
	for first := range len(chosen) - len(words) + 1 {
		nearer := at < 0 || max(first-entity.Start, entity.Start-first) < max(at-entity.Start, entity.Start-at)
		if nearer && slices.EqualFunc(chosen[first:first+len(words)], words, strings.EqualFold) {
			at = first
		}
	}
	return slices.Index([]bool{
		at < 0 && slices.ContainsFunc(words, func(word string) bool { _, match := e.recogniser.Lookup(word); return match == lm.Unknown }),
		at < 0 && !spells(example.Lattice, words),
		at < 0,
		slices.ContainsFunc(u.Entities, func(other engine.Entity) bool { return other.First == at && other.Last == at+len(words)-1 }),
		slices.ContainsFunc(u.Entities, func(other engine.Entity) bool { return other.First < at+len(words) && other.Last >= at }),
		true,
	}, true)
}

// spells reports whether some path holds the words one after another.
func spells(l *lattice.Lattice, words []string) bool {
	reached := slices.Repeat([]bool{true}, l.NumNodes())
	for _, word := range words {
		next := make([]bool, l.NumNodes())
		for _, link := range l.Links {
			isWord := l.Kinds[link.Word] == lattice.Word
			next[link.To] = next[link.To] || !isWord && next[link.From] || isWord && reached[link.From] && strings.EqualFold(l.Words[link.Word], word)
		}
		reached = next
	}
	return slices.Contains(reached, true)
}
