package transcript

import (
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A Rival is other words for some of the transcript's, from the slot that holds it on.
type Rival struct {
	Slots       int
	Words       []string
	Probability float64
}

// leastRival keeps whatever the recogniser thought worth listing within reach of a search.
const leastRival = 0.04

func (p *place) addRival(replaced []Word, words []string, probability float64) {
	const mostRivals = 50
	if len(words) == 0 || slices.EqualFunc(replaced, words, func(w Word, text string) bool { return plain(w.Text) == plain(text) }) {
		return
	}
	if math.IsNaN(probability) {
		probability = 0
	}
	at := slices.IndexFunc(p.rivals, func(r Rival) bool { return r.Slots == len(replaced) && slices.Equal(r.Words, words) })
	if at >= 0 {
		p.rivals[at].Probability += probability
	} else if len(p.rivals) < mostRivals {
		p.rivals = append(p.rivals, Rival{len(replaced), words, max(probability, leastRival)})
	}
}

func plain(word string) string {
	_, core, _ := spoken.Trim(word)
	return spoken.Fold(core)
}

// addRivals aligns each other text with a segment's words, and makes a rival of each stretch in which they differ.
func addRivals(words []Word, places []place, others []Other) {
	const longest = 50_000 // words, since the alignment can take the square of that
	if len(others) == 0 || len(words) > longest {
		return
	}
	chosen := make([]string, len(words))
	for i, word := range words {
		chosen[i] = plain(word.Text)
	}
	for _, other := range others {
		written := splitLike(charset.ComposeString(strings.ToValidUTF8(other.Text, "")), words)
		if len(written) > longest {
			continue
		}
		folded := make([]string, len(written))
		for i, word := range written {
			folded[i] = plain(word)
		}
		var from, to [2]int // among the chosen words, and among the other's
		for _, edit := range append(align.Words(chosen, folded), align.Correct) {
			if edit == align.Correct && to[1] > from[1] {
				first, end := from, to
				if first[0] == end[0] && first[0] > 0 { // an insertion takes in a neighbour
					first = [2]int{first[0] - 1, first[1] - 1}
				} else if first[0] == end[0] {
					end = [2]int{end[0] + 1, end[1] + 1}
				}
				places[first[0]].addRival(words[first[0]:end[0]], written[first[1]:min(end[1], len(written))], other.Probability)
			}
			if edit != align.Insertion {
				to[0]++
			}
			if edit != align.Deletion {
				to[1]++
			}
			if edit == align.Correct {
				from = to
			}
		}
	}
}

// splitLike cuts a text at its spaces. In a script without them, it cuts off the words that the chosen text has at
// each end.
func splitLike(text string, chosen []Word) (words []string) {
	if !strings.ContainsFunc(text, spoken.IsUnspaced) {
		return strings.Fields(text)
	}
	var ending []string
	text = strings.TrimSpace(text)
	for ; len(chosen) > 0 && strings.HasPrefix(text, chosen[0].Text); chosen = chosen[1:] {
		words, text = append(words, chosen[0].Text), strings.TrimSpace(text[len(chosen[0].Text):])
	}
	for last := len(chosen) - 1; last >= 0 && strings.HasSuffix(text, chosen[last].Text); last-- {
		ending, text = append(ending, chosen[last].Text), strings.TrimSpace(strings.TrimSuffix(text, chosen[last].Text))
	}
	slices.Reverse(ending)
	return slices.Concat(words, strings.Fields(text), ending)
}

// Ranked turns the scores of an N-best list into the probabilities of all but the first. Scores from 0 to 1 are
// confidences, which recognisers do not make sum to one, and any others are logs. Where they are unknown, rank decides.
func Ranked(texts []string, scores []float64) (others []Other) {
	const mostOthers = 100
	areLogs := slices.ContainsFunc(scores, func(score float64) bool { return score < 0 || score > 1 })
	total := 1.0
	for i := 1; i < min(len(texts), mostOthers); i++ {
		odds := math.Pow(0.5, float64(i)) * scores[i] / scores[0]
		if areLogs {
			odds = math.Exp(scores[i] - scores[0])
		}
		if !(odds > 0) {
			odds = math.Pow(0.3, float64(i))
		}
		others, total = append(others, Other{texts[i], min(odds, 1)}), total+min(odds, 1)
	}
	for i := range others {
		others[i].Probability /= total
	}
	return others
}
