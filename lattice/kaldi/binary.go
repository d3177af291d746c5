package kaldi

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
)

// A binary entry is a key, a space, and OpenFst's VectorFst, little-endian:
//
//	header  magic, "vector", arc type, int32 version, int32 flags, uint64 properties, int64 start, states, arcs
//	state   final weight, int64 arcs, arc...
//	arc     int32 input, int32 output, weight, int32 destination
//	weight  float graph, float acoustic, and if compact: int32 frames, int32 transition id...
//
// A string is an int32 length and its bytes. A state that is not final has an infinite weight.
const (
	magic      = "\xd6\xfd\xb2\x7e"
	binaryMark = "\x00B" // opens Kaldi's other binary objects, and is harmless here
	longestKey = 1024
)

var little = binary.LittleEndian

// splitKey parses the start of a binary entry. The size is that of the key and all up to the magic number.
func splitKey(data []byte) (key []byte, size int, ok bool) {
	if !bytes.HasPrefix(data, []byte(magic)) && !bytes.HasPrefix(data, []byte(binaryMark)) {
		size = bytes.IndexByte(data[:min(len(data), longestKey+1)], ' ')
		if size <= 0 {
			return nil, 0, false
		}
		key, size = data[:size], size+1
	}
	if bytes.HasPrefix(data[size:], []byte(binaryMark)) {
		size += len(binaryMark)
	}
	return key, size, bytes.HasPrefix(data[size:], []byte(magic)) && !bytes.ContainsFunc(key, func(c rune) bool { return c < ' ' })
}

func isBinary(head []byte) bool {
	_, _, ok := splitKey(head)
	return ok
}

type binaryParser struct {
	*window
	name, key string
	entries   int
	lost      bool // the last entry was damaged, so its end is unknown
	compact   bool
	floatSize int
}

func (p *binaryParser) parse(d *draft) error {
	if p.lost {
		p.findEntry()
	}
	p.need(longestKey + 8)
	if len(p.data) == 0 && errors.Is(p.err, io.EOF) {
		return io.EOF
	}
	p.entries++
	d.name, d.Source = p.name, fmt.Sprintf("%s:%d", p.name, p.entries)
	key, size, ok := splitKey(p.data)
	p.lost = !ok
	if !ok && p.err != nil && bytes.IndexByte(p.data, 0) < 0 {
		p.data = nil
		return fmt.Errorf("%s: %w", d.Source, p.shortage())
	} else if !ok {
		return fmt.Errorf("%s: the archive is damaged: no key and lattice begin here", d.Source)
	}
	d.ID = cmp.Or(string(key), p.key)
	if d.ID == "" {
		d.ID = input.Stem(p.name)
	}
	badKey := lines.CheckUTF8(key)
	p.data = p.data[size+len(magic):]
	err := p.parseAutomaton(d)
	p.lost = err != nil
	if err == nil && d.table == nil {
		return fmt.Errorf("%s: %w", d.Source, wfst.ErrNoWords)
	}
	if badKey != nil {
		return fmt.Errorf("%s: %w", d.Source, badKey)
	} else if err != nil {
		return fmt.Errorf("%s: %s: %w", d.Source, d.ID, err)
	}
	return nil
}

// findEntry moves to the next magic number's key. The entry before it ends in the high byte of a count or a
// state, which is no character of a key.
func (p *binaryParser) findEntry() {
	const sought = " " + magic
	for p.need(2 * longestKey); len(p.data) > 0; p.need(2 * longestKey) {
		at := bytes.Index(p.data, []byte(sought))
		switch {
		case at >= 0:
			start := at
			for start > 0 && at-start < longestKey && p.data[start-1] > ' ' {
				start--
			}
			p.data = p.data[start:]
			if start < at {
				return
			}
			p.data = p.data[len(sought):]
		case p.err != nil:
			p.data = nil
		default:
			p.data = p.data[len(p.data)-longestKey-len(sought):]
		}
	}
}

func (p *binaryParser) parseAutomaton(d *draft) error {
	count, err := p.parseHeader(d)
	if err != nil {
		return err
	}
	weightSize := 2 * p.floatSize
	if p.compact {
		weightSize += 4
	}
	for state := range count {
		if !p.need(weightSize) {
			return p.shortage()
		}
		graph, acoustic, frames := p.weight(p.data)
		p.data = p.data[weightSize:]
		if uint32(frames) > maxFrames {
			return damaged(int64(frames), "frames in a final weight")
		}
		before := len(d.transitions)
		if !p.readTransitions(d, int(frames)) || !p.need(8) {
			return p.shortage()
		}
		if !(graph+acoustic > math.MaxFloat32) {
			d.add(state, wfst.Final, 0, graph, acoustic, frames)
		} else {
			d.transitions = d.transitions[:before]
		}
		arcs := int64(little.Uint64(p.data))
		p.data = p.data[8:]
		if arcs < 0 || arcs > int64(lattice.MaxLinks-len(d.frames)) {
			return damaged(arcs, "arcs out of one state")
		}
		if err := p.parseArcs(d, state, count, int(arcs), 8+weightSize); err != nil {
			return err
		}
	}
	return nil
}

func (p *binaryParser) parseArcs(d *draft, state, count int32, arcs, size int) error {
	for range arcs {
		if !p.need(size) {
			return p.shortage()
		}
		record := p.data[:size]
		transition, word := little.Uint32(record), int32(little.Uint32(record[4:]))
		graph, acoustic, frames := p.weight(record[8:])
		if uint32(frames) > maxFrames {
			return damaged(int64(frames), "frames on an arc")
		}
		if whole := size + 4*int(frames); whole+4 <= len(p.data) && !d.keepTransitions {
			p.data = p.data[whole:]
		} else if !p.skip(size) || !p.readTransitions(d, int(frames)) || !p.need(4) {
			return p.shortage()
		}
		to := little.Uint32(p.data)
		p.data = p.data[4:]
		if to >= uint32(count) {
			return fmt.Errorf("the entry is damaged: an arc leads to state %d of %d", to, count)
		}
		if !p.compact && transition != 0 {
			frames = 1
			if d.keepTransitions {
				d.transitions = append(d.transitions, int32(transition))
			}
		}
		d.add(state, int32(to), word, graph, acoustic, frames)
	}
	return nil
}

// readTransitions reports whether the ids were there. Memory grows with what is read, not with what is claimed.
func (p *binaryParser) readTransitions(d *draft, frames int) bool {
	if !d.keepTransitions {
		return p.skip(4 * frames)
	}
	for range frames {
		if !p.need(4) {
			return false
		}
		d.transitions, p.data = append(d.transitions, int32(little.Uint32(p.data))), p.data[4:]
	}
	return true
}

func (p *binaryParser) weight(data []byte) (graph, acoustic float32, frames int32) {
	if p.floatSize == 4 {
		graph, acoustic = math.Float32frombits(little.Uint32(data)), math.Float32frombits(little.Uint32(data[4:]))
	} else {
		graph, acoustic = float32(math.Float64frombits(little.Uint64(data))), float32(math.Float64frombits(little.Uint64(data[8:])))
	}
	if p.compact {
		frames = int32(little.Uint32(data[2*p.floatSize:]))
	}
	return graph, acoustic, frames
}

func damaged(count int64, what string) error {
	return fmt.Errorf("the entry is damaged or past a limit: it claims %d %s", count, what)
}

// parseHeader returns the number of states.
func (p *binaryParser) parseHeader(d *draft) (int32, error) {
	var types [2]string
	for i := range types {
		if !p.need(4) {
			return 0, p.shortage()
		}
		size := little.Uint32(p.data)
		if size > 64 {
			return 0, damaged(int64(size), "bytes in the name of a type")
		}
		if !p.need(4 + int(size)) {
			return 0, p.shortage()
		}
		types[i], p.data = string(p.data[4:4+size]), p.data[4+size:]
	}
	const size, symbolTableFlags = 40, 3
	if !p.need(size) {
		return 0, p.shortage()
	}
	flags, start, count := little.Uint32(p.data[4:]), int64(little.Uint64(p.data[16:])), int64(little.Uint64(p.data[24:]))
	p.data = p.data[size:]
	switch types[1] {
	case "compactlattice44", "lattice4":
		p.floatSize = 4
	case "compactlattice84", "lattice8":
		p.floatSize = 8
	default:
		return 0, fmt.Errorf("this is a binary FST with %s arcs, and not a Kaldi lattice; write it as text with fstprint", lines.Quote(types[1]))
	}
	switch {
	case types[0] != "vector" || flags&symbolTableFlags != 0:
		return 0, errors.New("the lattice is not a plain VectorFst, as Kaldi writes it; pass it through lattice-copy")
	case count < 0 || count > lattice.MaxLinks:
		return 0, damaged(count, "states")
	case count > 0 && (start < 0 || start >= count):
		return 0, fmt.Errorf("the entry is damaged: the start is state %d of %d", start, count)
	case count > 0:
		d.Start = int32(start)
	}
	p.compact = types[1][0] == 'c'
	d.perFrame = !p.compact
	return int32(count), nil
}
