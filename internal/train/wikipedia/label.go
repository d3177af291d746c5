package wikipedia

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A label is a type and where it came from.
type label struct {
	Type
	source string
}

// disambiguationMark is MediaWiki's magic word, which is usually in a template.
const disambiguationMark = "__DISAMBIG__"

// label types a page by the first kind of evidence that it has. The last three need no rules, and so serve any language.
func (r *Rules) label(title string, m markup) label {
	var infobox, template Type
	for _, name := range m.templates {
		found := r.match(byTemplate, name)
		if found == disambiguation {
			return label{found, byTemplate}
		}
		if subject, ok := r.cutInfobox(name); ok && infobox == untyped {
			infobox = r.match(byInfobox, subject)
		}
		template = cmp.Or(template, found)
	}
	var categories tally
	for _, name := range m.categories {
		categories[r.match(byCategory, name)]++
	}
	name, _ := cutQualifier(title)
	switch named := r.match(byTitle, ruleName(title)); {
	case strings.Contains(m.prose, disambiguationMark):
		return label{disambiguation, byTemplate}
	case named != untyped:
		return label{named, byTitle}
	case infobox != untyped:
		return label{infobox, byInfobox}
	case template != untyped:
		return label{template, byTemplate}
	case categories.winner() != untyped:
		return label{categories.winner(), byCategory}
	case isCommonNoun(name, m.prose):
		return label{Other, byLetterCase}
	case isSortedBySurname(name, m.sortKey):
		return label{Person, bySortKey}
	case m.hasCoordinates:
		return label{Location, byCoordinates}
	}
	return label{}
}

// A tally counts votes for types.
type tally [types]int

func (t tally) winner() Type {
	t[untyped] = 0
	return Type(slices.Index(t[:], slices.Max(t[:])))
}

// isCommonNoun tells whether the page mostly writes its own title without a capital, within sentences.
func isCommonNoun(name, prose string) bool {
	small := withFirst(unicode.ToLower, name)
	if small == name || utf8.RuneCountInString(name) < 3 {
		return false
	}
	count := func(name string) (n int) {
		for rest := prose; ; {
			before, after, found := strings.Cut(rest, name)
			if !found {
				return n
			}
			trimmed := strings.TrimRight(before, "' ")
			last, _ := utf8.DecodeLastRuneInString(trimmed)
			next, _ := utf8.DecodeRuneInString(strings.TrimPrefix(after, "s"))
			rest = after
			if len(trimmed) < len(before) && (unicode.IsLetter(last) || last == ',') && !unicode.IsLetter(next) {
				n++
			}
		}
	}
	return count(small) > 2*count(name)
}

// isSortedBySurname tells whether "Kofi Annan" is sorted as "Annan, Kofi". "The Hague" is sorted in that way too,
// so the first word must be longer than an article.
func isSortedBySurname(name, sortKey string) bool {
	const longestArticle = 3
	said, sorted, shape := words(name), words(sortKey), shapeOf(name)
	return len(said) > 1 && (shape == "AA" || shape == "AAA") && utf8.RuneCountInString(said[0]) > longestArticle &&
		slices.Equal(sorted, slices.Concat(said[len(said)-1:], said[:len(said)-1]))
}

// A taxonomy types Wikidata's classes by the nearest class above them that has a rule.
type taxonomy struct {
	rules *Rules
	links [][2]uint32 // a class, and one above it
	known map[uint32]Type
}

func (t *taxonomy) sort() {
	slices.SortFunc(t.links, func(a, b [2]uint32) int { return slices.Compare(a[:], b[:]) })
	t.known = map[uint32]Type{}
}

// typeOf searches only so far up, because further on nearly every class leads to nearly every other.
func (t *taxonomy) typeOf(class uint32) Type {
	const mostSteps = 6
	if found, ok := t.known[class]; ok {
		return found
	}
	var votes tally
	level, seen := []uint32{class}, map[uint32]bool{class: true}
	for step := 0; step <= mostSteps && votes.winner() == untyped; step++ {
		var next []uint32
		for _, below := range level {
			votes[t.rules.classes[below]]++
			at, _ := slices.BinarySearchFunc(t.links, below, func(link [2]uint32, class uint32) int { return cmp.Compare(link[0], class) })
			for ; at < len(t.links) && t.links[at][0] == below; at++ {
				if above := t.links[at][1]; !seen[above] {
					seen[above], next = true, append(next, above)
				}
			}
		}
		level = next
	}
	t.known[class] = votes.winner()
	return votes.winner()
}

// label puts Wikidata's word before the page's own. An item that is itself a class is no one thing with a name,
// unless it is a product, as a model of car is.
func (t *taxonomy) label(i item, own label) label {
	var votes tally
	for _, class := range i.Classes {
		votes[t.typeOf(class)]++
	}
	switch found := votes.winner(); {
	case own.Type == disambiguation:
		return own
	case found != untyped:
		return label{found, byWikidata}
	case i.IsClass && own.Type != Product:
		return label{Other, byWikidata}
	case i.HasCoordinates && own.Type == untyped:
		return label{Location, byCoordinates}
	}
	return own
}
