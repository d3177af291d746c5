package draw

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lattent/lattent/lattice"
)

// dotEscapes include the ampersand because Graphviz reads HTML entities even in plain labels.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)

func quote(lines ...string) string { return `"` + dotEscapes.Replace(strings.Join(lines, "\n")) + `"` }

func beginDOT(w io.Writer, l *lattice.Lattice) *bufio.Writer {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "digraph lattice {\n\tgraph [label=%s, labelloc=t, labeljust=l, fontname=Helvetica,", quote(printable(l.ID)))
	out.WriteString(" rankdir=LR, ranksep=0.3, nodesep=0.15]\n\tedge [fontname=Helvetica, fontsize=11, arrowsize=0.5]\n")
	return out
}

// stroke gives the attributes of a line that is heavier and darker the more probable it is.
func stroke(colour string, posterior float64) string {
	return fmt.Sprintf(`color="%s%02x", penwidth=%.1f`, colour, int(90+165*math.Sqrt(posterior)), 0.7+2.3*posterior)
}

func lineColour(best bool) string {
	if best {
		return bestColour
	}
	return otherColour
}

// bestInLine makes Graphviz lay the best path straight.
func bestInLine(best bool) string {
	if best {
		return ", weight=100"
	}
	return ""
}

// DOT writes a graph with a box for each mark.
func DOT(w io.Writer, l *lattice.Lattice, options Options) error {
	if err := options.check(l); err != nil {
		return err
	}
	s, out := summarise(l, options), beginDOT(w, l)
	out.WriteString("\tnode [fontname=Helvetica, fontsize=12, shape=box, style=\"rounded,filled\", width=0, height=0, margin=0.07]\n")
	for _, m := range s.marks {
		label, colour, fill := []string{m.word, probability(m.posterior)}, lineColour(m.best), "white"
		if m.entity != nil {
			label, colour = append(label, m.entity.label()), m.entity.colour()
		}
		if m.best {
			fill = colour + "22"
		}
		fmt.Fprintf(out, "\t%d [label=%s, %s, fillcolor=%q]\n", m.number, quote(label...), stroke(colour, m.posterior), fill)
	}
	for _, j := range s.joins {
		fmt.Fprintf(out, "\t%d -> %d [%s%s]\n", j.from.number, j.to.number, stroke(lineColour(j.best), j.posterior), bestInLine(j.best))
	}
	out.WriteString("}\n")
	return out.Flush()
}

// UnmergedDOT writes the lattice's own nodes and links, silence included. The limits apply to single links.
func UnmergedDOT(w io.Writer, l *lattice.Lattice, options Options) error {
	if err := options.check(l); err != nil {
		return err
	}
	best, entities := make([]bool, len(l.Links)), make([]*Entity, len(l.Links))
	for _, link := range options.Best {
		best[link] = true
	}
	for i, entity := range options.Entities {
		for _, link := range entity.Links {
			entities[link] = &options.Entities[i]
		}
	}
	out, used, others := beginDOT(w, l), make([]bool, l.NumNodes()), 0
	out.WriteString("\tnode [fontname=Helvetica, fontsize=9, width=0, height=0, margin=0.02]\n")
	for _, i := range mostProbableFirst(options.Posteriors) {
		link, posterior := l.Links[i], min(options.Posteriors[i], 1)
		label, colour := []string{cmp.Or(printable(l.Words[link.Word]), "ε") + " " + probability(posterior)}, lineColour(best[i])
		if entities[i] != nil {
			label, colour = append(label, entities[i].label()), entities[i].colour()
		} else if !best[i] {
			others++
			if posterior < options.MinPosterior || options.MaxWords > 0 && others > options.MaxWords {
				continue
			}
		}
		used[link.From], used[link.To] = true, true
		fmt.Fprintf(out, "\t%d -> %d [label=%s, fontcolor=%q, %s%s]\n",
			link.From, link.To, quote(label...), colour, stroke(colour, posterior), bestInLine(best[i]))
	}
	for node, time := range l.Times {
		if used[node] && !math.IsNaN(time) {
			fmt.Fprintf(out, "\t%d [label=\"%d\\n%.2f s\"]\n", node, node, time)
		}
	}
	out.WriteString("}\n")
	return out.Flush()
}
