package tagger

import (
	"errors"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/sys/inplace"
	"github.com/lattent/lattent/internal/text/spoken"
)

// knowledge is what the CRF knows of words before it weighs their context: the HMM, whose tags for names are their
// types, and the phrases that are entities.
type knowledge struct {
	hmm       *HMM
	tagHashes []uint64 // of the tags' names, since their numbers differ from one HMM to another
	entities  gazetteer
	outsideKnowledge
}

// outsideKnowledge comes from lists of names and raw text, and not from the corpus.
type outsideKnowledge struct {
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
	// Fame is from 0 to 1, and Alias says that this is not the name's usual form. Only a Network reads them.
	Fame  float64
	Alias bool
}

// A preparedSentence is a sentence with what the knowledge is counted from.
type preparedSentence struct {
	*Sentence
	folded []string
	stems  []uint64
	tags   []string // or nil
}

// semanticTag is the HMM's tag for a word of a name. No part of speech begins with a space.
func semanticTag(entityType string) string { return " " + entityType }

func lessonsOf(sentences []Sentence) []preparedSentence {
	prepared := make([]preparedSentence, len(sentences))
	for i, tags := range partsOfSpeech(sentences) {
		tags = slices.Clone(tags)
		if tags != nil {
			for _, entity := range sentences[i].Entities {
				tag := semanticTag(entity.Type)
				for j := entity.Start; j < entity.End; j++ {
					tags[j] = tag
				}
			}
		}
		folded := spoken.FoldAll(sentences[i].Words)
		prepared[i] = preparedSentence{&sentences[i], folded, stemsOf(folded), tags}
	}
	return prepared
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

func learn(prepared []preparedSentence, h outsideKnowledge, types scheme) (*knowledge, error) {
	words, phrases := &hmmCounts{}, phraseCounts{}
	for _, l := range prepared {
		if l.tags != nil {
			words.addSentence(l.folded, l.tags)
		}
		for _, entity := range l.Entities {
			entityType, _ := slices.BinarySearch(types, entity.Type)
			phrases.add(l.stems[entity.Start:entity.End], entityType, 1)
		}
	}
	for _, l := range prepared {
		phrases.see(l.stems)
	}
	for _, name := range h.names {
		if tag, known := words.tags.Find(semanticTag(name.Type)); known && name.Count > 0 {
			for _, word := range spoken.FoldAll(name.Words) {
				words.addWord(word, tag, name.Count)
			}
		}
	}
	return (&knowledge{entities: phrases.gazetteer(), outsideKnowledge: h}).with(words.estimate())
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
	sections[prefix+"/entities"] = inplace.Bytes(k.entities)
	sections[prefix+"/list"] = inplace.Bytes(k.list)
	sections[prefix+"/usages"] = inplace.Bytes(k.usages)
}

func viewKnowledge(sections fst.Sections, prefix string) (*knowledge, error) {
	k := &knowledge{entities: inplace.View[uint64](sections[prefix+"/entities"])}
	k.list, k.usages = inplace.View[uint64](sections[prefix+"/list"]), inplace.View[uint64](sections[prefix+"/usages"])
	// A look-up ends at an empty slot.
	if !slices.Contains(k.entities, 0) || !slices.Contains(k.list, 0) || !slices.Contains(k.usages, 0) {
		return nil, errors.New("the CRF's lists of names are damaged")
	}
	return k.with(ViewHMM(sections, prefix+"/hmm"))
}
