package score

import (
	"regexp"
	"strings"

	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/internal/spoken"
)

// entityMark matches an entity of the decoder's text, as in "[PER Kofi Annan]". A noise such as [laughter] has no blank.
var entityMark = regexp.MustCompile(`\[([^\s\[\]]+) ([^\]]+)\]`)

// parseMarkedText reads a hypothesis in Kaldi's text, which may have entities marked. Brackets that open with neither
// a type of the reference nor capitals, as in "[door slams]", are just words.
func (s *side) parseMarkedText(line []byte) (*transcript, error) {
	id, rest := lines.Field(line)
	t := &transcript{id: string(id)}
	var words []string
	// add returns the index of the first word of some text, which continues the last word unless a blank comes between.
	open := false
	add := func(text string) (first int) {
		fields := strings.FieldsFunc(text, isBlank)
		if first = len(words); open && len(fields) > 0 && !isBlank(rune(text[0])) {
			first--
			words[first], fields = words[first]+fields[0], fields[1:]
		}
		if words = append(words, fields...); text != "" {
			open = !isBlank(rune(text[len(text)-1]))
		}
		return first
	}
	done := 0
	for _, at := range entityMark.FindAllSubmatchIndex(rest, -1) {
		entityType, text := string(rest[at[2]:at[3]]), string(rest[at[4]:at[5]])
		if !s.types[entityType] && (entityType != strings.ToUpper(entityType) || entityType == strings.ToLower(entityType)) {
			continue
		}
		add(string(rest[done:at[0]]))
		start := add(text)
		name := strings.Join(spoken.FoldAll(strings.FieldsFunc(text, isBlank)), " ")
		t.slots, done = append(t.slots, slot{mention{entityType, name}, start, len(words), belief{}}), at[1]
	}
	add(string(rest[done:]))
	t.text = plainText(spoken.FoldAll(words))
	return t, nil
}

func isBlank(r rune) bool { return r == ' ' || r == '\t' }

func (s *side) entityTypes() map[string]bool {
	types := map[string]bool{}
	for _, t := range s.transcripts {
		for _, slot := range t.slots {
			types[slot.entityType] = true
		}
	}
	return types
}
