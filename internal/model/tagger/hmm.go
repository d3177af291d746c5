package tagger

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"unicode/utf8"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/sys/inplace"
	"github.com/lattent/lattent/internal/text/spoken"
)

// An HMM tags words with parts of speech, by the trigram model of Béchet and Charton (2010).
// It guesses unknown words from their endings, and letter case plays no part. It is safe for concurrent use.
type HMM struct {
	names          *fst.Symbols
	trigrams       *fst.Automaton
	labels         []fst.Label // how trigrams reads each tag
	words, endings lexicon
}

// size returns the number of tags, which are numbered from zero.
func (h *HMM) size() int { return len(h.labels) }

// Name returns the name of a tag. Induced classes are named C0, C1 and so on.
func (h *HMM) Name(tag int) string { return h.names.Name(fst.Label(tag)) }

// likeliest returns a word's likeliest tag out of context.
func (h *HMM) likeliest(word string) int { return tagOf(h.choices(spoken.Fold(word))[0]) }

// longestEnding is in letters.
const longestEnding = 5

func (h *HMM) choices(folded string) []uint32 {
	if choices := h.words.find(folded); choices != nil {
		return choices
	}
	choices, word := h.endings.find(""), maskDigits(folded)
	for start := len(word); start > 0; {
		_, size := utf8.DecodeLastRuneInString(word[:start])
		start -= size
		longer := h.endings.find(word[start:])
		if longer == nil {
			break
		}
		choices = longer
	}
	return choices
}

// A viterbiPath is the best way to a state of the tag model.
type viterbiPath struct {
	state    fst.State
	score    float32
	previous int32
	tag      int32
}

var trailPool = sync.Pool{New: func() any { return new([]viterbiPath) }}

// hmmBeam is a natural log.
const hmmBeam = 7

// Tag returns the likeliest tags of a sentence.
func (h *HMM) Tag(words []string) []int { return h.tag(words, hmmBeam) }

func (h *HMM) tag(words []string, beam float32) []int {
	pooled := trailPool.Get().(*[]viterbiPath)
	defer trailPool.Put(pooled)
	viterbiPaths := (*pooled)[:0]
	viterbiPaths = append(viterbiPaths, viterbiPath{state: h.trigrams.Start()})
	first, best := 0, float32(0)
	for _, word := range words {
		choices, last, nextBest := h.choices(spoken.Fold(word)), len(viterbiPaths), float32(math.Inf(-1))
		for _, choice := range choices {
			tag, sameTag := tagOf(choice), len(viterbiPaths) // only viterbiPaths with one tag can meet
			for i := first; i < last; i++ {
				// Scores are kept relative to the best, so that a long text loses no precision.
				behind := viterbiPaths[i].score - best
				if behind < -beam || behind+scoreOf(choice) < nextBest-beam {
					continue
				}
				weight, state := h.trigrams.Step(viterbiPaths[i].state, h.labels[tag])
				next := viterbiPath{state, behind + scoreOf(choice) + weight, int32(i), int32(tag)}
				viterbiPaths, nextBest = merge(viterbiPaths, sameTag, next), max(nextBest, next.score)
			}
		}
		first, best = last, nextBest
	}
	winner, best := first, float32(math.Inf(-1))
	for i := first; i < len(viterbiPaths); i++ {
		if weight, _ := h.trigrams.Step(viterbiPaths[i].state, fst.Final); viterbiPaths[i].score+weight > best {
			winner, best = i, viterbiPaths[i].score+weight
		}
	}
	tags := make([]int, len(words))
	for i := len(words) - 1; i >= 0; i-- {
		tags[i], winner = int(viterbiPaths[winner].tag), int(viterbiPaths[winner].previous)
	}
	*pooled = viterbiPaths
	return tags
}

// merge adds a path, or keeps the better of it and one from first on that has the same state.
func merge(viterbiPaths []viterbiPath, first int, next viterbiPath) []viterbiPath {
	for i := first; i < len(viterbiPaths); i++ {
		if viterbiPaths[i].state == next.state {
			if next.score > viterbiPaths[i].score {
				viterbiPaths[i] = next
			}
			return viterbiPaths
		}
	}
	return append(viterbiPaths, next)
}

// Store adds the tagger to the sections of a file, under names that begin with prefix.
func (h *HMM) Store(sections fst.Sections, prefix string) {
	sections[prefix+"/names"] = h.names.Bytes()
	sections[prefix+"/trigrams"] = h.trigrams.Bytes()
	sections[prefix+"/labels"] = inplace.Bytes(h.labels)
	h.words.store(sections, prefix+"/words")
	h.endings.store(sections, prefix+"/endings")
}

// ViewHMM reads in place what Store wrote.
func ViewHMM(sections fst.Sections, prefix string) (*HMM, error) {
	h := &HMM{labels: inplace.View[fst.Label](sections[prefix+"/labels"])}
	var faults [4]error
	h.names, faults[0] = fst.ViewSymbols(sections[prefix+"/names"])
	h.trigrams, faults[1] = fst.ViewAutomaton(sections[prefix+"/trigrams"])
	h.words, faults[2] = viewLexicon(sections, prefix+"/words")
	h.endings, faults[3] = viewLexicon(sections, prefix+"/endings")
	for _, err := range faults {
		if err != nil {
			return nil, fmt.Errorf("the part-of-speech tagger: %w", err)
		}
	}
	if h.names.Len() != len(h.labels) || len(h.endings.find("")) == 0 {
		return nil, errors.New("the part-of-speech tagger is damaged")
	}
	return h, nil
}
