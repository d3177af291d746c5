package transcript

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Lengths of utterances, in slots.
const (
	longestWhole    = 300 // a recording up to this long is one utterance
	shortestPiece   = 12
	longestPiece    = 60
	longestSentence = 150
)

// What speaks for or against a cut, in seconds of pause.
const (
	segmentBonus  = 0.5
	sentenceBonus = 1000
	namePenalty   = -2000
)

// cut splits a long turn into pieces of about a sentence or two. Each ends at the longest pause in reach, and in
// written text at the end of a sentence, so that no name is cut in two.
func cut(slots []Slot, written bool) [][]Slot {
	if len(slots) <= longestWhole {
		return [][]Slot{slots}
	}
	var pieces [][]Slot
	for len(slots) > longestPiece {
		size, best := longestPiece, 0.0
		for i := shortestPiece; i < len(slots) && (i <= longestPiece || written && i <= longestSentence && best < sentenceBonus); i++ {
			score := pauseBetween(&slots[i-1], &slots[i])
			if written {
				score = min(score, sentenceBonus/2) + breakBetween(&slots[i-1].Alternatives[0][0], &slots[i].Alternatives[0][0])
			}
			if score > best && (i <= longestPiece || score >= sentenceBonus) {
				size, best = i, score
			}
		}
		if written && best < sentenceBonus && len(slots) <= longestSentence && EndsSentence(slots[len(slots)-1].Alternatives[0][0].Text) {
			break
		}
		pieces, slots = append(pieces, slots[:size]), slots[size:]
	}
	return append(pieces, slots)
}

func pauseBetween(before, after *Slot) float64 {
	_, end := before.span()
	start, _ := after.span()
	pause := 0.0
	if start > end {
		pause = start - end
	}
	if before.EndsSegment {
		pause += segmentBonus
	}
	return pause
}

func breakBetween(before, after *Word) float64 {
	first, _ := utf8.DecodeRuneInString(before.Text)
	last, _ := utf8.DecodeLastRuneInString(before.Text)
	next, _ := utf8.DecodeRuneInString(after.Text)
	switch {
	case EndsSentence(before.Text) && !unicode.IsLower(next):
		return sentenceBonus
	case unicode.IsUpper(first) && unicode.IsUpper(next) && (last == '.' || unicode.IsLower(last)):
		return namePenalty
	}
	return 0
}

// EndsSentence reports whether a word ends in the punctuation that closes a sentence, and is no abbreviation.
func EndsSentence(word string) bool {
	if c := word[len(word)-1] | 0x20; 'a' <= c && c <= 'z' {
		return false
	}
	word = strings.TrimRight(word, `"')]”’»」`)
	stem, isStop := strings.CutSuffix(word, ".")
	if !isStop {
		last, _ := utf8.DecodeLastRuneInString(word)
		return strings.ContainsRune("?!。？！؟।", last)
	}
	isInitial := len(stem) == 1 || len(stem) > 1 && stem[len(stem)-2] == '.'
	return !isInitial && (len(stem) > 4 || !slices.Contains(abbreviations, strings.ToLower(stem)))
}

var abbreviations = strings.Fields("mr mrs ms dr prof st sen rep gov gen col lt sgt capt rev jr sr vs mt ft")
