package export

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/archive"
)

// An entry is a name in a recording's index.
type entry struct {
	name, entityType, wikidata string
	spellings                  []string
	mentions                   [][2]archive.Seconds
}

// unnamed are the types of entity that have no place in an index of names.
var unnamed = []string{"DATE", "TIME", "WHEN", "MONEY", "PERCENT", "QUANT", "QUANTITY", "CARDINAL", "ORDINAL"}

// indexOf lists a recording's names alphabetically.
func indexOf(t *archive.Transcript) (index []*entry) {
	byName := map[[2]string]*entry{}
	for _, u := range t.Utterances {
		for _, m := range u.Entities {
			if slices.Contains(unnamed, strings.ToUpper(m.Type)) || m.First < 0 || m.Last < m.First || m.Last >= len(u.Words) {
				continue
			}
			name := cmp.Or(m.Name, m.Text)
			key := [2]string{strings.ToLower(name), m.Type}
			if byName[key] == nil {
				byName[key] = &entry{name: name, entityType: m.Type}
				index = append(index, byName[key])
			}
			e, times := byName[key], [2]archive.Seconds{u.Words[m.First].Start, u.Words[m.Last].End}
			if times[0].IsZero() || times[1].IsZero() {
				times = [2]archive.Seconds{u.Start, u.End}
			}
			e.wikidata, e.mentions = cmp.Or(e.wikidata, m.Wikidata), append(e.mentions, times)
			if !slices.Contains(e.spellings, m.Text) {
				e.spellings = append(e.spellings, m.Text)
			}
		}
	}
	slices.SortFunc(index, func(a, b *entry) int {
		return cmp.Or(strings.Compare(strings.ToLower(a.name), strings.ToLower(b.name)), strings.Compare(a.entityType, b.entityType))
	})
	return index
}

func writeNames(w *bufio.Writer, t *archive.Transcript) error {
	rows := NewRows(w, "csv")
	rows.Header("recording", "name", "type", "wikidata", "mentions", "spellings", "times")
	for _, e := range indexOf(t) {
		var times []string
		for _, at := range e.mentions {
			if !at[0].IsZero() {
				times = append(times, clock(float64(at[0]), "."))
			}
		}
		rows.Row(nil, "", t.Recording.ID, e.name, e.entityType, e.wikidata, len(e.mentions), strings.Join(e.spellings, "|"), strings.Join(times, "|"))
	}
	return rows.Err
}

// A record is a description document of PBCore 2.1, whose schema fixes the order of these elements, and requires an
// identifier with a source, a title and a description.
type record struct {
	XMLName     xml.Name  `xml:"http://www.pbcore.org/PBCore/PBCoreNamespace.html pbcoreDescriptionDocument"`
	Date        string    `xml:"pbcoreAssetDate,omitempty"`
	Identifier  element   `xml:"pbcoreIdentifier"`
	Titles      []element `xml:"pbcoreTitle"`
	Subjects    []element `xml:"pbcoreSubject"`
	Description string    `xml:"pbcoreDescription"`
}

type element struct {
	TitleType   string `xml:"titleType,attr,omitempty"`
	SubjectType string `xml:"subjectType,attr,omitempty"`
	Source      string `xml:"source,attr,omitempty"`
	Ref         string `xml:"ref,attr,omitempty"`
	Start       string `xml:"startTime,attr,omitempty"`
	End         string `xml:"endTime,attr,omitempty"`
	Annotation  string `xml:"annotation,attr,omitempty"`
	Text        string `xml:",chardata"`
}

var wikidataID = regexp.MustCompile(`^Q\d+$`)

var subjectTypes = map[string]string{"PER": "Person", "PERSON": "Person", "LOC": "Place", "GPE": "Place", "PLACE": "Place", "ORG": "Organization"}

// writePBCore gives each name one subject, with the times of its first mention.
func writePBCore(w *bufio.Writer, t *archive.Transcript) error {
	metadata := t.Recording.Metadata
	r := record{
		Date: metadata["date"], Identifier: element{Source: "Lattent", Text: t.Recording.ID},
		Titles:      []element{{Text: cmp.Or(metadata["title"], t.Recording.ID)}},
		Description: cmp.Or(metadata["description"], "The names that are spoken in this recording, as found by speech recognition."),
	}
	if metadata["programme"] != "" {
		r.Titles = append(r.Titles, element{TitleType: "Series", Text: metadata["programme"]})
	}
	for _, e := range indexOf(t) {
		subject := element{SubjectType: cmp.Or(subjectTypes[e.entityType], e.entityType), Annotation: fmt.Sprint("mentions: ", len(e.mentions)), Text: e.name}
		if wikidataID.MatchString(e.wikidata) {
			subject.Source, subject.Ref = "Wikidata", "http://www.wikidata.org/entity/"+e.wikidata
		}
		if first := e.mentions[0]; !(first[0] + first[1]).IsZero() {
			subject.Start, subject.End = clock(float64(first[0]), "."), clock(float64(first[1]), ".")
		}
		r.Subjects = append(r.Subjects, subject)
	}
	data, err := xml.MarshalIndent(r, "", "  ")
	w.WriteString(xml.Header + string(data) + "\n")
	return err
}
