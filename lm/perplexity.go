package lm

import "math"

// A Tally sums a model's scores over sentences.
type Tally struct {
	Sentences, Words int
	// Score covers the known words and the sentence ends. UnknownScore covers the rest, each scored as <unk>.
	Score, UnknownScore float64
	// Unknown counts each word that the model lacks.
	Unknown map[string]int
}

// Score adds a sentence to the tally, and returns its score with unknown words included.
func (m *Model) Score(words []string, tally *Tally) float64 {
	var known, unknown float64
	state := m.automaton.Start()
	for _, word := range words {
		reading, match := m.Lookup(word)
		if reading.Label < unknownLabel {
			continue
		}
		var score float32
		score, state = m.automaton.Step(state, reading.Label)
		tally.Words++
		if match != Unknown {
			known += float64(score)
			continue
		}
		unknown += float64(score)
		if tally.Unknown == nil {
			tally.Unknown = map[string]int{}
		}
		tally.Unknown[word]++
	}
	score, _ := m.automaton.Step(state, endLabel)
	known += float64(score)
	tally.Sentences++
	tally.Score, tally.UnknownScore = tally.Score+known, tally.UnknownScore+unknown
	return known + unknown
}

// UnknownWords returns how many of the words were unknown.
func (t *Tally) UnknownWords() int {
	total := 0
	for _, count := range t.Unknown {
		total += count
	}
	return total
}

// Perplexity returns the perplexity without the unknown words, as SRILM gives it, and with them, as KenLM and
// IRSTLM do. Both count sentence ends.
func (t *Tally) Perplexity() (without, with float64) {
	events := t.Words + t.Sentences
	return math.Exp(-t.Score / float64(events-t.UnknownWords())), math.Exp(-(t.Score + t.UnknownScore) / float64(events))
}
