package engine

import (
	"slices"

	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// normalising is the stage that puts the words in the spoken form which the models read, and counts those that they
// lack. Either model may be nil.
type normalising struct {
	model *Model
	lm    lm.Grammar
}

func (n normalising) knows(word string) bool {
	if n.model != nil {
		return n.model.Entities.Knows(word)
	}
	return n.lm == nil || isIn(n.lm, word)
}

func isIn(words lm.Grammar, word string) bool {
	_, match := words.Lookup(word)
	return match != lm.Unknown
}

// recount is for words that will not be tagged, where only those that the search did not know can change the count.
func (n normalising) recount(h Hypothesis) (Hypothesis, error) {
	if h.Stats.Unknown == 0 {
		return h, nil
	}
	return n.run(h)
}

func (n normalising) run(h Hypothesis) (Hypothesis, error) {
	written := h.Texts()
	h.Spoken = spoken.Normalise(written, n.knows)
	if n.model != nil {
		h.Spoken = spoken.WithoutInterjections(written, h.Spoken, n.knows)
	}
	h.Spoken = slices.DeleteFunc(h.Spoken, func(t spoken.Token) bool { return h.Words[t.Source].Marks&lattice.NonSpeech != 0 })
	h.Stats.Words, h.Stats.Unknown = len(h.Spoken), 0
	for _, token := range h.Spoken {
		if n.lm != nil && !isIn(n.lm, token.Text) || n.lm == nil && !n.knows(token.Text) {
			h.Stats.Unknown++
		}
	}
	h.Stats.Recased = min(h.Stats.Recased, h.Stats.Words)
	return h, nil
}

func (h *Hypothesis) spokenWords() []string {
	words := make([]string, len(h.Spoken))
	for i, token := range h.Spoken {
		words[i] = token.Text
	}
	return words
}
