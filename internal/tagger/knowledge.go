package tagger

import (
	"errors"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/internal/stored"
)

// knowledge is what the CRF knows of words before it weighs their context: the HMM, whose tags for names are their
// types, and the phrases that are entities.
type knowledge struct {
	hmm       *HMM
	tagHashes []uint64 // of the tags' names, since their numbers differ from one HMM to another
	entities  gazetteer
	hearsay
}

// hearsay is the knowledge that does not come from the corpus.
type hearsay struct {
	list   gazetteer
	usages usages
	names  []Name // to add to the HMM, and not stored
}

// A Name is a phrase that is known to be an entity.
type Name struct {
	Words []string
	// Type may be empty.
	Type string
	// Count is how many sightings in the corpus it is worth.
	Count float64
}

// A lesson is a sentence prepared for learning knowledge from.
type lesson struct {
	*Sentence
	folded []string
	stems  []uint64
	tags   []string // or nil
}

// semanticTag is the HMM's tag for a word of a name. No part of speech begins with a space.
func semanticTag(entityType string) string { return " " + entityType }

func lessonsOf(sentences []Sentence) []lesson {
	lessons := make([]lesson, len(sentences))
	for i, tags := range partsOfSpeech(sentences) {
		if tags = slices.Clone(tags); tags != nil {
			for _, entity := range sentences[i].Entities {
				tag := semanticTag(entity.Type)
				for j := entity.Start; j < entity.End; j++ {
					tags[j] = tag
				}
			}
		}
		folded := spoken.FoldAll(sentences[i].Words)
		lessons[i] = lesson{&sentences[i], folded, stemsOf(folded), tags}
	}
	return lessons
}

// listOf gives the names that have no type one of their own, after the others.
func listOf(names []Name, types scheme) gazetteer {
	counts := phraseCounts{}
	for _, name := range names {
		entityType, known := slices.BinarySearch(types, name.Type)
		if !known {
			entityType = len(types)
		}
		counts.add(stemsOf(spoken.FoldAll(name.Words)), entityType, name.Count)
	}
	return counts.gazetteer()
}

func learn(lessons []lesson, h hearsay, types scheme) (*knowledge, error) {
	words, phrases := &hmmCounts{}, phraseCounts{}
	for _, l := range lessons {
		if l.tags != nil {
			words.addSentence(l.folded, l.tags)
		}
		for _, entity := range l.Entities {
			entityType, _ := slices.BinarySearch(types, entity.Type)
			phrases.add(l.stems[entity.Start:entity.End], entityType, 1)
		}
	}
	for _, l := range lessons {
		phrases.see(l.stems)
	}
	for _, name := range h.names {
		if tag, known := words.tags.Find(semanticTag(name.Type)); known && name.Count > 0 {
			for _, word := range spoken.FoldAll(name.Words) {
				words.addWord(word, tag, name.Count)
			}
		}
	}
	return (&knowledge{entities: phrases.gazetteer(), hearsay: h}).with(words.estimate())
}

func (k *knowledge) with(hmm *HMM, err error) (*knowledge, error) {
	if err != nil {
		return nil, err
	}
	k.hmm = hmm
	for tag := range hmm.size() {
		k.tagHashes = append(k.tagHashes, hashText(hmm.Name(tag)))
	}
	return k, nil
}

func (k *knowledge) store(sections fst.Sections, prefix string) {
	k.hmm.Store(sections, prefix+"/hmm")
	sections[prefix+"/entities"] = stored.Bytes(k.entities)
	sections[prefix+"/list"] = stored.Bytes(k.list)
	sections[prefix+"/usages"] = stored.Bytes(k.usages)
}

func viewKnowledge(sections fst.Sections, prefix string) (*knowledge, error) {
	k := &knowledge{entities: stored.View[uint64](sections[prefix+"/entities"])}
	k.list, k.usages = stored.View[uint64](sections[prefix+"/list"]), stored.View[uint64](sections[prefix+"/usages"])
	// A look-up ends at an empty slot.
	if !slices.Contains(k.entities, 0) || !slices.Contains(k.list, 0) || !slices.Contains(k.usages, 0) {
		return nil, errors.New("the CRF's lists of names are damaged")
	}
	return k.with(ViewHMM(sections, prefix+"/hmm"))
}
