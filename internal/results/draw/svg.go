package draw

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lattent/lattent/lattice"
)

// Heights, in pixels.
const (
	headHeight    = 62
	axisHeight    = 26
	bracketHeight = 26
	laneHeight    = 40
	rowGap        = 22
)

// SVG writes the marks as bars along the lattice's Positions, in rows that fit a page. The best path is the top
// lane of each row and entities are brackets above it. Bars and joins are heavier the more probable they are.
func SVG(w io.Writer, l *lattice.Lattice, options Options) error {
	if err := options.check(l); err != nil {
		return err
	}
	s := summarise(l, options)
	c, height := canvas{bufio.NewWriter(w), layOut(s, options.Entities)}, headHeight
	for _, r := range c.rows {
		height += r.height()
	}
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d"`, pageWidth, height)
	c.WriteString(` font-family="Helvetica, Arial, sans-serif" text-anchor="middle" stroke-linecap="round">` + "\n")
	c.WriteString(`<rect width="100%" height="100%" fill="white"/>` + "\n")
	c.heading(l, s)
	top := headHeight
	for _, r := range c.rows {
		fmt.Fprintf(c, "<g transform=\"translate(0 %d)\">\n", top)
		if s.timed {
			c.axis(r)
		}
		c.row(r, s.timed)
		c.WriteString("</g>\n")
		top += r.height()
	}
	c.WriteString("</svg>\n")
	return c.Flush()
}

type canvas struct {
	*bufio.Writer
	*layout
}

func (r *row) height() int {
	return axisHeight + r.bracketLanes*bracketHeight + r.lanes*laneHeight + rowGap
}

func (b *bar) y() float64 {
	return float64(axisHeight + b.row.bracketLanes*bracketHeight + b.lane*laneHeight + 24)
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a strings.Builder cannot fail
	return escaped.String()
}

func (c canvas) text(x, y float64, size int, colour, attributes, text string) {
	fmt.Fprintf(c, "<text x=\"%.1f\" y=\"%.1f\" font-size=\"%d\" fill=%q%s>%s</text>\n", x, y, size, colour, attributes, escape(text))
}

const (
	bold      = ` font-weight="bold"`
	flushLeft = ` text-anchor="start"`
	// halo keeps text legible where a join runs behind it.
	halo = ` stroke="white" stroke-width="3" stroke-linejoin="round" paint-order="stroke"`
)

func (c canvas) heading(l *lattice.Lattice, s *summary) {
	caption := fmt.Sprintf("%d of %d words, merged from %d links. Numbers are posteriors. The best path is blue.", len(s.marks), s.total, len(l.Links))
	if !s.timed {
		caption += " There are no times, so words are placed by their order."
	}
	c.text(margin, 28, 16, "black", bold+flushLeft, printable(l.ID))
	c.text(margin, 46, 12, otherColour, flushLeft, caption)
}

// axis has a tick at each round number of seconds, about a hundred pixels apart.
func (c canvas) axis(r *row) {
	step := math.Pow(10, math.Floor(math.Log10(160/c.scale)))
	decimals := max(0, -int(math.Round(math.Log10(step))))
	for _, factor := range []float64{5, 2} {
		if factor*step*c.scale <= 160 {
			step *= factor
			break
		}
	}
	right := c.x(r, r.end)
	fmt.Fprintf(c, "<path d=\"M%.1f %dH%.1f\" stroke=\"#9ca3af\"/>\n", c.x(r, r.start), axisHeight-6, right)
	for tick := range pageWidth / 50 {
		time := (math.Ceil(r.start/step) + float64(tick)) * step
		x := c.x(r, time)
		if x > right || x == pageWidth-margin {
			break
		}
		fmt.Fprintf(c, "<path d=\"M%.1f %dV%d\" stroke=\"#e5e7eb\"/>\n", x, axisHeight-10, r.height()-rowGap)
		c.text(x, axisHeight-14, 11, otherColour, "", fmt.Sprintf("%.*f s", decimals, time))
	}
}

func (c canvas) row(r *row, timed bool) {
	for _, j := range r.joins {
		from, to := c.bars[j.from.number], c.bars[j.to.number]
		bend := max((to.left-from.right)/2, inset)
		fmt.Fprintf(c, "<path d=\"M%.1f %.0fC%.1f %.0[2]f %.1[4]f %.0f %.1f %.0[5]f\"",
			from.right, from.y(), from.right+bend, to.left-bend, to.y(), to.left)
		fmt.Fprintf(c, " fill=\"none\" stroke=%q stroke-width=\"%.1f\" opacity=\"%.2f\"/>\n",
			lineColour(j.best), 0.7+1.8*j.posterior, 0.15+0.45*math.Sqrt(j.posterior))
	}
	for _, b := range r.brackets {
		y := float64(axisHeight + (r.bracketLanes-b.lane)*bracketHeight - 4)
		fmt.Fprintf(c, "<path d=\"M%.1f %.0fv-6H%.1fv6\" fill=\"none\" stroke=%q stroke-width=\"2\"/>\n", b.left, y+6, b.right, b.colour())
		c.text((b.left+b.right)/2, y-5, 12, b.colour(), bold+halo, b.label())
	}
	for _, b := range r.bars {
		c.bar(b, timed)
	}
}

func (c canvas) bar(b *bar, timed bool) {
	colour, style := lineColour(b.best), halo
	ink, middle, thickness := colour, (b.left+b.right)/2, 1.2+5*b.posterior
	if b.best {
		style += bold
	}
	if b.entity != nil {
		ink = b.entity.colour()
	}
	tip := fmt.Sprintf("%s, posterior %.3g", b.word, b.posterior)
	if timed {
		tip += fmt.Sprintf(", %.2f to %.2f s", b.start, b.end)
	}
	fmt.Fprintf(c, "<g><title>%s</title>\n", escape(tip))
	fmt.Fprintf(c, "<path d=\"M%.1f %.0fH%.1f\" stroke=%q stroke-width=\"%.1f\" opacity=\"%.2f\"/>\n",
		b.left, b.y(), b.right, colour, thickness, 0.4+0.6*math.Sqrt(b.posterior))
	c.text(middle, b.y()-6, wordSize, ink, style, b.word)
	c.text(middle, b.y()+numberSize+3, numberSize, "#6b7280", halo, probability(b.posterior))
	c.WriteString("</g>\n")
}
