package dump

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
)

// An Item is one of Wikidata's entities.
type Item struct {
	ID                     uint32 // the number after the Q, or 0 for a property or lexeme
	InstanceOf, SubclassOf []uint32
	HasCoordinates         bool
	Titles                 map[string]string // of its pages, by edition

	labels, aliases map[string]json.RawMessage
}

// A RawItem is an item that has not been parsed yet.
type RawItem struct {
	line int
	data []byte
}

// Line returns where the item is, or where reading failed.
func (r RawItem) Line() int { return r.line }

var jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{.*"id"\s*:\s*"[QPL]\d`)

// IsJSON reports whether head, the first bytes of some input, opens as a Wikidata dump does.
func IsJSON(head []byte) bool { return jsonStart.Match(head) }

// Items yields the items of a dump, which has one a line, with brackets around them all or without.
// Any error is the last thing yielded.
func Items(source io.Reader) iter.Seq2[RawItem, error] {
	return func(yield func(RawItem, error) bool) {
		scanner, line, closed := newScanner(source, "\n"), 0, true
		for scanner.Scan() {
			line++
			data, opens := bytes.CutPrefix(bytes.TrimSpace(scanner.Bytes()), []byte("["))
			data, closes := bytes.CutSuffix(data, []byte("]"))
			data, closed = bytes.Trim(data, ", "), closed && !opens || closes
			if len(data) == 0 {
				continue
			}
			if !bytes.HasSuffix(scanner.Bytes(), []byte("\n")) && !json.Valid(data) {
				closed = false
				break
			}
			if !yield(RawItem{line, bytes.Clone(data)}, nil) {
				return
			}
		}
		if err := ending(scanner, closed, "]"); err != nil {
			yield(RawItem{line: line}, err)
		}
	}
}

// MayMatter is false if the item is not a class and has no page in the editions. That is true of most, and is
// told without parsing.
func (r RawItem) MayMatter(editions []string) bool {
	for _, edition := range editions {
		if bytes.Contains(r.data, []byte(strings.ReplaceAll(edition, "-", "_")+`wiki"`)) {
			return true
		}
	}
	return bytes.Contains(r.data, []byte(`P279"`)) || r.data[0] != '{' || r.data[len(r.data)-1] != '}'
}

type statement struct {
	Rank     string
	Mainsnak struct {
		Datavalue struct {
			Value struct {
				Number uint32 `json:"numeric-id"`
				ID     string
			}
		}
	}
}

// Parse reads the item.
func (r RawItem) Parse() (Item, error) {
	var parsed struct {
		ID              string
		Labels, Aliases map[string]json.RawMessage
		Sitelinks       map[string]struct{ Title string }
		Claims          struct {
			P31, P279 []statement
			P625      []struct{}
		}
	}
	err := json.Unmarshal(r.data, &parsed)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Value == "array" && wrong.Field != "" {
		err = nil // PHP writes an empty object as [], and the rest has been read
	}
	if err != nil {
		return Item{}, fmt.Errorf("the line is not one item: %w", err)
	}
	item := Item{
		ID: ItemNumber(parsed.ID), InstanceOf: targets(parsed.Claims.P31), SubclassOf: targets(parsed.Claims.P279),
		HasCoordinates: len(parsed.Claims.P625) > 0, Titles: map[string]string{}, labels: parsed.Labels, aliases: parsed.Aliases,
	}
	for database, link := range parsed.Sitelinks {
		if edition, ok := EditionOf(database); ok {
			item.Titles[edition] = link.Title
		}
	}
	return item, nil
}

// ItemNumber returns the number of an id such as "Q5", or 0.
func ItemNumber(id string) uint32 {
	digits, isItem := strings.CutPrefix(strings.ToUpper(id), "Q")
	if number, err := strconv.ParseUint(digits, 10, 32); isItem && err == nil {
		return uint32(number)
	}
	return 0
}

func targets(statements []statement) (items []uint32) {
	for _, s := range statements {
		value := s.Mainsnak.Datavalue.Value
		if item := max(value.Number, ItemNumber(value.ID)); item != 0 && s.Rank != "deprecated" {
			items = append(items, item)
		}
	}
	return items
}

// Names returns the item's label and aliases in a language.
func (item Item) Names(language string) (names []string) {
	terms := make([]struct{ Value string }, 1)
	if json.Unmarshal(item.labels[language], &terms[0]) == nil {
		names = append(names, terms[0].Value)
	}
	if json.Unmarshal(item.aliases[language], &terms) == nil {
		for _, term := range terms {
			names = append(names, term.Value)
		}
	}
	return names
}
