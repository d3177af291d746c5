package slf

import (
	"math"
	"unicode/utf8"

	"github.com/lattent/lattent/lattice"
)

// Nearly every line of a real lattice has one-letter fields, short plain numbers and an unquoted word. This file
// reads just those, which more than halves the time to read a lattice. It declines any other line, and any fault,
// without a trace; body.go then has the last word.

// readQuickly reads node and link lines for as long as they are plain.
func (d *draft) readQuickly() {
	if d.header.base == 0 || d.header.acousticScale == 0 || d.header.flags.Details {
		return
	}
	text, first := d.scanner.Buffered(), d.lastLine
	for {
		taken := d.takeRows(text, d.rows[:scanRows(text, d.rows[:])])
		if taken > 0 {
			text = text[d.rows[taken-1].end:]
		}
		if taken < len(d.rows) {
			break
		}
	}
	d.scanner.Resume(text, d.lastLine-first)
}

// A link or a node must have some fields, and must not have others.
const (
	linkNeeds = 1<<fieldJ | 1<<fieldS | 1<<fieldE
	linkBars  = 1<<fieldI | 1<<fieldT
	nodeNeeds = 1 << fieldI
	nodeBars  = linkNeeds
)

// takeRows returns how many of the rows it has added to the draft.
func (d *draft) takeRows(text []byte, rows []row) int {
	h, b, acousticScale := &d.header, &d.builder, d.header.acousticScale*d.header.base
	for i := range rows {
		r, time := &rows[i], math.NaN()
		isLink := r.present&(linkNeeds|linkBars) == linkNeeds
		if isLink {
			if max(r.wholes[fieldS], r.wholes[fieldE]) >= h.nodes || len(d.linkLines) == int(h.links) {
				return i
			}
		} else {
			if r.has(fieldT) {
				time = r.decimals[fieldT] * h.timeScale
			}
			if r.present&(nodeNeeds|nodeBars) != nodeNeeds || r.wholes[fieldI] >= h.nodes || len(d.listed) == int(h.nodes) || math.Abs(time) > maxTime {
				return i
			}
		}
		word := int32(noWord)
		if r.has(fieldW) {
			if !utf8.Valid(text[r.wordStart:r.wordEnd]) {
				return i
			}
			word = b.WordBytes(text[r.wordStart:r.wordEnd])
		}
		var acoustic, lm, posterior float32
		if r.has(fieldA) {
			acoustic += float32(acousticScale * r.decimals[fieldA])
		}
		if r.has(fieldR) {
			acoustic += float32(h.naturalLog(r.decimals[fieldR], h.pronunciationScale))
		}
		if r.has(fieldL) {
			lm = float32(h.base * r.decimals[fieldL])
			b.HasLM = b.HasLM || lm != 0
		}
		if r.has(fieldP) {
			posterior, b.HasPosteriors = float32(r.decimals[fieldP]), true
			d.logPosteriors = d.logPosteriors || r.decimals[fieldP] < 0
		}
		d.lastLine++
		if isLink {
			b.AddLink(lattice.Link{From: r.wholes[fieldS], To: r.wholes[fieldE], Word: word, Acoustic: acoustic, LM: lm, Posterior: posterior})
			d.linkLines = append(d.linkLines, int32(d.lastLine))
			continue
		}
		// Field by field: copying a struct that has just been written stalls the processor.
		d.listed = append(d.listed, node{})
		n := &d.listed[len(d.listed)-1]
		n.Word, n.Acoustic, n.LM, n.Posterior = word, acoustic, lm, posterior
		n.number, n.line, n.time = r.wholes[fieldI], int32(d.lastLine), time
	}
	return len(rows)
}
