package names

import (
	"fmt"
	"hash/maphash"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/fileio/sheet"
)

// A Subject is a person, a place or an organisation, under all its names.
type Subject struct {
	Name, Type, ID string
	Aliases        string  // joined by |
	Fame           float64 // from 0 to 1; 0 if its row gives none, and 1 for an expected name
}

// AllNames yields the name, and then each alias.
func (s *Subject) AllNames(yield func(string) bool) {
	if !yield(s.Name) {
		return
	}
	for alias := range strings.SplitSeq(s.Aliases, "|") {
		if alias = strings.TrimSpace(alias); alias != "" && !yield(alias) {
			return
		}
	}
}

func (r *reader) addSubject(entry Entry) (err error) {
	s := Subject{Name: entry.Text, Type: entry.Type, ID: r.table.Cell(r.columns.id), Aliases: sheet.Plain(r.table.Cell(r.columns.aliases))}
	s.ID = s.ID[strings.LastIndex(s.ID, "/Q")+1:] // Wikidata's queries give addresses
	if fame := r.table.Cell(r.columns.fame); fame != "" {
		if s.Fame, err = parseNumber(fame); err != nil || !(s.Fame >= 0 && s.Fame <= 1) {
			return fmt.Errorf("the fame %s is not a number from 0 to 1", lines.Quote(fame))
		}
	}
	if r.subjects == nil {
		r.subjects, r.ids = make([]Subject, 0, r.expected), make(idSet, 2*r.rows)
		clear(r.ids) // in order, its pages are mapped far sooner than by reads at random
	}
	if s.ID != "" && !r.ids.add(s.ID) {
		return fmt.Errorf("an earlier row has the id %s too", lines.Quote(s.ID))
	}
	if r.columns.fame < 0 {
		s.Fame = 1
		for name := range s.AllNames {
			entry.Text = singleSpaced(name)
			r.addEntry(entry)
		}
	}
	r.subjects = append(r.subjects, s)
	return nil
}

// An idSet holds hashes, in a table that is larger than there are rows. A map would take a sixth of a large list's reading.
type idSet []uint64

var idSeed = maphash.MakeSeed()

// add reports whether an id is new.
func (s idSet) add(id string) bool {
	hash := maphash.String(idSeed, id) | 1
	at := hash >> 1 % uint64(len(s))
	for s[at] != 0 && s[at] != hash {
		at = (at + 1) % uint64(len(s))
	}
	isNew := s[at] == 0
	s[at] = hash
	return isNew
}
