package wikipedia

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/lattent/lattent/internal/spoken"
)

// A List says what to write.
type List struct {
	Types  map[Type]string // those that are wanted, and what the list calls each
	Names  io.Writer       // for the name list
	Graphs io.Writer       // for a JSON line about each entity, or nil
	Warn   func(string)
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
		if written.Entities++; e.TypedBy == byClassifiers {
			written.ByClassifiers++
		}
		for i, f := range e.Forms {
			// An entity's first form is its title, which gives the best spelling.
			names.Add(joinFields(spoken.Fold(f.Text), e.Type), joinFields(fmt.Sprint(min(i, 1)), f.Text, e.ID))
		}
		if list.Graphs != nil {
			if err := json.NewEncoder(list.Graphs).Encode(e); err != nil {
				return written, err
			}
		}
	}
	for key, bearers := range names.Groups() {
		_, entityType, _ := strings.Cut(key, fieldMark)
		if _, err := fmt.Fprintf(list.Names, "%s\t%s\t%d\n", strings.Split(bearers[0], fieldMark)[1], entityType, len(bearers)); err != nil {
			return written, err
		}
		written.Names++
	}
	if written.Names == 0 {
		return written, cmp.Or(g.diskErr(), ErrNoNames)
	}
	return written, g.diskErr()
}
