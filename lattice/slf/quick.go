package slf

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/lattice"
)

// Nearly every line of a real lattice has one-letter fields, short plain numbers and an unquoted word. This file
// reads just those, which halves the time to read a lattice. It declines any other line, and any fault, without
// a trace; body.go then has the last word.

// A window is a line and whatever follows it in the read buffer, which may be loaded but not believed.
type window [256]byte

const longestQuickLine = 200

// readQuickly reads node and link lines for as long as they are plain.
func (d *draft) readQuickly() {
	if d.header.base == 0 || d.header.acousticScale == 0 {
		return
	}
	text, first := d.scanner.Buffered(), d.lastLine
	for cap(text) >= len(window{}) {
		length := bytes.IndexByte(text, '\n')
		if length < 1 || length > longestQuickLine {
			break
		}
		w, end := (*window)(text[:len(window{})]), length
		if w[end-1] == '\r' {
			end--
		}
		if !d.quickLine(w, end) {
			break
		}
		text = text[length+1:]
		d.lastLine++
	}
	d.scanner.Resume(text, d.lastLine-first)
}

const (
	linkEnds   = 1<<('S'%64) | 1<<('E'%64)
	linkFields = linkEnds | 1<<('a'%64) | 1<<('l'%64) | 1<<('p'%64) | 1<<('r'%64) | 1<<('v'%64)
	nodeFields = 1<<('I'%64) | 1<<('t'%64) | 1<<('v'%64)
)

func (d *draft) quickLine(w *window, end int) bool {
	n := &d.numbers
	n.present, n.notWhole = 0, 0
	var word []byte
	place := 0
	if w[0] == 'J' && w[1] == '=' { // a link's own number is never used
		if place = w.plainText(2); !lines.IsBlank(w[place]) {
			return false
		}
	}
	place = scanNumbers(w, place, end, n)
	if place < end && w[place] == 'W' && w[place+1] == '=' {
		word = w[place+2 : w.plainText(place+2)]
		place = scanNumbers(w, place+2+len(word), end, n)
	}
	switch {
	case place != end:
		return false
	case w[0] == 'J' && w[1] == '=':
		return n.present&^linkFields == 0 && n.present&^n.notWhole&linkEnds == linkEnds && d.quickLink(n, word)
	}
	return w[0] == 'I' && n.present&^nodeFields == 0 && n.notWhole>>('I'%64)&1 == 0 && d.quickNode(n, word)
}

// plainText returns where the word at a place ends, or has a quote, an escape or anything but ASCII.
func (w *window) plainText(place int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	if w[place] == '"' || w[place] == '\'' {
		return place
	}
	for size := 8; size == 8; place += size { // the line feed stops it
		x := binary.LittleEndian.Uint64(w[place:])
		size = bits.TrailingZeros64(((x-0x21*ones)|x|((x^'\\'*ones)-ones))&highs) / 8
	}
	return place
}

func (d *draft) wordNumber(word []byte) int32 {
	if word == nil {
		return noWord
	}
	return d.builder.WordBytes(word)
}

func (d *draft) quickNode(n *numbers, word []byte) bool {
	time := math.NaN()
	if n.has('t') {
		time = n.value('t') * d.header.timeScale
	}
	if n.value('I') >= float64(d.header.nodes) || len(d.listed) == int(d.header.nodes) || math.Abs(time) > maxTime {
		return false
	}
	// Field by field: copying a struct that has just been written stalls the processor.
	d.listed = append(d.listed, node{})
	added := &d.listed[len(d.listed)-1]
	added.Word, added.number, added.line, added.time = d.wordNumber(word), int32(n.value('I')), int32(d.lastLine+1), time
	return true
}

// quickLink leaves the flags of the lattice to body.go: it declines the first line that would change one.
func (d *draft) quickLink(n *numbers, word []byte) bool {
	h, b := &d.header, &d.builder
	from, to := int64(n.value('S')), int64(n.value('E'))
	if max(from, to) >= int64(h.nodes) || len(d.linkLines) == int(h.links) ||
		n.has('p') && (!b.HasPosteriors || !d.logPosteriors && n.value('p') < 0) || n.has('l') && !b.HasLM && n.value('l') != 0 {
		return false
	}
	var acoustic, lm, posterior float32
	if n.has('a') {
		acoustic += float32(h.acousticScale * h.base * n.value('a'))
	}
	if n.has('r') {
		acoustic += float32(h.naturalLog(n.value('r'), h.pronunciationScale))
	}
	if n.has('l') {
		lm = float32(h.base * n.value('l'))
	}
	if n.has('p') {
		posterior = float32(n.value('p'))
	}
	b.AddLink(lattice.Link{From: int32(from), To: int32(to), Word: d.wordNumber(word), Acoustic: acoustic, LM: lm, Posterior: posterior})
	d.linkLines = append(d.linkLines, int32(d.lastLine+1))
	return true
}
