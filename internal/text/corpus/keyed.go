package corpus

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// Keyed text has an id and then words on each line. It is Kaldi's text, and decode's, which also marks entities as in
// "[PER Kofi Annan]".

// HasIDs reports whether head, the first bytes of some input, is keyed text. One line could be a sentence that opens
// with "Well-known", so it must also mark an entity.
func HasIDs(head []byte) bool {
	const enough = 50
	rows, idLike, marked := 0, 0, false
	seen := map[string]bool{}
	for line := range bytes.Lines(head) {
		id, rest := lines.Field(bytes.TrimSpace(line))
		if len(id) == 0 {
			continue
		}
		if id[0] == '[' {
			return false
		}
		if isIDLike(id) && !seen[string(id)] {
			idLike++
		}
		seen[string(id)] = true
		for _, mark := range entityMark.FindAllSubmatch(rest, -1) {
			marked = marked || slices.Contains(usualTypes, string(mark[1]))
		}
		rows++
		if rows == enough {
			break
		}
	}
	return marked || rows > 1 && 5*idLike >= 4*rows
}

// isIDLike wants a digit beside a letter, or an inner hyphen or underscore, and none of a sentence's punctuation.
func isIDLike(field []byte) bool {
	if bytes.ContainsAny(field, `,;:?!"“`) || bytes.HasSuffix(field, []byte(".")) {
		return false
	}
	return bytes.ContainsAny(bytes.Trim(field, "-_"), "-_") || bytes.ContainsFunc(field, unicode.IsDigit) && bytes.ContainsFunc(field, unicode.IsLetter)
}

// entityMark needs a blank, which a noise such as [laughter] lacks.
var entityMark = regexp.MustCompile(`\[([^\s\[\]]+) ([^\]]+)\]`)

var usualTypes = strings.Fields("PER LOC ORG NORP DATE MONEY PERCENT PERSON PLACE GPE MISC NAME WHEN QUANT LAW")

// A Mark is an entity of keyed text. Its Text may leave out the punctuation of its first and last words.
type Mark struct {
	Entity
	Text string
}

// ParseMarked returns the words and entities of a line after its id. Brackets are just words unless they open with
// one of the types, or with capitals before words that are not all capitals: "[door slams]" and "[MUSIC PLAYS]" are.
func ParseMarked(line []byte, types map[string]bool) (words []string, marks []Mark) {
	// add returns the index of the first word of some text, which continues the last word unless a blank comes between.
	open := false
	add := func(text string) (first int) {
		fields := strings.FieldsFunc(text, isBlank)
		first = len(words)
		if open && len(fields) > 0 && !isBlank(rune(text[0])) {
			first--
			words[first], fields = words[first]+fields[0], fields[1:]
		}
		words = append(words, fields...)
		if text != "" {
			open = !isBlank(rune(text[len(text)-1]))
		}
		return first
	}
	done := 0
	for _, at := range entityMark.FindAllSubmatchIndex(line, -1) {
		entityType, text := string(line[at[2]:at[3]]), string(line[at[4]:at[5]])
		if !types[entityType] && !slices.Contains(usualTypes, entityType) && (!isCapitals(entityType) || isCapitals(text)) {
			continue
		}
		add(string(line[done:at[0]]))
		start := add(text)
		marks = append(marks, Mark{Entity{entityType, start, len(words)}, strings.Join(strings.FieldsFunc(text, isBlank), " ")})
		done = at[1]
	}
	add(string(line[done:]))
	return words, marks
}

func isBlank(r rune) bool { return r == ' ' || r == '\t' }

func isCapitals(text string) bool {
	return text == strings.ToUpper(text) && text != strings.ToLower(text)
}
