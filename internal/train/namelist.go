package train

import (
	"fmt"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// SpokenNames returns a list as an entity model with some vocabulary takes it. Each spoken form of a name gets a
// share of its weight. Names with no type teach such a model nothing, and are counted in a warning.
func SpokenNames(list *names.List, known func(string) bool, warn func(string)) (listed []lm.Name) {
	untyped := 0
	for _, entry := range list.Entries {
		if entry.Type == "" {
			untyped++
			continue
		}
		forms := spoken.NameForms(entry.Text, known)
		for _, form := range forms {
			listed = append(listed, lm.Name{Words: form, Type: entry.Type, Weight: entry.Weight / float64(len(forms))})
		}
	}
	if untyped > 0 {
		warn(fmt.Sprintf("%s: the n-gram models leave out names with no type: %d of %d", list.Source, untyped, len(list.Entries)))
	}
	return listed
}

// SpokenNames is for the model that the corpus will make. The list may be nil.
func (c Corpus) SpokenNames(list *names.List, warn func(string)) []lm.Name {
	if list == nil {
		return nil
	}
	known := c.vocabulary()
	return SpokenNames(list, func(word string) bool { return known(spoken.Fold(word)) }, warn)
}
