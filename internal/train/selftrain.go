package train

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/tagger"
	"github.com/lattent/lattent/internal/batch"
	"github.com/lattent/lattent/internal/spoken"
)

// leastSightings is Béchet and Charton's α: a word must be found more often than this within entities of one type.
const leastSightings = 5

// mostSightings bounds the memory that a stream of any length takes.
const mostSightings = 2_000_000

type sighting struct{ word, entityType string }

// A crop is what a tagger found in raw text.
type crop struct {
	words, entities int
	counts          map[sighting]int
}

// harvest tags a stream of sentences, and counts the words of the entities by type.
func harvest(t tagger.Tagger, sentences iter.Seq[[]string], known func(string) bool, jobs int) *crop {
	tagAll := func(sentences [][]string) *crop {
		part := &crop{counts: map[sighting]int{}}
		for _, written := range sentences {
			var text tagger.Text
			for _, token := range spoken.Normalise(written, known) {
				text.Words, text.Written = append(text.Words, token.Text), append(text.Written, written[token.Source])
			}
			for _, entity := range t.Tag(text, 0) {
				for _, word := range text.Words[entity.Start:entity.End] {
					part.counts[sighting{word, entity.Type}]++
				}
				part.entities++
			}
			part.words += len(written)
		}
		return part
	}
	all := &crop{counts: map[sighting]int{}}
	for part := range batch.Ordered(inBundles(sentences), max(jobs, 1), func() func([][]string) *crop { return tagAll }) {
		all.add(part, mostSightings)
	}
	return all
}

// inBundles copies sentences, and groups enough of them to be worth a hand-over.
func inBundles(sentences iter.Seq[[]string]) iter.Seq[[][]string] {
	return func(yield func([][]string) bool) {
		var bundle [][]string
		words := 0
		for sentence := range sentences {
			if bundle, words = append(bundle, slices.Clone(sentence)), words+len(sentence); words >= 10_000 {
				if !yield(bundle) {
					return
				}
				bundle, words = nil, 0
			}
		}
		yield(bundle)
	}
}

// add forgets the rarest pairs when there are more than most, until half are left.
func (c *crop) add(part *crop, most int) {
	c.words, c.entities = c.words+part.words, c.entities+part.entities
	for pair, count := range part.counts {
		c.counts[pair] += count
	}
	if len(c.counts) > most {
		for rare := 1; len(c.counts) > most/2; rare *= 2 {
			maps.DeleteFunc(c.counts, func(_ sighting, count int) bool { return count <= rare })
		}
	}
}

// frequent returns the pairs above the threshold, in order.
func (c *crop) frequent() (words []tagger.Name) {
	for pair, count := range c.counts {
		if count > leastSightings {
			words = append(words, tagger.Name{Words: []string{pair.word}, Type: pair.entityType, Count: float64(count)})
		}
	}
	slices.SortFunc(words, func(a, b tagger.Name) int {
		return cmp.Or(strings.Compare(a.Words[0], b.Words[0]), strings.Compare(a.Type, b.Type))
	})
	return words
}
