package names

import "github.com/lattent/lattent/internal/text/spoken"

// An Unproducible entry holds a word outside a recogniser's vocabulary, however it is spoken.
type Unproducible struct {
	Entry
	Missing []string // the words that the vocabulary lacks; none for a name of punctuation alone
}

// Unproducible returns the entries that a recogniser cannot produce. Known tells the words of its vocabulary.
func (l *List) Unproducible(known func(word string) bool) (found []Unproducible) {
	for _, entry := range l.Entries {
		forms := spoken.NameForms(entry.Text, known)
		if words := missing(forms, known); len(words) > 0 || len(forms) == 0 {
			found = append(found, Unproducible{entry, words})
		}
	}
	return found
}

// missing returns the unknown words of the form that has fewest.
func missing(forms [][]string, known func(string) bool) []string {
	var fewest []string
	for _, form := range forms {
		var unknown []string
		for _, word := range form {
			if !known(word) {
				unknown = append(unknown, word)
			}
		}
		if unknown == nil {
			return nil
		}
		if fewest == nil || len(unknown) < len(fewest) {
			fewest = unknown
		}
	}
	return fewest
}
