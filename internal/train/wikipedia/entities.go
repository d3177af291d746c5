package wikipedia

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/fileio/spill"
	"github.com/lattent/lattent/internal/ml/classify"
	"github.com/lattent/lattent/internal/text/spoken"
)

// An entity is the articles of all editions that share a Wikidata item, or else one article.
type entity struct {
	ID      string        `json:"id"`
	Type    string        `json:"type"`
	TypedBy string        `json:"typed_by"`
	Pages   []string      `json:"pages"`
	Forms   []surfaceForm `json:"forms"`

	editions int
}

type surfaceForm struct {
	Text string `json:"text"`
	From string `json:"from"`
}

// typeArticles returns each article's type and forms, by the id of its entity.
func (g *Graph) typeArticles(warn func(string)) *spill.Sorter {
	typed, forms, itemForms := g.newSorter(), g.settled.Cursor(), g.itemForms.Cursor()
	var edition *Edition
	var committee *classify.Committee
	for n := range g.nodes() {
		if n.edition != edition && !g.withoutPages {
			var err error
			edition = n.edition
			if committee, err = edition.train(); err != nil {
				warn(fmt.Sprintf("%s: %v; only labelled articles are listed", edition.Name, err))
			}
		}
		if n.Type == untyped && committee != nil {
			n.label = label{Type(committee.Vote(n.features).Winner()), byClassifiers}
		}
		id := n.key
		if n.item != 0 {
			id = fmt.Sprint("Q", n.item)
		}
		if n.Type != disambiguation {
			all := slices.Concat([]form{fromTitle + n.title}, forms.Find(n.key), itemForms.Find(n.key))
			typed.Add(id, joinFields(n.key, typeNames[n.Type], n.source, strings.Join(all, listMark), strconv.Itoa(n.editions)))
		}
	}
	return typed
}

// entities yields those that have one of the wanted types, under the names that those are given.
func entities(typed *spill.Sorter, wanted map[Type]string) iter.Seq[entity] {
	return func(yield func(entity) bool) {
		const labelWeight = 1000 // no number of editions' classifiers outvotes a label
		for id, articles := range typed.Groups() {
			e := entity{ID: id}
			var votes tally
			var sources [types]string
			var forms []form
			for _, record := range articles {
				fields := strings.Split(record, fieldMark)
				t, source := typeNamed(fields[1]), fields[2]
				votes[t]++
				if source != byClassifiers {
					votes[t] += labelWeight
				}
				if source != byClassifiers || sources[t] == "" {
					sources[t] = source
				}
				editions, _ := strconv.Atoi(fields[4]) // typeArticles wrote it
				e.editions = max(e.editions, editions, len(articles))
				e.Pages, forms = append(e.Pages, fields[0]), append(forms, splitList(fields[3])...)
			}
			t := votes.winner()
			e.Type, e.TypedBy = wanted[t], sources[t]
			if e.Type == "" {
				continue
			}
			e.Forms = surfaceForms(forms, t)
			if len(e.Forms) > 0 && !yield(e) {
				return
			}
		}
	}
}

// surfaceForms cleans the forms, and keeps the best spelling of those that differ only in case.
func surfaceForms(forms []form, t Type) (kept []surfaceForm) {
	const longestName = 200 // bytes
	slices.Sort(forms)
	seen := map[string]bool{}
	for _, f := range forms {
		text, _ := cutQualifier(f[1:])
		if t == Location || t == Person { // "Paris, Texas" and "Diana, Princess of Wales"
			text, _, _ = strings.Cut(text, ", ")
		}
		text = strings.TrimSpace(strings.ReplaceAll(text, `"`, "")) // quotes are not said, and a list would take them for CSV's
		folded := spoken.Fold(text)
		if !seen[folded] && len(text) <= longestName && strings.ContainsFunc(text, unicode.IsLetter) && text[0] != '#' {
			seen[folded], kept = true, append(kept, surfaceForm{text, originNames[f[:1]]})
		}
	}
	return kept
}
