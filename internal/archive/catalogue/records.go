package catalogue

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/fileio/markup"
)

// A record is the fields of one recording, in a catalogue that is no table. Each is a title and a value.
type record struct {
	line   int
	fields [][2]string
}

// add joins the values of a field that comes more than once.
func (r *record) add(title, value string) {
	value = strings.Join(strings.Fields(value), " ")
	at := slices.IndexFunc(r.fields, func(field [2]string) bool { return field[0] == FieldName(title) })
	switch {
	case at < 0:
		r.fields = append(r.fields, [2]string{FieldName(title), value})
	case r.fields[at][1] == "":
		r.fields[at][1] = value
	case value != "" && value != r.fields[at][1]:
		r.fields[at][1] += valueSeparator + value
	}
}

const valueSeparator = "; "

// maxColumns keeps a table of records in proportion to its file.
const maxColumns = 500

// setRecords makes a table. A field that a record lacks is left as the archive has it.
func (c *Catalogue) setRecords(records []record) error {
	columns := map[string]int{}
	for _, r := range records {
		for _, field := range r.fields {
			if _, known := columns[field[0]]; !known {
				columns[field[0]], c.header.cells = len(columns), append(c.header.cells, field[0])
			}
		}
		if len(columns) > maxColumns {
			return fmt.Errorf("%s:%d: the catalogue is past the limit of %d fields", c.Name, r.line, maxColumns)
		}
	}
	for _, r := range records {
		row := Row{r.line, slices.Repeat([]string{unreadable}, len(columns))}
		for _, field := range r.fields {
			row.cells[columns[field[0]]] = field[1]
		}
		c.rows = append(c.rows, row)
	}
	c.header.Line = 1
	if len(c.rows) == 0 {
		return cmp.Or(append(c.Faults, fmt.Errorf("%s: the catalogue has no records", c.Name))...)
	}
	return nil
}

func isJSON(data []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(data, " \t\r\n["), []byte("{"))
}

// readJSON takes an object on each line, or one array of them.
func (c *Catalogue) readJSON(text string) (records []record) {
	add := func(line int, object gjson.Result) {
		r := record{line: line}
		r.addJSON("", object)
		records = append(records, r)
	}
	if gjson.Valid(text) {
		whole := gjson.Parse(text)
		if !whole.IsArray() {
			add(1, whole)
			return records
		}
		line, passed := 1, 0
		for object := range whole.Values() {
			line, passed = line+strings.Count(text[passed:object.Index], "\n"), object.Index
			add(line, object)
		}
		return records
	}
	for i, line := range strings.Split(text, "\n") {
		if object := gjson.Parse(line); gjson.Valid(line) && object.IsObject() {
			add(i+1, object)
		} else if strings.TrimSpace(line) != "" {
			c.Faults = append(c.Faults, fmt.Errorf("%s:%d: the line is not one JSON object, and is left out", c.Name, i+1))
		}
	}
	return records
}

// addJSON names an inner field as in rights.holder.
func (r *record) addJSON(title string, value gjson.Result) {
	const deepest = 4
	switch {
	case len(r.fields) > maxColumns:
	case value.IsObject() && strings.Count(title, ".") < deepest:
		for key, member := range value.All() {
			r.addJSON(strings.TrimPrefix(title+"."+key.Str, "."), member)
		}
	case value.IsArray():
		for element := range value.Values() {
			if element.IsObject() {
				r.addJSON(title, element)
			} else {
				r.add(title, element.String())
			}
		}
	case title != "":
		r.add(title, value.String())
	}
}

// pbcoreFields are the elements of PBCore (https://pbcore.org/elements) that are kept as they are.
var pbcoreFields = map[string]string{
	"pbcoreIdentifier": "id", "pbcoreAssetType": "asset type", "pbcoreSubject": "subject", "pbcoreDescription": "description",
	"pbcoreGenre": "genre", "pbcoreCreator/creator": "creator", "pbcoreContributor/contributor": "contributor",
	"pbcorePublisher/publisher": "publisher", "pbcoreCoverage/coverage": "coverage", "pbcoreRightsSummary/rightsSummary": "rights",
	"pbcoreInstantiation/instantiationIdentifier": "instantiation", "pbcoreInstantiation/instantiationLanguage": "language",
}

// readPBCore takes one description, or a collection of them.
func (c *Catalogue) readPBCore(data []byte, name string) (records []record) {
	document, faults := markup.Read(bytes.NewReader(data), name)
	c.Faults = append(c.Faults, faults...)
	for _, description := range document.Find("pbcoreDescriptionDocument") {
		r := record{line: description.Line}
		r.add("id", "")
		r.addTitles(description)
		r.addDate(description)
		for element := range description.Children() {
			if title, ok := pbcoreFields[element.Name]; ok {
				r.add(title, element.AllText())
			} else if kind := element.Attribute("annotationType"); kind != "" && element.Name == "pbcoreAnnotation" {
				r.add(kind, element.AllText())
			}
			for inner := range element.Children() {
				if title, ok := pbcoreFields[element.Name+"/"+inner.Name]; ok {
					r.add(title, inner.AllText())
				}
			}
		}
		records = append(records, r)
	}
	return records
}

// addTitles takes the narrowest title for the recording's own, and the series for its programme. Each is kept under
// its type too.
func (r *record) addTitles(description *markup.Node) {
	byType, first := map[string]string{}, ""
	for element := range description.Children() {
		if element.Name == "pbcoreTitle" {
			kind := strings.ToLower(cmp.Or(element.Attribute("titleType"), "title"))
			byType[kind], first = cmp.Or(byType[kind], element.AllText()), cmp.Or(first, element.AllText())
			if kind != "title" && kind != "programme" {
				r.add(kind, element.AllText())
			}
		}
	}
	programme := cmp.Or(byType["series"], byType["program"], byType["programme"])
	if title := cmp.Or(byType["title"], byType["main"], byType["segment"], byType["clip"], byType["episode"], byType["program"], programme, first); title != "" {
		r.add("title", title)
	}
	if programme != "" {
		r.add("programme", programme)
	}
}

// addDate prefers the broadcast's, and then the making's.
func (r *record) addDate(description *markup.Node) {
	best, date := -1, ""
	for element := range description.Children() {
		rank := 1 + slices.Index([]string{"copyright", "date", "created", "issued", "published", "broadcast"}, strings.ToLower(element.Attribute("dateType")))
		if text := strings.TrimSpace(element.AllText()); element.Name == "pbcoreAssetDate" && rank > best && text != "" {
			best, date = rank, strings.TrimSuffix(strings.TrimSuffix(text, "-00"), "-00") // which stands for a month or a day that is unknown
		}
	}
	if date != "" {
		r.add("date", date)
	}
}
