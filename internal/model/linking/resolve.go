package linking

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/spoken"
)

// Fame is a rank, from 0 to 1.
const (
	famousEnough = 0.4  // to be found by part of a name, or by its sound
	wellKnown    = 0.6  // for an alias to be believed
	worldFamous  = 0.98 // for any alias to be
)

// weightOf is how often a subject is named, beside an obscure one. By Zipf's law that goes by its distance from the top.
func weightOf(fame float64) float64 { return 1 / (1.002 - fame) }

// lead is how many times a subject must outweigh all its rivals together.
const lead = 2

// resolve returns the subject that a form most likely names, or nil, and whether it is far likelier than all others.
func (r *recording) resolve(f *form) (*subject, bool) {
	for _, known := range [...]*Known{r.Listed, r.Known} {
		best, most, total := r.weigh(known, f)
		if isSure := most > lead*(total-most); isSure || most > 0 && best.route == byName && !isPerson(f.kind) {
			return &best, isSure
		}
		if most > 0 {
			break
		}
	}
	return nil, false
}

// weigh returns the likeliest subject, its weight, and that of all the subjects that a form may name.
func (r *recording) weigh(known *Known, f *form) (best subject, most, total float64) {
	if isPerson(f.kind) && len(f.words) == 1 {
		const unlisted = 25 // the weight of the people in no list who bear any one name
		total, _ = known.renown(f.key, byFirstName)
		total += unlisted
	}
	met := map[int]bool{}
	for _, key := range slices.Compact([]string{f.key, plainKey(f.words)}) {
		for s := range known.find(key, byName, byAlias, bySurname) {
			if met[s.row] || !r.suits(&s, f) {
				continue
			}
			weight := weightOf(s.fame)
			if s.kind != f.kind && s.kind != "" {
				weight /= 4
			}
			met[s.row], total = true, total+weight
			if weight > most {
				best, most = s, weight
			}
		}
		if most > 0 {
			break
		}
	}
	return best, most, total
}

// suits guards against lists whose aliases are noisy. A person's must hold the surname.
func (r *recording) suits(s *subject, f *form) bool {
	switch {
	case s.kind != "" && isPerson(s.kind) != isPerson(f.kind):
		return false
	case s.route == byName || s.route == byAlias && s.isExpected:
		return true
	case s.route == bySurname:
		return isPerson(f.kind) && len(f.words) == 1 && !r.areCommon(f.words)
	case isPerson(f.kind):
		return slices.Contains(wordsOf(s.name), surnameOf(f.words))
	case len(f.words) > 2 || s.fame >= worldFamous && s.kind == f.kind && (len(f.words) > 1 || len(f.key) <= 3 || !r.areCommon(f.words)):
		return true
	case len(f.words) == 1 && len(f.key) > 3 && r.areCommon(f.words):
		return false
	}
	return s.fame >= wellKnown && s.kind == f.kind && (f.spelling == strings.ToUpper(f.spelling) || r.isShortFor(f.words, wordsOf(s.name)))
}

// isShortFor reports whether words are part of a name. Ordinary ones must hold its head, as "Senate" does of
// "United States Senate", and "Air Force" does not of "Air Force Academy".
func (r *recording) isShortFor(words, name []string) bool {
	isPart := func(word string) bool {
		return slices.ContainsFunc(name, func(part string) bool { return strings.HasPrefix(part, word) })
	}
	if len(name) == 0 || slices.ContainsFunc(words, func(word string) bool { return !isPart(word) }) {
		return false
	}
	head := len(name) - 1
	if at := slices.IndexFunc(name, spoken.IsLinkWord); at > 0 {
		head = at - 1
	}
	return slices.Contains(words, name[head]) || !r.areCommon(words)
}

func (r *recording) areCommon(words []string) bool {
	return r.IsCommon != nil && !slices.ContainsFunc(words, func(word string) bool { return !r.IsCommon(word) })
}

// isFamous reports whether a form is the name of a famous subject of its own type.
func (r *recording) isFamous(f *form) bool {
	s, _ := r.resolve(f)
	return s != nil && s.kind == f.kind && s.fame >= worldFamous
}
