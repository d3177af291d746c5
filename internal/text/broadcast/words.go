package broadcast

import (
	"strings"

	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
)

// Said returns the programme's true words.
func (p *Programme) Said() []string {
	words := make([]string, len(p.Words))
	for i, word := range p.Words {
		words[i], _ = word[1].(string)
	}
	return words
}

// RightWords reports of each written word whether all that it stands for was said, whatever its case and punctuation.
func RightWords(said, heard []string) []bool {
	truth, _ := plainSpoken(said)
	words, sources := plainSpoken(heard)
	right := make([]bool, len(heard))
	for i := range right {
		right[i] = true
	}
	at := 0
	for _, edit := range align.Words(truth, words) {
		if edit != align.Deletion {
			right[sources[at]] = right[sources[at]] && edit == align.Correct
			at++
		}
	}
	return right
}

func plainSpoken(written []string) (words []string, sources []int) {
	isWord := func(word string) bool { return word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz'") == "" }
	for _, token := range spoken.Normalise(written, isWord) {
		for _, word := range Plain(token.Text) {
			words, sources = append(words, word), append(sources, token.Source)
		}
	}
	return words, sources
}

// IsCovered is false within a long stretch with hardly a right word, where the reference lacks a sponsor's message or the like.
func IsCovered(right []bool, word int) bool {
	const reach, fewest = 10, 3
	count := 0
	for _, isRight := range right[max(word-reach, 0):min(word+reach+1, len(right))] {
		if isRight {
			count++
		}
	}
	return count >= fewest
}
