package score

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A trn line is a text and then its id in parentheses. PocketSphinx puts a score after the id.
// In trn and STM texts, "(uh)" is optional, and "{ um / you know / @ }" is one of two wordings or nothing.

func isTrnRow(r row) bool {
	last := r[len(r)-1]
	return last[len(last)-1] == ')' && slices.ContainsFunc(r, func(field []byte) bool { return bytes.IndexByte(field, '(') >= 0 })
}

func parseTrn(line []byte) (*transcript, error) {
	open := idOpening(line)
	var id []byte
	if open >= 0 {
		id = bytes.TrimSpace(line[open+1 : len(line)-1])
	}
	if len(id) == 0 {
		return nil, errors.New("the line does not end with an id in parentheses, as the other trn lines do")
	}
	if name, score := lines.Field(id); bytes.HasPrefix(lines.SkipBlanks(score), []byte("-")) && lines.IsNumber(lines.SkipBlanks(score)) {
		id = name
	}
	text, err := parseText(string(line[:open]))
	return &transcript{id: string(id), text: text}, err
}

// idOpening returns the place of the parenthesis that the line's last one closes, or -1. An id may hold others.
func idOpening(line []byte) int {
	if line[len(line)-1] != ')' {
		return -1
	}
	depth := 0
	for i, c := range slices.Backward(line) {
		switch c {
		case ')':
			depth++
		case '(':
			depth--
		}
		if depth == 0 {
			return i
		}
	}
	return bytes.LastIndexByte(line, '(')
}

const maxNesting = 20

func parseText(rest string) (align.Text, error) {
	// Each open brace has its alternatives so far. The whole text is the only alternative of the outermost.
	open := [][]align.Text{{nil}}
	for rest = strings.TrimLeft(rest, " \t"); rest != ""; rest = strings.TrimLeft(rest, " \t") {
		depth, size := len(open)-1, 1
		switch {
		case rest[0] == '{' && depth == maxNesting:
			return nil, fmt.Errorf("alternatives are nested past the limit of %d", maxNesting)
		case rest[0] == '{':
			open = append(open, []align.Text{nil})
		case rest[0] == '/' && depth > 0:
			open[depth] = append(open[depth], nil)
		case rest[0] == '}' && depth == 0:
			return nil, errors.New("a } closes no {")
		case rest[0] == '}':
			appendToLast(open[depth-1], align.Item{Alternatives: open[depth]})
			open = open[:depth]
		default:
			ends := " \t"
			if depth > 0 {
				ends = " \t/}"
			}
			size = strings.IndexAny(rest, ends)
			if size < 0 {
				size = len(rest)
			}
			appendToLast(open[depth], parseWord(rest[:size]))
		}
		rest = rest[size:]
	}
	if len(open) > 1 {
		return nil, errors.New("a { has no }")
	}
	return open[0][0], nil
}

func appendToLast(alternatives []align.Text, item align.Item) {
	last := &alternatives[len(alternatives)-1]
	*last = append(*last, item)
}

// parseWord drops the tags that may follow a semicolon; a backslash protects one that is part of the word.
func parseWord(word string) align.Item {
	if word == "@" {
		return align.Item{Alternatives: []align.Text{nil}}
	}
	for i := 1; i < len(word); i++ {
		if word[i] == ';' && word[i-1] != '\\' {
			word = word[:i]
		}
	}
	word = spoken.Fold(strings.ReplaceAll(word, `\;`, ";"))
	if len(word) > 1 {
		word = strings.TrimSuffix(word, "*") // a transcriber's mark of a mispronunciation
	}
	if len(word) > 2 && word[0] == '(' && word[len(word)-1] == ')' {
		return align.Item{Word: word[1 : len(word)-1], Optional: true}
	}
	return align.Item{Word: word}
}
