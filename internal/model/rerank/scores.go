package rerank

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// Scores are an outside model's natural-log probabilities of the sentences of N-best lists.
type Scores struct {
	name  string
	byKey map[string]entry
}

type entry struct {
	score float64
	words string // if the line repeats them
	line  int
}

// Key names the sentence of an utterance that has a rank, from 1.
func Key(id string, rank int) string { return fmt.Sprintf("%s-%d", lines.OneField(id), rank) }

// ReadScores reads lines of a key, a score, and optionally the words that were scored. The name is for errors.
func ReadScores(source io.Reader, name string) (*Scores, error) {
	const largest = 1e9
	s, scanner := &Scores{name, map[string]entry{}}, lines.NewScanner(source, name)
	for scanner.Scan() {
		fields := lines.Fields(nil, scanner.Line())
		if len(fields) == 0 {
			continue
		}
		score, ok := lines.Float(fields[min(1, len(fields)-1)])
		if !ok || len(fields) < 2 || !(math.Abs(score) <= largest) {
			return nil, scanner.Errorf("%s is not a sentence's key and its finite log probability, as in utt7-2 -48.3", lines.Quote(scanner.Line()))
		}
		if earlier, ok := s.byKey[string(fields[0])]; ok {
			return nil, scanner.Errorf("%s has a score already, on line %d", lines.Quote(fields[0]), earlier.line)
		}
		s.byKey[string(fields[0])] = entry{score, string(bytes.Join(fields[2:], []byte(" "))), scanner.Number()}
	}
	if scanner.Err() == nil && len(s.byKey) == 0 {
		return nil, fmt.Errorf("%s: there are no scores", name)
	}
	return s, scanner.Err()
}

// LookLikeCosts reports whether no score is negative, as any log probability would be.
func (s *Scores) LookLikeCosts() bool {
	for _, e := range s.byKey {
		if e.score < 0 {
			return false
		}
	}
	return true
}

// Find returns the score of a sentence.
func (s *Scores) Find(key string, words []string) (float64, error) {
	const remedy = "give the inputs and flags with which the list was written"
	e, ok := s.byKey[key]
	if !ok {
		return 0, fmt.Errorf("%s has no score for %s; %s", s.name, lines.Quote(key), remedy)
	}
	if e.words != "" && e.words != strings.Join(words, " ") {
		return 0, fmt.Errorf("%s:%d scores other words than those of %s; %s", s.name, e.line, lines.Quote(key), remedy)
	}
	return e.score, nil
}
