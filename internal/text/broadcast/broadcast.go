// Package broadcast scores the names of whole programmes against references that give no places.
//
// Corpora disagree about titles and articles, so a person is compared by last word, and any name without case,
// punctuation, "the" or a possessive. Mentions are counted within a programme, and the smaller count is right.
package broadcast

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/metrics"
)

// A Programme is a line of a reference.
type Programme struct {
	ID    string
	Words [][2]any // each is its time and its text
	Names []Name
}

// A Name is one mention.
type Name struct {
	Type, Text string
	// Name is that under which a system lists it, if any.
	Name, Wikidata string
}

// A Reference is the programmes of one split.
type Reference struct {
	Programmes []Programme
	places     map[string]bool
}

// NewReference gathers some programmes.
func NewReference(programmes []Programme) *Reference {
	r, places := &Reference{Programmes: programmes}, map[string]bool{}
	for _, p := range programmes {
		for _, name := range p.Names {
			for _, k := range r.Keys(name) {
				places[k.Text] = places[k.Text] || name.Type == "LOC"
			}
		}
	}
	r.places = places
	return r
}

func read(path string) (*Reference, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var programmes []Programme
	for line := range strings.Lines(string(data)) {
		var p Programme
		if err := json.Unmarshal([]byte(line), &p); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, len(programmes)+1, err)
		}
		programmes = append(programmes, p)
	}
	return NewReference(programmes), nil
}

// A Key is what two mentions must share to count as the same.
type Key struct{ Type, Text string }

var unsaid, word = regexp.MustCompile(`['’]s\b|[.'’]`), regexp.MustCompile(`[\pL\pN]+`)

// Plain returns the words of a text without case, punctuation and possessives.
func Plain(text string) []string {
	return word.FindAllString(unsaid.ReplaceAllString(strings.ReplaceAll(strings.ToLower(text), "&", " and "), ""), -1)
}

func without(words []string, unwanted ...string) []string {
	return slices.DeleteFunc(words, func(w string) bool { return slices.Contains(unwanted, w) })
}

// Keys returns none for a type that is not scored, and two for "Austin, Texas". A country that acts is still a place.
func (r *Reference) Keys(n Name) (keys []Key) {
	parts := map[string][]string{"PER": {n.Text}, "ORG": {n.Text}, "LOC": strings.Split(n.Text, ",")}[n.Type]
	for _, part := range parts {
		words := without(Plain(part), "the", "jr", "sr")
		switch k := (Key{n.Type, strings.Join(words, "")}); {
		case len(words) == 0:
		case n.Type == "PER":
			keys = append(keys, Key{n.Type, words[len(words)-1]})
		case r.places[k.Text]:
			keys = append(keys, Key{"LOC", k.Text})
		default:
			keys = append(keys, k)
		}
	}
	return keys
}

// Scored leaves out the names that the reference has under another type, such as events, which count neither way.
func (p *Programme) Scored(found []Name) []Name {
	others := map[string]bool{}
	for _, name := range p.Names {
		text := strings.Join(without(Plain(name.Text), "the"), "")
		others[text] = others[text] || name.Type == "OTHER"
	}
	return slices.DeleteFunc(slices.Clone(found), func(n Name) bool { return others[strings.Join(without(Plain(n.Text), "the"), "")] })
}

// Mentions counts a programme's mentions by key.
func (r *Reference) Mentions(p *Programme, found []Name) map[Key]metrics.Matches {
	counts := map[Key]metrics.Matches{}
	add := func(names []Name, found, wanted int) {
		for _, name := range names {
			for _, k := range r.Keys(name) {
				c := counts[k]
				counts[k] = metrics.Matches{Correct: min(c.Hypothesis+found, c.Reference+wanted), Hypothesis: c.Hypothesis + found, Reference: c.Reference + wanted}
			}
		}
	}
	add(p.Names, 0, 1)
	add(p.Scored(found), 1, 0)
	return counts
}

// Index judges a programme's list of names, in which each subject should stand once. It counts by each entry's first key.
func (r *Reference) Index(p *Programme, found []Name) map[Key]metrics.Matches {
	wanted := r.entries(p.Names, func(n Name) string { return n.Wikidata })
	counts := map[Key]metrics.Matches{}
	add := func(k Key, more metrics.Matches) {
		c := counts[k]
		c.Add(more)
		counts[k] = c
	}
	for _, entry := range r.entries(p.Scored(found), func(n Name) string { return cmp.Or(n.Name, strings.Join(without(Plain(n.Text), "the"), " ")) }) {
		at := slices.IndexFunc(wanted, func(other []Key) bool {
			return slices.ContainsFunc(other, func(k Key) bool { return slices.Contains(entry, k) })
		})
		if at < 0 {
			add(entry[0], metrics.Matches{Hypothesis: 1})
			continue
		}
		add(wanted[at][0], metrics.Matches{Correct: 1, Hypothesis: 1, Reference: 1})
		wanted = slices.Delete(wanted, at, at+1)
	}
	for _, entry := range wanted {
		add(entry[0], metrics.Matches{Reference: 1})
	}
	return counts
}

// entries groups the keys of mentions by their type and label.
func (r *Reference) entries(names []Name, label func(Name) string) (entries [][]Key) {
	places := map[[3]string]int{}
	for _, name := range names {
		keys := r.Keys(name)
		for _, k := range keys {
			entry := [3]string{k.Type, label(name)}
			if len(keys) > 1 || entry[1] == "" {
				entry = [3]string{k.Type, "", k.Text}
			}
			if _, met := places[entry]; !met {
				places[entry], entries = len(entries), append(entries, nil)
			}
			entries[places[entry]] = append(entries[places[entry]], k)
		}
	}
	return entries
}

// Links counts the ids that were given, those that the reference gives too to the same key, and the mentions that it
// links. An id for a key that it does not link cannot be judged, and is not counted.
func (r *Reference) Links(p *Programme, found []Name) (c metrics.Matches) {
	wanted, isLinked := map[[2]Key]int{}, map[Key]bool{}
	for _, name := range p.Names {
		if keys := r.Keys(name); len(keys) == 1 && name.Wikidata != "" {
			wanted[[2]Key{keys[0], {Text: name.Wikidata}}]++
			isLinked[keys[0]], c.Reference = true, c.Reference+1
		}
	}
	for _, name := range p.Scored(found) {
		if keys := r.Keys(name); len(keys) == 1 && name.Wikidata != "" && isLinked[keys[0]] {
			c.Hypothesis++
			c.Correct += min(wanted[[2]Key{keys[0], {Text: name.Wikidata}}], 1)
		}
	}
	return c
}
