// Package wikipedia makes a list of names from dumps of Wikipedia and Wikidata, after Béchet and Charton (2010).
//
// Every article is an entity, with a graph of surface forms. Rules label some articles, and classifiers that learn
// from those type the rest. Pages, redirects and items meet by being sorted on disk, so memory does not grow with
// the dump. docs/names.md gives the method.
package wikipedia

import (
	"errors"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/spill"
	"github.com/lattent/lattent/internal/ml/classify"
)

// Options say how to read. Only Rules are needed.
type Options struct {
	Rules *Rules
	// Languages are the editions whose titles for an entity are forms of it. Nil means the paper's five.
	Languages []string
	Memory    int // bytes for sorting; zero means DefaultMemory
	Jobs      int
	Tick      func() // is called for each page and item
}

// DefaultMemory is the bytes that sorting may hold.
const DefaultMemory = 256 << 20

// A Graph holds the entities of some dumps, mostly on disk.
type Graph struct {
	Items int // that were read from Wikidata

	options      Options
	languages    []string
	editions     map[string]*Edition
	taxonomy     taxonomy
	withoutPages bool // Wikidata stands in for the articles
	sorters      []*spill.Sorter
	// All of these are by pageKey. Those of forms may still be at a redirect, and settled has followed it.
	articles, redirects, items, forms, itemForms, settled *spill.Sorter
}

// An Edition is what was found in one language's Wikipedia.
type Edition struct {
	Name                             string
	Pages, Articles, Disambiguations int
	Labelled                         [Other + 1]int // articles, by type
	Sources                          map[string]int // of those labels
	// Examples are a sample of the labelled articles.
	Examples []classify.Document

	language string
	markers  map[uint32]uint32 // the redirect of each template, or the template itself if it marks disambiguation pages
	sample   sample
}

// Read builds the graph from XML exports of Wikipedia and JSON dumps of Wikidata, in any order. It stops at the first
// fault, since a list from part of a dump would pass for the whole.
func Read(paths []string, options Options) (*Graph, error) {
	g := &Graph{options: options, languages: options.Languages, editions: map[string]*Edition{}, taxonomy: taxonomy{rules: options.Rules}}
	if g.languages == nil {
		g.languages = []string{"en", "de", "es", "fr", "it"}
	}
	if options.Memory == 0 {
		g.options.Memory = DefaultMemory
	}
	if options.Tick == nil {
		g.options.Tick = func() {}
	}
	for _, sorter := range []**spill.Sorter{&g.articles, &g.redirects, &g.items, &g.forms, &g.itemForms, &g.settled} {
		*sorter = g.newSorter()
	}
	err := g.read(paths)
	if err == nil {
		g.taxonomy.sort()
		g.sortRedirects()
		g.survey()
		g.followRedirects()
		err = g.diskErr()
	}
	if err != nil {
		g.Close()
		return nil, err
	}
	return g, nil
}

func (g *Graph) newSorter() *spill.Sorter {
	const mostAtOnce = 8
	g.sorters = append(g.sorters, spill.New(g.options.Memory/mostAtOnce))
	return g.sorters[len(g.sorters)-1]
}

func (g *Graph) diskErr() error {
	for _, sorter := range g.sorters {
		if err := sorter.Err(); err != nil {
			return err
		}
	}
	return nil
}

// Close releases the temporary files.
func (g *Graph) Close() {
	for _, sorter := range g.sorters {
		sorter.Close()
	}
}

// Editions returns the editions in order of name.
func (g *Graph) Editions() []*Edition {
	return slices.SortedFunc(maps.Values(g.editions), func(a, b *Edition) int { return strings.Compare(a.Name, b.Name) })
}

// A node is an article with all that labels it.
type node struct {
	article
	key      string
	edition  *Edition
	item     uint32 // or 0
	editions int    // as Wikidata counts them
}

func (g *Graph) nodes() iter.Seq[node] {
	return func(yield func(node) bool) {
		items := g.items.Cursor()
		for key, records := range g.articles.Groups() {
			name, _, _ := strings.Cut(key, ":")
			i := decodeItem(items.Find(key))
			n := node{decodeArticle(records[0]), key, g.editions[name], i.ID, i.Editions}
			n.label = g.taxonomy.label(i, n.label)
			if slices.ContainsFunc(n.features, n.edition.marksDisambiguation) {
				n.label = label{disambiguation, byTemplate}
			}
			if !yield(n) {
				return
			}
		}
	}
}

func (e *Edition) marksDisambiguation(feature uint32) bool {
	if feature&fromMarkup == 0 {
		return false
	}
	target, ok := e.markers[feature]
	return ok && e.markers[target] == target
}

// sortRedirects makes an article of each redirect that Wikidata types as a subject of its own, as when a founder's
// name leads to the firm. Each other one gives its title to its target, and is left as that target's key.
func (g *Graph) sortRedirects() {
	plain, items := g.newSorter(), g.items.Cursor()
	for key, records := range g.redirects.Groups() {
		fields := strings.Split(records[0], fieldMark)
		title, target, name := fields[0], fields[1], fields[2]
		switch {
		case g.taxonomy.label(decodeItem(items.Find(key)), label{}).Type != untyped:
			g.articles.Add(key, article{title: title}.encode())
		case target != "":
			plain.Add(key, target)
			if name != "" {
				g.forms.Add(target, name)
			}
		}
	}
	g.redirects.Close()
	g.redirects = plain
}

// survey counts the articles, samples the labelled ones, and gives the title of each disambiguation page to the
// pages that it lists.
func (g *Graph) survey() {
	for n := range g.nodes() {
		e := n.edition
		if n.Type == disambiguation {
			e.Disambiguations++
			for _, title := range n.namesakes {
				g.forms.Add(pageKey(e.Name, title), fromDisambiguation+n.title)
			}
			continue
		}
		e.Articles++
		if n.Type == untyped {
			continue
		}
		e.Labelled[n.Type]++
		if e.Sources == nil {
			e.Sources = map[string]int{}
		}
		e.Sources[n.source]++
		if len(n.features) > 0 {
			e.sample.offer(&e.Examples, classify.Document{Features: n.features, Class: int(n.Type)})
		}
	}
}

// followRedirects moves each form on to the article at the end of its redirects. Those in a loop are dropped.
func (g *Graph) followRedirects() {
	const mostRedirects = 3
	moving := g.forms
	for range mostRedirects + 1 {
		redirects, next := g.redirects.Cursor(), g.newSorter()
		for key, forms := range moving.Groups() {
			into := g.settled
			if targets := redirects.Find(key); targets != nil {
				into, key = next, targets[0]
			}
			for _, f := range forms {
				into.Add(key, f)
			}
		}
		moving.Close()
		moving = next
	}
	moving.Close()
	g.redirects.Close()
}

// ErrNoNames is the error for dumps in which nothing could be given a wanted type.
var ErrNoNames = errors.New("no page could be given one of the wanted types; add Wikidata's dump, or rules for this language")
