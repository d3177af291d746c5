// Package draw pictures a lattice, as SVG over a time axis or as a graph in Graphviz's DOT.
//
// A recogniser's lattice has each word many times over, with slightly different ends. A picture merges those
// links into one mark, leaves out improbable marks and all silence, and joins marks that follow each other.
package draw

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/lattice"
)

// An Entity is a run of links that was recognised as a name.
type Entity struct {
	Type       string
	Links      []int32
	Confidence float64
}

// DefaultMinPosterior leaves a recogniser's lattice readable.
const DefaultMinPosterior = 0.01

// Options say what to draw. The best path and the entities are always drawn.
type Options struct {
	// Posteriors has one for each link, as from Lattice.Posteriors.
	Posteriors []float64
	Best       lattice.Path
	Entities   []Entity
	// MinPosterior leaves out what is less probable, after merging.
	MinPosterior float64
	// MaxWords, if above zero, keeps only that many of the other words, the most probable.
	MaxWords int
}

func (o Options) check(l *lattice.Lattice) error {
	if len(o.Posteriors) != len(l.Links) {
		return fmt.Errorf("there are %d posteriors for %d links", len(o.Posteriors), len(l.Links))
	}
	for _, link := range o.required() {
		if link < 0 || int(link) >= len(l.Links) {
			return fmt.Errorf("link %d is not among the %d links", link, len(l.Links))
		}
	}
	return nil
}

func (o Options) required() []int32 {
	links := slices.Clone(o.Best)
	for _, entity := range o.Entities {
		links = append(links, entity.Links...)
	}
	return links
}

func (e *Entity) label() string { return printable(e.Type) + " " + probability(e.Confidence) }

const (
	bestColour  = "#1a56b0"
	otherColour = "#4b5563"
)

// colour is the same for a type in every picture.
func (e *Entity) colour() string {
	colours := []string{"#c2410c", "#15803d", "#7e22ce", "#be185d", "#0e7490", "#a16207", "#4d7c0f"}
	if usual := slices.Index([]string{"PER", "LOC", "ORG", "NORP", "DATE", "MONEY", "PERCENT"}, e.Type); usual >= 0 {
		return colours[usual]
	}
	hash := fnv.New32a()
	hash.Write([]byte(e.Type))
	return colours[hash.Sum32()%uint32(len(colours))]
}

func probability(p float64) string {
	if p < 0.005 {
		return "<0.01"
	}
	return fmt.Sprintf("%.2f", p)
}

// printable replaces what neither format can hold, and cuts what no page could.
func printable(text string) string {
	const longest = 60
	if runes := []rune(text); len(runes) > longest {
		text = string(runes[:longest]) + "…"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
