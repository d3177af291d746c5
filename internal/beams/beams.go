// Package beams is the CTC prefix beam search of pyctcdecode 0.5, for the Python package that replaces it. The same
// settings give the same beams, scores and word frames, so weights that were tuned there still hold.
// Package decoder/ctc is Lattent's own search.
package beams

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"
)

// A TokenScore is the log probability of a token in a frame.
type TokenScore struct {
	Frame, Token int32
	Score        float64
}

// Options are those of one search. Scores are natural logs.
type Options struct {
	Width int     // the most beams that are kept
	Prune float64 // and how far below the best they may be, as a number up to zero
	// PruneHistory keeps only the best of the beams that the LM can no longer tell apart.
	PruneHistory bool
	Hotwords     *Hotwords // or nil
	HotwordScore float64

	LM *LanguageModel // or nil
	Weights
	// History is the words before the first frame, from <s> if they begin a sentence.
	History []string
}

// A Result is one transcript.
type Result struct {
	Text string
	// Frames has the first frame of each word, and the one after its last.
	Frames []int32
	// Open says that the frames end within the last word.
	Open            bool
	Acoustic, Total float64
}

// An Alphabet is the tokens of a model.
type Alphabet struct{ tokens []token }

type token struct {
	id      int32 // the first with its label
	blank   bool
	text    string
	letters int32
	// A token may end the word before it. Then it opens the next with first, and may be the whole of that word.
	breaks, closes bool
	first          string
}

// NewAlphabet takes labels in which "" is the blank. Words are parted by " ", or with pieces by SentencePiece's ▁.
func NewAlphabet(labels []string, pieces bool) *Alphabet {
	a, ids := &Alphabet{make([]token, len(labels))}, map[string]int32{}
	for i, label := range labels {
		if _, seen := ids[label]; !seen {
			ids[label] = int32(i)
		}
		t := token{id: ids[label], blank: label == "", text: label, letters: int32(utf8.RuneCountInString(label))}
		if pieces {
			t.first, t.breaks = strings.CutPrefix(label, "▁")
			t.first, t.closes = strings.TrimSuffix(t.first, "▁"), strings.HasSuffix(label, "▁")
		} else {
			t.breaks = label == " "
		}
		a.tokens[i] = t
	}
	return a
}

// maxCandidates bounds the memory of one frame.
const maxCandidates = 1 << 22

// Search returns up to n transcripts, best first. It is given the tokens that are worth trying, in the order of their
// frames, with at least one for each frame.
func Search(alphabet *Alphabet, scores []TokenScore, options Options, n int) ([]Result, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	s := newSearch(alphabet, options)
	for len(scores) > 0 {
		size := 0
		for ; size < len(scores) && scores[size].Frame == scores[0].Frame; size++ {
			if next := scores[size]; uint32(next.Token) >= uint32(len(alphabet.tokens)) || !isFinite(next.Score) {
				return nil, fmt.Errorf("frame %d gives token %d of %d the score %g", next.Frame, next.Token, len(alphabet.tokens), next.Score)
			}
		}
		if size*len(s.beams) > maxCandidates {
			return nil, fmt.Errorf("frame %d has %d likely tokens for %d beams, which is past the limit of %d candidates; keep fewer of either",
				scores[0].Frame, size, len(s.beams), maxCandidates)
		}
		s.advance(scores[:size])
		scores = scores[size:]
	}
	return s.finish(n), nil
}

func (o *Options) check() error {
	const largest = 1e100 // so that no sum overflows
	for _, weight := range []float64{o.Alpha, o.Beta, o.UnknownOffset, o.HotwordScore} {
		if !(math.Abs(weight) < largest) {
			return fmt.Errorf("a weight is %g", weight)
		}
	}
	if o.Width < 1 || !(o.Prune <= 0) {
		return errors.New("the beam's width must be at least 1, and its pruning threshold at most 0")
	}
	return nil
}

func isFinite(x float64) bool { return x-x == 0 }
