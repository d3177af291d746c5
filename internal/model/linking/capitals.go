package linking

import (
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
)

// Capitals has the words of names whose capitals the rule does not give, such as NATO and McDonald.
type Capitals struct{ folded, written *fst.Symbols }

// NewCapitals takes the commonest spelling of each word in some names.
func NewCapitals(names iter.Seq[[]string]) *Capitals {
	counts := map[string]map[string]int{}
	for words := range names {
		for _, word := range words {
			_, core, _ := spoken.Trim(word)
			core = withoutPossessive(core)
			folded := spoken.Fold(core)
			if counts[folded] == nil {
				counts[folded] = map[string]int{}
			}
			counts[folded][core]++
		}
	}
	c := &Capitals{new(fst.Symbols), new(fst.Symbols)}
	for _, folded := range slices.Sorted(maps.Keys(counts)) {
		spellings := counts[folded]
		best := slices.MaxFunc(slices.Sorted(maps.Keys(spellings)), func(a, b string) int { return spellings[a] - spellings[b] })
		if best != folded && best != spoken.Capitalised(folded) && spellings[best] > 1 && len(best) == len(folded) {
			c.folded.Add(folded)
			c.written.Add(best)
		}
	}
	return c
}

// Of gives its capitals to a word of a name, which may have punctuation and a possessive.
func (c *Capitals) Of(word string, isFirst bool) string {
	before, core, after := spoken.Trim(word)
	stem := withoutPossessive(core)
	folded, after := spoken.Fold(stem), strings.ToLower(core[len(stem):])+after
	if label, ok := c.folded.Find(folded); ok {
		return before + c.written.Name(label) + after
	}
	if !isFirst && spoken.IsLinkWord(folded) && len(folded) > 1 {
		return before + folded + after
	}
	parts := strings.Split(folded, "-")
	for i, part := range parts {
		parts[i] = spoken.Capitalised(part)
	}
	return before + strings.Join(parts, "-") + after
}

// spell returns a name as it is if its producer gave it capitals and small letters, or abbreviated it.
func (c *Capitals) spell(name string, isShouted bool) string {
	if c == nil || !isShouted && strings.ContainsFunc(name, unicode.IsUpper) {
		return name
	}
	words := strings.Fields(name)
	for i, word := range words {
		words[i] = c.Of(word, i == 0)
	}
	return strings.Join(words, " ")
}

func (c *Capitals) store(sections fst.Sections) {
	sections["linking/folded"], sections["linking/written"] = c.folded.Bytes(), c.written.Bytes()
}

func viewCapitals(sections fst.Sections) (*Capitals, error) {
	folded, fault := fst.ViewSymbols(sections["linking/folded"])
	written, err := fst.ViewSymbols(sections["linking/written"])
	if errors.Join(fault, err) != nil || folded.Len() != written.Len() {
		return nil, errors.New("the model's capitals are damaged")
	}
	return &Capitals{folded, written}, nil
}
