package recovery

import (
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// A language says how likely words are. It remembers what it has looked up.
type language struct {
	dictionary *phonetic.Dictionary
	entities   *lm.EntityModel
	wordLM     lm.Grammar
	written    map[string]*knownWord
	listed     map[*pronouncedWord]*knownWord
}

// A knownWord is a written word as the models read it. Each slice has one item for each of its spoken words.
type knownWord struct {
	*pronouncedWord
	possessive bool
	byClass    [][]lm.Reading
	byLM       []lm.Reading
	rarity     float64 // minus its unigram score
	outsideLM  bool
}

const (
	// mostRemembered bounds the memory of a long batch.
	mostRemembered = 200_000
	// leastScore stands for what a model gives no probability, and keeps rare words from swaying a decision.
	leastScore = -16
	// These stand in where no model gives the score of a word, or of some name and the word after it.
	usualWordScore, usualSlotScore = -9, -8
)

func (g *language) know(written string) *knownWord {
	word := g.written[written]
	if word == nil {
		if g.written == nil || len(g.written) == mostRemembered {
			g.written = map[string]*knownWord{}
		}
		_, core, _ := spoken.Trim(written)
		word = (&knownWord{pronouncedWord: &pronouncedWord{}})
		if !isHesitation(written, core) {
			word = g.lookUp(soundOut(written, g.dictionary))
		}
		word.possessive = strings.HasSuffix(spoken.Fold(core), "'s")
		g.written[strings.Clone(written)] = word
	}
	return word
}

var hesitations = []string{"uh", "um", "er", "erm", "eh", "ah", "mm", "hmm"}

// isHesitation is true of what is no part of any name, and of marks such as <unk>, whose letters were not said.
func isHesitation(written, core string) bool {
	return slices.Contains(hesitations, spoken.Fold(core)) || strings.HasPrefix(written, "<") || strings.HasPrefix(written, "[") && strings.HasSuffix(written, "]")
}

func (g *language) knowListed(word *pronouncedWord) *knownWord {
	if g.listed[word] == nil {
		if g.listed == nil {
			g.listed = map[*pronouncedWord]*knownWord{}
		}
		g.listed[word] = g.lookUp(word)
	}
	return g.listed[word]
}

func (g *language) lookUp(sounded *pronouncedWord) *knownWord {
	word := &knownWord{pronouncedWord: sounded}
	for _, part := range sounded.spoken {
		unigram := float32(usualWordScore)
		if g.wordLM != nil {
			reading, match := g.wordLM.Lookup(part)
			word.byLM, word.outsideLM = append(word.byLM, reading), word.outsideLM || match == lm.Unknown
			unigram = g.wordLM.Unigram(reading)
		}
		if g.entities != nil {
			readings, score, known := g.entities.Lookup(part, nil)
			word.byClass, unigram = append(word.byClass, readings), score
			if !known {
				unigram = leastScore
			}
		}
		word.rarity -= max(float64(unigram), leastScore)
	}
	return word
}

// A scorer sums the scores of words in an automaton.
type scorer struct {
	automaton stepper
	state     fst.State
	score     float64
}

// A stepper is an fst.Automaton or an fst.Scorer.
type stepper interface {
	Start() fst.State
	Step(fst.State, fst.Label) (float32, fst.State)
}

func newWalk(automaton stepper) scorer {
	return scorer{automaton: automaton, state: automaton.Start()}
}

func (w *scorer) step(reading lm.Reading) {
	weight, state := w.automaton.Step(w.state, reading.Label)
	if !math.IsInf(float64(weight), -1) {
		w.state = state
	}
	w.score += max(float64(weight+reading.Score), leastScore)
}

func (w *scorer) readLM(words ...*knownWord) {
	for _, word := range words {
		for _, reading := range word.byLM {
			w.step(reading)
		}
	}
}

func (w *scorer) readClass(class int, words ...*knownWord) {
	for _, word := range words {
		for _, readings := range word.byClass {
			w.step(readings[class])
		}
	}
}

// neighbours are the words around a stretch. After is empty at the end of the utterance.
type neighbours struct{ before, after []*knownWord }

// inLM returns the word LM's score of some words and of those after them.
func (g *language) inLM(around neighbours, words []*knownWord) float64 {
	w := newWalk(g.wordLM.NewScorer())
	w.readLM(around.before...)
	w.score = 0
	w.readLM(words...)
	w.readLM(around.after...)
	return w.score
}

// inSetting returns the entity model's score of some words that are no entity and of those after them, and the same
// for any name in their place. Only a nested model can tell the second.
func (g *language) inSetting(around neighbours, words []*knownWord) (asPlainWords, asEntity float64) {
	if g.entities == nil || g.entities.Method() != lm.Nested {
		for _, word := range slices.Concat(words, around.after) {
			asPlainWords -= word.rarity
		}
		return asPlainWords, usualSlotScore
	}
	start := newWalk(g.entities.Automaton(lm.Outside))
	start.readClass(lm.Outside, around.before...)
	start.score = 0
	plain := start
	plain.readClass(lm.Outside, words...)
	plain.readClass(lm.Outside, around.after...)
	asEntity = 3 * leastScore
	for class := lm.Outside + 1; class < g.entities.Classes(); class++ {
		tagged := start
		tagged.step(lm.Reading{Label: g.entities.Tag(class)})
		tagged.readClass(lm.Outside, around.after...)
		asEntity = max(asEntity, tagged.score)
	}
	return plain.score, asEntity
}

// entryOf returns the entry of a name that the entity model finds likeliest. If the list gives it no type, it gets
// the model's likeliest, where the model has types.
func (g *language) entryOf(name *listedName) names.Entry {
	best, bestScore := name.entries[0], math.Inf(-1)
	if g.entities == nil || len(name.entries) == 1 && best.Type != "" {
		return best
	}
	typed := slices.ContainsFunc(name.entries, func(entry names.Entry) bool { return entry.Type != "" })
	for class := lm.Outside + 1; class < g.entities.Classes(); class++ {
		w := newWalk(g.entities.Automaton(class))
		for _, word := range name.words {
			w.readClass(class, g.knowListed(word))
		}
		w.step(lm.Reading{Label: fst.Final})
		for _, entry := range name.entries {
			if !typed {
				entry.Type = g.entities.Type(class)
			}
			if score := w.score + math.Log(entry.Weight); entry.Type != "" && entry.Type == g.entities.Type(class) && score > bestScore {
				best, bestScore = entry, score
			}
		}
	}
	return best
}
