package draw

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"golang.org/x/text/width"
)

// Sizes, in pixels.
const (
	pageWidth  = 1280
	margin     = 24
	overhang   = 50 // room for a word that reaches past either end of its row
	rowWidth   = pageWidth - 2*(margin+overhang)
	wordSize   = 14
	numberSize = 10
	inset      = 7 // of a bar from its word's ends, which leaves room for the joins
)

// A row is one stretch of the axis. Like a line of text, it ends where a word of the best path does.
type row struct {
	start, end float64 // on the axis
	bars       []*bar
	joins      []join
	brackets   []bracket
	// The number of lanes that bars and brackets take.
	lanes, bracketLanes int
}

// A bar is a mark in its place.
type bar struct {
	*mark
	row         *row
	left, right float64
	lane        int
}

// A bracket is the part of an entity that lies in one row.
type bracket struct {
	*Entity
	left, right float64
	lane        int
}

type layout struct {
	scale float64 // pixels for one unit of the axis
	rows  []*row
	bars  []*bar // indexed by mark.number
}

func layOut(s *summary, entities []Entity) *layout {
	page := &layout{scale: chooseScale(s)}
	page.breakRows(s.marks)
	for _, m := range s.marks {
		middle := (m.start + m.end) / 2
		r := page.rows[sort.Search(len(page.rows), func(i int) bool { return page.rows[i].start > middle })-1]
		left, right := page.x(r, m.start), page.x(r, m.end)
		shorten := min(inset, (right-left)/2-1)
		b := &bar{mark: m, row: r, left: left + shorten, right: right - shorten}
		page.bars, r.bars, r.end = append(page.bars, b), append(r.bars, b), max(r.end, m.end)
	}
	for _, j := range s.joins {
		if r := page.bars[j.from.number].row; r == page.bars[j.to.number].row {
			r.joins = append(r.joins, j)
		}
	}
	for i := range entities {
		page.addBrackets(s, &entities[i])
	}
	for _, r := range page.rows {
		r.stack()
	}
	return page
}

func (p *layout) x(r *row, position float64) float64 {
	return min(max(margin+overhang+(position-r.start)*p.scale, margin), pageWidth-margin)
}

// textWidth is an estimate, since the font is the viewer's.
func textWidth(text string, size float64) float64 {
	ems := 0.0
	for _, r := range text {
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			ems++
		} else {
			ems += 0.58
		}
	}
	return ems * size
}

func (m *mark) labelWidth() float64 {
	return max(textWidth(m.word, wordSize), textWidth(probability(m.posterior), numberSize)) + 4
}

// chooseScale spreads the axis until the labels of the best path clear each other, within reason.
func chooseScale(s *summary) float64 {
	var lengths []float64
	var previous *mark
	needed := 0.0
	for _, m := range s.marks {
		if m.end > m.start {
			lengths = append(lengths, m.end-m.start)
		}
		if m.best {
			if previous != nil && m.end > previous.start {
				needed = max(needed, (previous.labelWidth()+m.labelWidth()+1)/(m.start+m.end-previous.start-previous.end))
			}
			previous = m
		}
	}
	if len(lengths) == 0 {
		return rowWidth
	}
	slices.Sort(lengths)
	const narrowest, widest = 70, 130 // pixels for the median word
	median := lengths[len(lengths)/2]
	scale := min(max(needed, narrowest/median), widest/median)
	// What nearly fits one row is made to fill it, so that no word is left alone on a second.
	last := slices.MaxFunc(s.marks, func(a, b *mark) int { return cmp.Compare(a.end, b.end) })
	if fill := (rowWidth - 1) / (last.end - s.marks[0].start); scale < 1.25*fill {
		return min(fill, widest/median)
	}
	return scale
}

func (p *layout) breakRows(marks []*mark) {
	for _, m := range marks {
		if len(p.rows) > 0 {
			start, reach := p.rows[len(p.rows)-1].start, m.start
			if m.best {
				reach = m.end
			}
			if m.start == start || (reach-start)*p.scale <= rowWidth {
				continue
			}
		}
		p.rows = append(p.rows, &row{start: m.start, end: m.start})
	}
}

func (p *layout) addBrackets(s *summary, entity *Entity) {
	var current *row
	for _, link := range entity.Links {
		if s.ofLink[link] == nil {
			continue
		}
		b := p.bars[s.ofLink[link].number]
		if b.row != current {
			current = b.row
			current.brackets = append(current.brackets, bracket{Entity: entity, left: b.left})
		}
		last := &current.brackets[len(current.brackets)-1]
		last.left, last.right = min(last.left, b.left), max(last.right, b.right)
	}
}

// stack puts the best path in the first lane, and every other bar as near to it as the more probable ones allow.
func (r *row) stack() {
	rank := func(b *bar) float64 {
		if b.best {
			return math.Inf(1)
		}
		return b.posterior
	}
	slices.SortStableFunc(r.bars, func(a, b *bar) int { return cmp.Compare(rank(b), rank(a)) })
	var bars, brackets lanes
	for _, b := range r.bars {
		if !b.best && len(bars) > 0 {
			bars[0] = [][2]float64{{math.Inf(-1), math.Inf(1)}}
		}
		b.lane = bars.take(b.left, b.right, b.labelWidth())
	}
	for i, b := range r.brackets {
		r.brackets[i].lane = brackets.take(b.left, b.right, textWidth(b.label(), wordSize))
	}
	r.lanes, r.bracketLanes = len(bars), len(brackets)
}

// lanes hold the stretches that are taken.
type lanes [][][2]float64

// take returns the first lane with room for a stretch and a label at its middle.
func (l *lanes) take(left, right, label float64) int {
	wanted := [2]float64{min(left, (left+right-label)/2), max(right, (left+right+label)/2)}
	lane := slices.IndexFunc(*l, func(taken [][2]float64) bool {
		return !slices.ContainsFunc(taken, func(t [2]float64) bool { return t[0] < wanted[1] && wanted[0] < t[1] })
	})
	if lane < 0 {
		lane, *l = len(*l), append(*l, nil)
	}
	(*l)[lane] = append((*l)[lane], wanted)
	return lane
}
