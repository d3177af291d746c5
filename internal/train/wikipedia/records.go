package wikipedia

import (
	"encoding/binary"
	"encoding/json"
	"strings"
)

// The records that are sorted on disk are strings of fields. Titles and forms hold no control characters.
const (
	fieldMark = "\x00"
	listMark  = "\x01"
)

func joinFields(fields ...string) string { return strings.Join(fields, fieldMark) }

func splitList(list string) []string {
	if list == "" {
		return nil
	}
	return strings.Split(list, listMark)
}

// A form is one way to write an entity's name. Its first byte is its origin, so that the best spelling sorts first.
type form = string

const (
	fromTitle          = "0"
	fromRedirect       = "1"
	fromAlias          = "2"
	fromLanguageLink   = "3"
	fromDisambiguation = "4"
)

var originNames = map[string]string{
	fromTitle: "title", fromRedirect: "redirect", fromAlias: "wikidata", fromLanguageLink: "language link", fromDisambiguation: "disambiguation",
}

// An article is what is kept of a page.
type article struct {
	title string
	label
	namesakes []string // the pages that it lists and that bear its name, in case it is a disambiguation page
	features  []uint32 // in rising order
}

func (a article) encode() string {
	packed, previous := make([]byte, 0, 4*len(a.features)), uint32(0)
	for _, feature := range a.features {
		packed, previous = binary.AppendUvarint(packed, uint64(feature-previous)), feature
	}
	return joinFields(a.title, typeNames[a.Type], a.source, strings.Join(a.namesakes, listMark), string(packed))
}

func decodeArticle(record string) article {
	fields := strings.SplitN(record, fieldMark, 5)
	a := article{title: fields[0], label: label{typeNamed(fields[1]), fields[2]}, namesakes: splitList(fields[3])}
	for packed, feature := []byte(fields[4]), uint32(0); len(packed) > 0; {
		step, size := binary.Uvarint(packed)
		feature += uint32(step)
		a.features, packed = append(a.features, feature), packed[size:]
	}
	return a
}

// An item is what is kept of Wikidata's entry for a page.
type item struct {
	ID             uint32   `json:"q"`
	Classes        []uint32 `json:"c,omitempty"`
	IsClass        bool     `json:"s,omitempty"`
	HasCoordinates bool     `json:"l,omitempty"`
	Editions       int      `json:"e,omitempty"` // that have a page for it
}

func (i item) encode() string {
	record, _ := json.Marshal(i) // numbers cannot fail
	return string(record)
}

// decodeItem takes the first of the records of a page, and returns the zero item if there are none.
func decodeItem(records []string) (i item) {
	if len(records) > 0 {
		_ = json.Unmarshal([]byte(records[0]), &i) // encode wrote it
	}
	return i
}
