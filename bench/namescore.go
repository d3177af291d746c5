package main

import (
	"fmt"
	"os"
	"strings"
	"unicode"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/metrics"
)

// A nameCounter counts listed names in running text, whatever their case and punctuation.
type nameCounter struct {
	listed  map[string]bool
	longest int // in words
}

func newNameCounter(list *names.List) nameCounter {
	c := nameCounter{listed: map[string]bool{}}
	for _, entry := range list.Entries {
		words := plainWords(entry.Text)
		c.listed[strings.Join(words, " ")], c.longest = true, max(c.longest, len(words))
	}
	return c
}

var plainMarks = strings.NewReplacer("&", " and ", ".", "", "'", "", "’", "")

func plainWords(text string) []string {
	return strings.FieldsFunc(plainMarks.Replace(strings.ToLower(text)), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsNumber(r) })
}

func (c nameCounter) count(text string) map[string]int {
	words, counts := plainWords(text), map[string]int{}
	for i := range words {
		for end := i + 1; end <= min(i+c.longest, len(words)); end++ {
			if phrase := strings.Join(words[i:end], " "); c.listed[phrase] {
				counts[phrase]++
			}
		}
	}
	return counts
}

// A call is a long recording's id and true words.
type call struct{ id, text string }

func readCalls(path string) (calls []call, err error) {
	data, err := os.ReadFile(path)
	for line := range strings.Lines(string(data)) {
		id, text, ok := strings.Cut(line, " ")
		if !ok {
			return nil, fmt.Errorf("%s: a line is not an id and its words", path)
		}
		calls = append(calls, call{id, text})
	}
	return calls, err
}

// compare gives each call its counts. Of a name's counts in the true words and in those found, the smaller is right.
func (c nameCounter) compare(calls []call, found []*engine.Hypothesis) []metrics.Counts {
	counts := make([]metrics.Counts, len(calls))
	for i, call := range calls {
		var words []string
		for _, u := range found {
			if strings.HasPrefix(u.ID, call.id) {
				words = append(words, u.Texts()...)
			}
		}
		matches, got := &counts[i].Entities, c.count(strings.Join(words, " "))
		for name, wanted := range c.count(call.text) {
			matches.Reference, matches.Correct = matches.Reference+wanted, matches.Correct+min(wanted, got[name])
		}
		for _, times := range got {
			matches.Hypothesis += times
		}
		counts[i].Types = []metrics.TypeMatches{{Matches: *matches}}
	}
	return counts
}
