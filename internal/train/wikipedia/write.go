package wikipedia

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/lattent/lattent/internal/fileio/sheet"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/internal/train/wikipedia/dump"
)

// A List says what to write.
type List struct {
	Types  map[Type]string // those that are wanted, and what the list calls each
	Names  io.Writer       // for the name list
	Graphs io.Writer       // for a JSON line about each entity, or nil
	// Subjects gives Names a header and a row for each entity, with its id, aliases and fame.
	Subjects bool
	Warn     func(string)
}

// Written counts what a list holds.
type Written struct {
	Entities, ByClassifiers, Names int
}

// Write types the articles and writes their names in order, each with a type and the number of entities of that type
// that bear it.
func (g *Graph) Write(list List) (Written, error) {
	var written Written
	typed, names := g.typeArticles(list.Warn), g.newSorter()
	defer typed.Close()
	defer names.Close()
	for e := range entities(typed, list.Types) {
		written.Entities++
		if e.TypedBy == byClassifiers {
			written.ByClassifiers++
		}
		if list.Subjects {
			if err := e.writeSubject(list.Names, written.Names == 0); err != nil {
				return written, err
			}
			written.Names++
		}
		for i := 0; i < len(e.Forms) && !list.Subjects; i++ {
			// An entity's first form is its title, which gives the best spelling.
			names.Add(joinFields(spoken.Fold(e.Forms[i].Text), e.Type), joinFields(fmt.Sprint(min(i, 1)), e.Forms[i].Text, e.ID))
		}
		if list.Graphs != nil {
			if err := json.NewEncoder(list.Graphs).Encode(e); err != nil {
				return written, err
			}
		}
	}
	for key, bearers := range names.Groups() {
		_, entityType, _ := strings.Cut(key, fieldMark)
		if _, err := fmt.Fprintf(list.Names, "%s\t%s\t%d\n", sheet.Cell(strings.Split(bearers[0], fieldMark)[1]), sheet.Cell(entityType), len(bearers)); err != nil {
			return written, err
		}
		written.Names++
	}
	if written.Names == 0 {
		return written, cmp.Or(g.diskErr(), ErrNoNames)
	}
	return written, g.diskErr()
}

// writeSubject leaves out the names in other languages, and those that the entity only shares with others.
func (e entity) writeSubject(w io.Writer, isFirst bool) error {
	header, id := "", ""
	if isFirst {
		header = "id\ttype\tname\taliases\tfame\n"
	}
	if dump.ItemNumber(e.ID) != 0 {
		id = e.ID
	}
	var aliases []string
	for _, f := range e.Forms[1:] {
		if f.From != originNames[fromLanguageLink] && f.From != originNames[fromDisambiguation] {
			aliases = append(aliases, strings.ReplaceAll(f.Text, "|", " "))
		}
	}
	const halfFamous = 12 // editions
	square := float64(e.editions * e.editions)
	_, err := fmt.Fprintf(w, "%s%s\t%s\t%s\t%s\t%.4f\n",
		header, id, sheet.Cell(e.Type), sheet.Cell(e.Forms[0].Text), sheet.Cell(strings.Join(aliases, "|")), square/(square+halfFamous*halfFamous))
	return err
}
