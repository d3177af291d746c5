package score

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// A normaliser returns the words that stand for each of some folded words.
type normaliser func(words []string) [][]string

// normalisers are the values of Options.Normalise.
var normalisers = map[string]normaliser{"basic": withoutPunctuation, "english": inSpokenEnglish}

// withoutPunctuation suits any language. It parts words at hyphens and other marks, but not at apostrophes or within a
// number, and drops marks of noise such as [laughter].
func withoutPunctuation(words []string) [][]string {
	parts := make([][]string, len(words))
	for i, word := range words {
		if isNoise(word) {
			continue
		}
		letters := []rune(word)
		for at, r := range letters {
			inNumber := (r == '.' || r == ',') && at > 0 && at+1 < len(letters) && unicode.IsDigit(letters[at-1]) && unicode.IsDigit(letters[at+1])
			if unicode.IsPunct(r) && !inNumber && !strings.ContainsRune("'%", r) {
				letters[at] = ' '
			}
		}
		for part := range strings.FieldsSeq(string(letters)) {
			parts[i] = append(parts[i], plainWords(part)...)
		}
	}
	return parts
}

func isNoise(word string) bool { return lattice.KindOf(word) != lattice.Word && word != "sil" }

// inSpokenEnglish also spells out numbers, amounts and abbreviations.
func inSpokenEnglish(words []string) [][]string {
	isPlain := func(word string) bool {
		return !spoken.IsAbbreviated(word) && strings.Trim(word, "'") == word &&
			!strings.ContainsFunc(word, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M) && r != '\'' })
	}
	written := slices.Clone(words)
	for i, word := range written {
		if isNoise(word) {
			written[i] = ""
		} else if spoken.IsCalendarWord(word) { // so that a day after it is an ordinal
			written[i] = spoken.Capitalised(word)
		}
	}
	parts := make([][]string, len(words))
	for _, token := range inOneWording(spoken.Normalise(written, isPlain)) {
		parts[token.Source] = append(parts[token.Source], withoutPunctuation([]string{token.Text})[0]...)
	}
	return parts
}

var (
	scaleWords = strings.Fields("hundred thousand million billion trillion")
	digitWords = strings.Fields("one two three four five six seven eight nine")
	pairWords  = strings.Fields(`ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen
		twenty thirty forty fifty sixty seventy eighty ninety`)
)

// inOneWording settles the usual ways to say one number on the way in which its digits are spelt out.
func inOneWording(tokens []spoken.Token) (kept []spoken.Token) {
	for _, token := range tokens {
		back := func(words int) string {
			if words > len(kept) {
				return ""
			}
			return kept[len(kept)-words].Text
		}
		isPair := slices.Contains(pairWords, token.Text)
		if back(1) == "and" && slices.Contains(scaleWords, back(2)) && (isPair || slices.Contains(digitWords, token.Text)) {
			kept = kept[:len(kept)-1]
		}
		switch last := len(kept) - 1; {
		case back(1) == "a" && slices.Contains(scaleWords, token.Text):
			kept[last].Text = "one"
		case back(1) == "per" && token.Text == "cent":
			kept, token.Text = kept[:last], "percent"
		case back(2) == "two" && back(1) == "thousand" && isPair:
			kept[last-1].Text, kept = "twenty", kept[:last]
		}
		kept = append(kept, token)
	}
	return kept
}

// normalise rewrites the words, their alternatives and the text of the entities.
func (t *transcript) normalise(normalise normaliser) {
	var words []string
	for i, item := range t.text {
		if item.Alternatives == nil {
			words = append(words, item.Word)
		}
		for j, alternative := range item.Alternatives {
			wording := transcript{text: alternative}
			wording.normalise(normalise)
			t.text[i].Alternatives[j] = wording.text
		}
	}
	parts, next := normalise(words), 0
	items := slices.DeleteFunc(slices.Clone(t.text), func(item align.Item) bool { return item.Alternatives != nil })
	t.rewrite(func(word string) []string {
		if next++; items[next-1].Fragment {
			return []string{word}
		}
		return parts[next-1]
	})
	for i, slot := range t.slots {
		t.slots[i].Text = strings.Join(slices.Concat(normalise(strings.Fields(slot.Text))...), " ")
	}
}

// characters spells a text's first wording, with a space between words unless their script has none.
func characters(text align.Text) (spelt []rune) {
	for _, word := range appendFirstWording(nil, text) {
		first, _ := utf8.DecodeRuneInString(word)
		if len(spelt) > 0 && !spoken.IsUnspaced(first) && !spoken.IsUnspaced(spelt[len(spelt)-1]) {
			spelt = append(spelt, ' ')
		}
		spelt = append(spelt, []rune(word)...)
	}
	return spelt
}
