package wikipedia

import (
	_ "embed"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/train/wikipedia/dump"
)

// A Type is what a page is about.
type Type uint8

// The types. Where evidence ties, the earlier wins.
const (
	untyped Type = iota
	Person
	Location
	Organisation
	Product
	Other
	disambiguation
	types
)

var typeNames = [types]string{"", "PER", "LOC", "ORG", "PROD", "OTHER", "DISAMBIGUATION"}

func (t Type) String() string { return typeNames[t] }

// ParseType returns the type of entity that has a name, in any letter case.
func ParseType(name string) (Type, error) {
	if t := typeNamed(name); t >= Person && t <= Product {
		return t, nil
	}
	return untyped, fmt.Errorf("%q is not one of PER, LOC, ORG and PROD", name)
}

func typeNamed(name string) Type {
	return Type(max(0, slices.Index(typeNames[:], strings.ToUpper(name))))
}

// The sources of a page's type, as rules and reports name them.
const (
	byWikidata    = "wikidata"
	byInfobox     = "infobox"
	byTemplate    = "template"
	byCategory    = "category"
	byTitle       = "title"
	byLetterCase  = "letter case"
	bySortKey     = "sort key"
	byCoordinates = "coordinates"
	byClassifiers = "classifiers"
)

// Rules label the pages that the classifiers learn from. rules.txt describes their file.
type Rules struct {
	exact    map[string]map[string]Type // by source
	patterns map[string][]pattern
	classes  map[uint32]Type
	prefixes []string // of the names of infoboxes
}

type pattern struct {
	parts []string // between the stars
	label Type
}

//go:embed rules.txt
var builtInRules string

// LoadRules returns the rules of a file, if the path is not empty, and after them the built-in ones.
func LoadRules(opener input.Opener, path string) (*Rules, error) {
	r := &Rules{exact: map[string]map[string]Type{}, patterns: map[string][]pattern{}, classes: map[uint32]Type{}}
	if path != "" {
		stream, err := opener.Open(path)
		if err != nil {
			return nil, err
		}
		defer stream.Close()
		if err := r.read(stream, stream.Name); err != nil {
			return nil, err
		}
	}
	return r, r.read(strings.NewReader(builtInRules), "the built-in rules")
}

func (r *Rules) read(source io.Reader, name string) error {
	scanner := lines.NewScanner(source, name)
	for scanner.Scan() {
		if fields := strings.Fields(string(scanner.Line())); len(fields) > 0 && fields[0][0] != '#' {
			if err := errors.Join(lines.CheckUTF8(scanner.Line()), r.add(fields)); err != nil {
				return scanner.Errorf("%w", err)
			}
		}
	}
	return scanner.Err()
}

func (r *Rules) add(fields []string) error {
	names := func(fields []string) []string { return strings.Split(strings.Join(fields, " "), "|") }
	source := fields[0]
	switch {
	case source == "prefix" && len(fields) > 1:
		for _, name := range names(fields[1:]) {
			r.prefixes = append(r.prefixes, ruleName(name))
		}
		return nil
	case len(fields) < 3 || !slices.Contains([]string{byWikidata, byInfobox, byTemplate, byCategory, byTitle}, source):
		return errors.New("a rule is wikidata, infobox, template, category or title, then a type, then names split by |")
	}
	label := typeNamed(fields[1])
	if label == untyped {
		return fmt.Errorf("the type %q is not one of %s", fields[1], strings.Join(typeNames[1:], ", "))
	}
	if r.exact[source] == nil {
		r.exact[source] = map[string]Type{}
	}
	for _, name := range names(fields[2:]) {
		id, _, _ := strings.Cut(ruleName(name), " ")
		switch name, class := zeroed(ruleName(name)), dump.ItemNumber(id); {
		case name == "":
			return errors.New("a name is empty")
		case source == byWikidata && class == 0:
			return fmt.Errorf("%q is not an item such as Q5", id)
		case source == byWikidata:
			if r.classes[class] == untyped {
				r.classes[class] = label
			}
		case strings.Contains(name, "*"):
			r.patterns[source] = append(r.patterns[source], pattern{strings.Split(name, "*"), label})
		case r.match(source, name) == untyped:
			r.exact[source][name] = label
		}
	}
	return nil
}

// match returns the type of the first rule that fits a name.
func (r *Rules) match(source, name string) Type {
	name = zeroed(name)
	if label := r.exact[source][name]; label != untyped {
		return label
	}
	for _, p := range r.patterns[source] {
		if p.fits(name) {
			return p.label
		}
	}
	return untyped
}

func (p pattern) fits(name string) bool {
	name, fits := strings.CutPrefix(name, p.parts[0])
	for i := 1; fits && i < len(p.parts)-1; i++ {
		_, name, fits = strings.Cut(name, p.parts[i])
	}
	return fits && strings.HasSuffix(name, p.parts[len(p.parts)-1])
}

// cutInfobox returns what an infobox is of.
func (r *Rules) cutInfobox(template string) (subject string, isInfobox bool) {
	for _, prefix := range r.prefixes {
		if subject, ok := strings.CutPrefix(template, prefix); ok {
			return strings.TrimSpace(subject), true
		}
	}
	return "", false
}
