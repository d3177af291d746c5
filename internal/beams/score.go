package beams

import (
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ngram"
)

// Weights say how the LM counts.
type Weights struct {
	Alpha float64 // multiplies its score
	Beta  float64 // is added for each word
	// UnknownOffset is added to the log10 probability of an unknown word. A word that is still being spelt gets it as
	// it is, once no known word begins that way.
	UnknownOffset float64
	// ScoreEnd scores </s> after the last word.
	ScoreEnd bool
}

// A scorer gives what the LM and the hotwords add to a beam.
type scorer struct {
	Options
	grams   ngram.Scorer
	history int                // how many words the LM sees
	labels  map[hash]fst.Label // of the words that had to be looked up by their spelling
}

func newScorer(options Options) scorer {
	s := scorer{Options: options, history: 1}
	if s.LM != nil {
		s.grams, s.history, s.labels = s.LM.model.NewScorer(), max(1, s.LM.model.Order()-1), map[hash]fst.Label{}
	}
	return s
}

func (s *scorer) start() fst.State {
	state := ngram.NoHistory
	if s.LM != nil {
		for _, word := range s.History {
			_, state = s.grams.Step(state, s.LM.label(word))
		}
	}
	return state
}

// spell adds a token to a word, and scores what there is of it.
func (s *scorer) spell(p *part, text string, letters int32) {
	const usualLetters = 6 // beyond which an unknown word costs more
	p.added, p.hash, p.letters, p.score = text, p.hash.andText(text), p.letters+letters, 0
	if s.LM != nil {
		p.known = s.LM.known.walk(p.known, text)
	}
	if s.Hotwords != nil {
		p.hot = s.Hotwords.walk(p.hot, text)
	}
	switch {
	case s.Hotwords != nil && p.hot != none:
		p.score = s.HotwordScore * float64(p.letters) / float64(s.Hotwords.shortest[p.hot])
	case p.known == none:
		p.score = s.UnknownOffset * float64(max(p.letters, usualLetters)) / usualLetters
	}
}

// endWord returns a text with one more word.
func (s *scorer) endWord(text *word, p *part) *word {
	w := &word{
		before: text, spelling: p.spelling, start: p.start, end: p.end,
		hash: p.hash, textHash: text.textHash.and(p.hash), score: text.score,
	}
	for i, older := 0, w; i < s.history && older.before != nil; i, older = i+1, older.before {
		w.historyHash = w.historyHash.and(older.hash)
	}
	if s.Hotwords != nil && s.Hotwords.word(p.hot) != none {
		w.score += s.HotwordScore
	}
	if s.LM != nil {
		label, known := s.find(p)
		s.step(w, text.state, label, known)
	}
	return w
}

// endText scores the last word and the end of the sentence.
func (s *scorer) endText(text *word, p *part) *word {
	if p.letters > 0 {
		text = s.endWord(text, p)
	} else if s.LM != nil {
		// After a last space, pyctcdecode scores the empty word, which is unknown.
		text = new(*text)
		s.step(text, text.state, ngram.Unknown, false)
	}
	if s.LM != nil && s.ScoreEnd {
		score, _ := s.grams.Step(text.state, ngram.End)
		text.score += s.Alpha * float64(score)
	}
	return text
}

func (s *scorer) step(w *word, state fst.State, label fst.Label, known bool) {
	found, next := s.grams.Step(state, label)
	score := float64(found)
	if label == ngram.Unknown {
		score += s.LM.unknownShift
	}
	if !known {
		score += s.UnknownOffset * math.Ln10
	}
	w.score, w.state = w.score+s.Alpha*score+s.Beta, next
}

// find returns the label of a whole word, which the LM may have even if it does not count as known.
func (s *scorer) find(p *part) (label fst.Label, known bool) {
	const longestWord, mostLabels = 256, 1 << 16
	if word := s.LM.known.word(p.known); word != none {
		return s.LM.labels[word], true
	}
	if p.letters > longestWord {
		return ngram.Unknown, false
	}
	label, seen := s.labels[p.hash]
	if !seen {
		if len(s.labels) == mostLabels {
			clear(s.labels)
		}
		label = s.LM.label(p.spelling.String())
		s.labels[p.hash] = label
	}
	return label, label != ngram.Unknown && len(s.LM.labels) == 0
}
