package wikipedia

import (
	"cmp"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/spill"
	"github.com/lattent/lattent/internal/sys/parallel"
	"github.com/lattent/lattent/internal/train/wikipedia/dump"
)

// read takes Wikidata last, when it is known which editions matter.
func (g *Graph) read(paths []string) error {
	var wikipedia, wikidata []*input.Stream
	for _, path := range paths {
		stream, err := input.Open(path)
		if err != nil {
			return err
		}
		defer stream.Close()
		switch head := stream.Head(); {
		case dump.IsXML(head):
			wikipedia = append(wikipedia, stream)
		case dump.IsJSON(head):
			wikidata = append(wikidata, stream)
		default:
			return fmt.Errorf("%s: this is neither a MediaWiki XML export nor a Wikidata JSON dump with one item a line", stream.Name)
		}
	}
	for _, stream := range wikipedia {
		if err := readPieces(g, stream, "page", dump.Pages(stream), g.digestPage); err != nil {
			return err
		}
	}
	g.withoutPages = len(wikipedia) == 0
	if g.withoutPages {
		edition := append(slices.Clone(g.options.Languages), "en")[0]
		g.editions[edition] = &Edition{Name: edition, language: edition}
	}
	editions := slices.Sorted(maps.Keys(g.editions))
	for _, stream := range wikidata {
		digest := func(raw dump.RawItem) digest { return g.digestItem(raw, editions) }
		if err := readPieces(g, stream, "item", dump.Items(stream), digest); err != nil {
			return err
		}
	}
	return nil
}

// A digest is what a page or item adds to the graph. It is made on any goroutine, and added in order.
type digest struct {
	line     int
	name     string
	err      error
	site     *dump.Site
	records  []record
	classes  [][2]uint32
	template *template
}

type record struct {
	into       *spill.Sorter
	key, value string
}

func (d *digest) add(into *spill.Sorter, key, value string) {
	d.records = append(d.records, record{into, key, value})
}

// A template marks disambiguation pages if it has the magic word, or is a redirect to one that does.
type template struct {
	name, redirect uint32 // as features
}

type piece interface{ Line() int }

func readPieces[Raw piece](g *Graph, stream *input.Stream, unit string, pieces iter.Seq2[Raw, error], digestOf func(Raw) digest) error {
	tasks := func(yield func(func() digest) bool) {
		for raw, err := range pieces {
			if !yield(func() digest {
				d := digest{err: err}
				if err == nil {
					d = digestOf(raw)
				}
				d.line = raw.Line()
				return d
			}) {
				return
			}
		}
	}
	count, last := 0, ""
	for d := range parallel.Ordered(tasks, g.options.Jobs, func() func(func() digest) digest {
		return func(task func() digest) digest { return task() }
	}) {
		if d.err != nil {
			if last != "" {
				last = fmt.Sprintf("; the last that was used is %q", last)
			}
			return fmt.Errorf("%s:%d: %w, after %d whole %s%s%s", stream.Name, d.line, d.err, count, unit, plural(count), last)
		}
		count, last = count+1, cmp.Or(d.name, last)
		if d.site == nil {
			g.Items++
		}
		if err := g.add(d); err != nil {
			return err
		}
		g.options.Tick()
	}
	return nil
}

func plural(count int) string {
	if count == 1 {
		return ""
	}
	return "s"
}

func (g *Graph) add(d digest) error {
	if d.site != nil {
		if g.editions[d.site.Edition] == nil {
			g.editions[d.site.Edition] = &Edition{Name: d.site.Edition, language: d.site.Language, markers: map[uint32]uint32{}}
		}
		edition := g.editions[d.site.Edition]
		edition.Pages++
		if d.template != nil {
			edition.markers[d.template.name] = d.template.redirect
		}
	}
	g.taxonomy.links = append(g.taxonomy.links, d.classes...)
	for _, r := range d.records {
		r.into.Add(r.key, r.value)
		if r.into.Err() != nil {
			return r.into.Err()
		}
	}
	return nil
}

func (g *Graph) digestPage(raw dump.RawPage) digest {
	page, err := raw.Parse()
	d := digest{name: page.Title, err: err, site: raw.Site}
	switch title := spaced(page.Title); {
	case err != nil:
	case page.Namespace == dump.Templates:
		d.template = markerOf(page)
	case page.Namespace != dump.Articles:
	case page.Redirect:
		target, toSection := redirectTarget(page.Text)
		var key, name form
		if target != "" && !toSection { // a section is about something else than its page
			key = pageKey(d.site.Edition, target)
		}
		if isName(title, target, page.Text) {
			name = fromRedirect + title
		}
		d.add(g.redirects, pageKey(d.site.Edition, title), joinFields(title, key, name))
	default:
		m, key := parseMarkup(page.Text, d.site), pageKey(d.site.Edition, title)
		a := article{title, g.options.Rules.label(title, m), namesakes(title, m.listed), g.options.Rules.features(title, m)}
		d.add(g.articles, key, a.encode())
		for _, t := range m.translations {
			if slices.Contains(g.languages, t.edition) && !strings.Contains(t.title, "#") {
				d.add(g.forms, key, fromLanguageLink+spaced(t.title))
			}
		}
	}
	return d
}

func markerOf(page dump.Page) *template {
	nameOf := func(title string) uint32 {
		_, name, _ := strings.Cut(title, ":")
		return feature(templateFeature, ruleName(name))
	}
	if page.Redirect {
		target, _ := redirectTarget(page.Text)
		if nameOf(target) == nameOf(page.Title) { // only the letter case differs
			return nil
		}
		return &template{nameOf(page.Title), nameOf(target)}
	}
	if strings.Contains(page.Text, disambiguationMark) {
		return &template{nameOf(page.Title), nameOf(page.Title)}
	}
	return nil
}

// redirectTarget reads the page's first link. The keyword before it varies with the language, and the dump's own
// note of the target leaves out the section.
func redirectTarget(text string) (title string, toSection bool) {
	_, link, _ := strings.Cut(text, "[[")
	link, _, _ = strings.Cut(link, "]]")
	link, _, _ = strings.Cut(link, "|")
	title, _, toSection = strings.Cut(strings.TrimPrefix(link, ":"), "#")
	return title, toSection
}

// notNames are the English edition's notes on redirects that are no name of their target.
var notNames = []string{
	"camelcase", "misspelling", "incorrect name", "typo", "subtopic", "related", "list entry", "from member", "from song",
	"from spouse", "from relative", "with possibilities",
}

func isName(redirect, target, text string) bool {
	_, notes, _ := strings.Cut(strings.ToLower(text), "]]")
	return !strings.Contains(redirect, "/") && redirect != strings.ReplaceAll(target, " ", "") &&
		!slices.ContainsFunc(notNames, func(note string) bool { return strings.Contains(notes, note) })
}

// namesakes returns the links whose titles hold the words of the page's own. The others only explain an entry.
func namesakes(title string, links []string) (found []string) {
	name, _ := cutQualifier(title)
	padded := func(title string) string { return " " + strings.Join(words(title), " ") + " " }
	wanted, initials := padded(name), strings.ToUpper(name) == name
	for _, link := range links {
		linked, _ := cutQualifier(spaced(link))
		if linked != "" && !strings.Contains(link, "#") && (strings.Contains(padded(linked), wanted) || initials && capitalsOf(linked) == name) {
			found = append(found, spaced(link))
		}
	}
	return found
}

func (g *Graph) digestItem(raw dump.RawItem, editions []string) (d digest) {
	if !raw.MayMatter(editions) {
		return d
	}
	parsed, err := raw.Parse()
	d.err = err
	if err != nil || parsed.ID == 0 {
		return d
	}
	d.name = fmt.Sprint("Q", parsed.ID)
	for _, above := range parsed.SubclassOf {
		d.classes = append(d.classes, [2]uint32{parsed.ID, above})
	}
	for _, edition := range editions {
		title := spaced(parsed.Titles[edition])
		if title == "" {
			continue
		}
		key := pageKey(edition, title)
		d.add(g.items, key, item{parsed.ID, parsed.InstanceOf, len(parsed.SubclassOf) > 0, parsed.HasCoordinates, len(parsed.Titles)}.encode())
		if g.withoutPages {
			d.add(g.articles, key, article{title: title}.encode())
		}
		for _, name := range append(parsed.Names(g.editions[edition].language), parsed.Names("mul")...) { // "mul" is any language
			d.add(g.itemForms, key, fromAlias+spaced(name))
		}
		for _, other := range g.languages {
			if title := parsed.Titles[other]; title != "" {
				d.add(g.itemForms, key, fromLanguageLink+spaced(title))
			}
		}
	}
	return d
}
