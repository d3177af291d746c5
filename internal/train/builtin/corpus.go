package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/lm"
)

// readLines calls found with each of the JSON lines in the files at or under a path.
func readLines[T any](path string, found func(*T)) error {
	for stream, err := range input.Walk(path) {
		if err != nil {
			return err
		}
		for decoder := json.NewDecoder(stream); strings.Contains(stream.Name, ".jsonl"); {
			var line T
			if err := decoder.Decode(&line); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return fmt.Errorf("%s: %w", stream.Name, err)
			}
			found(&line)
		}
	}
	return nil
}

// A passage is labelled text. Each entity is its start and end in characters, and its type in OntoNotes.
type passage struct {
	Document, Text string
	Entities       [][3]any
}

var types = map[any]string{
	"PERSON": "PER", "GPE": "LOC", "LOC": "LOC", "FAC": "LOC", "ORG": "ORG", "NORP": "NORP", "DATE": "DATE", "MONEY": "MONEY", "PERCENT": "PERCENT",
}

// sentence cuts the text at its spaces and at the ends of its entities. Names lose a leading "the".
func (p *passage) sentence() (s tagger.Sentence) {
	text, next := []rune(p.Text), 0
	addUpTo := func(end int) int {
		s.Words, next = append(s.Words, strings.Fields(string(text[next:end]))...), end
		return len(s.Words)
	}
	for _, entity := range p.Entities {
		from, _ := entity[0].(float64)
		to, _ := entity[1].(float64)
		start, end, entityType := int(from), int(to), types[entity[2]]
		if entityType == "" || start < next || end > len(text) || end <= start {
			continue
		}
		if end < len(text) && text[end] == '.' && unicode.IsUpper(text[end-1]) && slices.Contains(text[start:end], '.') {
			end++ // of initials
		}
		if first, _, isCompound := strings.Cut(string(text[start:end]), ".-"); isCompound && !strings.Contains(first, " ") {
			end = start + len([]rune(first)) + 1 // the teacher takes "U.S.-backed" for one word
		}
		if entityType == "ORG" && isInTitle(string(text[max(start-20, 0):start]), string(text[start:end]), string(text[end:min(end+20, len(text))])) {
			continue
		}
		found := lm.Entity{Type: entityType, Start: addUpTo(start), End: addUpTo(end)}
		if found.End > found.Start+1 && strings.EqualFold(s.Words[found.Start], "the") && (entityType == "LOC" || entityType == "ORG") {
			found.Start++
		}
		if found.Start < found.End {
			s.Entities = append(s.Entities, found)
		}
	}
	addUpTo(len(text))
	return s
}

// isInTitle reports whether a short name only tells an office, as in "Secretary of State". An index has no use for it.
func isInTitle(before, name, after string) bool {
	isShort := strings.Count(name, " ") < 2 && name != strings.ToUpper(name) && !strings.HasPrefix(name, "the ")
	return isShort && (strings.HasSuffix(before, "ecretary of ") || strings.HasSuffix(before, "inister of ") ||
		strings.HasPrefix(after, " Secretary") && !strings.HasPrefix(after[len(" Secretary"):], "-") && !strings.Contains(name, " "))
}

var sentenceEnd = regexp.MustCompile(`[a-z]{3}[.?!]"? [A-Z"]`)

// sentencesOf cuts a document at its paragraphs and at the plain ends of its sentences.
func sentencesOf(text string) (sentences [][]string) {
	for paragraph := range strings.Lines(text) {
		start := 0
		for _, end := range sentenceEnd.FindAllStringIndex(paragraph, -1) {
			sentences, start = append(sentences, strings.Fields(paragraph[start:end[1]-1])), end[1]-1
		}
		sentences = append(sentences, strings.Fields(paragraph[start:]))
	}
	return sentences
}

// passagesOf joins sentences into runs of some words.
func passagesOf(sentences [][]string) (passages [][]string) {
	const passageWords = 100
	for _, words := range sentences {
		if last := len(passages) - 1; last >= 0 && len(passages[last])+len(words) <= passageWords {
			passages[last] = append(passages[last], words...)
		} else {
			passages = append(passages, slices.Clone(words))
		}
	}
	return passages
}
