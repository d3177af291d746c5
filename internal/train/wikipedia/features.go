package wikipedia

import (
	"hash/crc32"
	"slices"
	"strings"
	"unicode"
)

// A feature is the hash of its kind and its text. The lowest bit is set if it is a template or a category.
const fromMarkup = 1

func feature(kind byte, text string) uint32 {
	hash := crc32.Update(uint32(kind), crc32.IEEETable, []byte(text)) &^ fromMarkup
	if kind == templateFeature || kind == categoryFeature {
		hash |= fromMarkup
	}
	return hash
}

const (
	titleFeature = iota
	definitionFeature
	leadFeature
	headingFeature
	shapeFeature
	templateFeature
	categoryFeature
)

// How much of a page is read. The opening says what the subject is, and the rest wanders.
const (
	leadBytes       = 2000
	leadWords       = 120
	definitionWords = 30
	mostNames       = 30 // of headings, of templates and of categories
	stemLetters     = 6
)

// features describes a page. It leaves out whatever a rule could label a page by, since the pages that the
// classifiers have to type are those that have none of it.
func (r *Rules) features(title string, m markup) []uint32 {
	var features []uint32
	add := func(kind byte, words []string) {
		for _, word := range words {
			features = append(features, feature(kind, stem(word)))
		}
	}
	name, qualifier := cutQualifier(title)
	if r.match(byTitle, ruleName(title)) == untyped {
		add(titleFeature, words(name))
		add(definitionFeature, words(qualifier))
	}
	lead := leadOf(m.prose)
	add(leadFeature, first(leadWords, words(lead)))
	add(definitionFeature, first(definitionWords, words(definitionOf(lead))))
	features = append(features, feature(shapeFeature, shapeOf(name)))
	if !strings.Contains(lead, "'''") { // a title that describes its subject is not set in bold
		features = append(features, feature(shapeFeature, "nothing bold"))
	}
	for _, heading := range first(mostNames, headingsOf(m.prose)) {
		add(headingFeature, words(heading))
	}
	for _, template := range first(mostNames, m.templates) {
		if _, isInfobox := r.cutInfobox(template); !isInfobox && r.match(byTemplate, template) == untyped {
			features = append(features, feature(templateFeature, template))
		}
	}
	for _, category := range first(mostNames, m.categories) {
		if r.match(byCategory, category) == untyped {
			add(categoryFeature, words(category))
		}
	}
	slices.Sort(features)
	return slices.Compact(features)
}

func first[T any](n int, all []T) []T { return all[:min(n, len(all))] }

// stem stands in for a stemmer in any language that inflects at the end. Numbers differ only in length.
func stem(word string) string {
	letters := 0
	for at := range word {
		letters++
		if letters > stemLetters {
			word = word[:at]
			break
		}
	}
	return zeroed(word)
}

func zeroed(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return '0'
		}
		return r
	}, text)
}

// leadOf returns the start of the prose, without the indented notes that point to other pages.
func leadOf(prose string) string {
	for prose = strings.TrimSpace(prose); strings.HasPrefix(prose, ":"); prose = strings.TrimSpace(prose) {
		_, prose, _ = strings.Cut(prose, "\n")
	}
	lead, _, _ := strings.Cut(prose[:min(len(prose), leadBytes)], "\n==")
	return lead
}

// definitionOf returns the first sentence. A full stop ends it after three small letters, which spares initials.
func definitionOf(lead string) string {
	small := 0
	for at, r := range lead {
		if r == '\n' || r == '。' || r == '.' && small >= 3 {
			return lead[:at]
		}
		small++
		if !unicode.IsLetter(r) || unicode.IsUpper(r) {
			small = 0
		}
	}
	return lead
}

// shapeOf tells of the first words of a name whether each has a capital.
func shapeOf(name string) (shape string) {
	for _, word := range first(3, strings.Fields(name)) {
		if withFirst(unicode.ToLower, word) == word {
			shape += "a"
		} else {
			shape += "A"
		}
	}
	return shape
}

func headingsOf(prose string) (headings []string) {
	for line := range strings.Lines(prose) {
		if strings.HasPrefix(line, "==") && !strings.HasPrefix(line, "===") {
			headings = append(headings, line[:min(len(line), 100)])
		}
	}
	return headings
}
