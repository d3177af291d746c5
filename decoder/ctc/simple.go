package ctc

import (
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/lm"
)

// simple is the search without pruning, trees, merging or a lattice, to read and to test against. It returns the score
// of every string of words, in the letters that the LM is matched on. Its time is exponential in the frames. It takes
// log probabilities, and knows nothing of names or of scripts without spaces.
func (m *Model) simple(scores []float32, w weights) map[string]float64 {
	// The probabilities of the alignments of each string of columns that end in a blank, and in its last column.
	type ends struct{ blank, token float64 }
	prefixes := map[string]ends{"": {blank: 1}}
	for row := range slices.Chunk(scores, len(m.tokens)) {
		next := map[string]ends{}
		add := func(prefix string, blank, token float64) {
			next[prefix] = ends{next[prefix].blank + blank, next[prefix].token + token}
		}
		for prefix, p := range prefixes {
			for column, score := range row {
				probability, last := math.Exp(float64(score)), string(rune(column))
				switch {
				case m.tokens[column].isBlank():
					add(prefix, (p.blank+p.token)*probability, 0)
				case strings.HasSuffix(prefix, last):
					add(prefix, 0, p.token*probability)
					add(prefix+last, 0, p.blank*probability)
				default:
					add(prefix+last, 0, (p.blank+p.token)*probability)
				}
			}
		}
		prefixes = next
	}
	totals := map[string]float64{}
	for prefix, p := range prefixes {
		words := m.simpleWords([]rune(prefix))
		added := float64(w.scale)*m.simpleScore([]rune(prefix), words) + float64(w.penalty)*float64(len(words))
		if p.blank+p.token > 0 {
			totals[strings.Join(words, " ")] += (p.blank + p.token) * math.Exp(added)
		}
	}
	for words, total := range totals {
		totals[words] = math.Log(total)
	}
	return totals
}

func (m *Model) simpleWords(columns []rune) []string {
	var text strings.Builder
	last := int32(none)
	for _, column := range columns {
		if m.parts(last, &m.tokens[column]) {
			text.WriteByte(' ')
		}
		text.WriteString(m.tokens[column].letters)
		last = column
	}
	return strings.Fields(text.String())
}

// simpleScore returns the LM's score of a sentence, with the spelling of the words that it lacks.
func (m *Model) simpleScore(columns []rune, words []string) (total float64) {
	if m.lm == nil {
		return 0
	}
	var readings []lm.Reading
	if m.byToken != nil {
		for _, column := range columns {
			readings = append(readings, m.byToken[column])
		}
		words = nil
	}
	for _, word := range words {
		reading, match := m.lm.model.Lookup(word)
		if match == lm.Unknown {
			reading.Score += unknownWordScore - m.unknownUnigram
			var history uint64
			for _, letter := range append([]byte(word), endOfWord) {
				reading.Score += m.letters.score(history, letter)
				history = history<<8 | uint64(letter)
			}
		}
		readings = append(readings, reading)
	}
	scorer := m.newScorer()
	state := scorer.Start()
	for _, reading := range append(readings, lm.Reading{Label: ngram.End}) {
		var score float32
		score, state = scorer.Step(state, reading.Label)
		total += float64(score + reading.Score)
	}
	return total
}
