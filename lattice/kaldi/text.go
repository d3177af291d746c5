package kaldi

import (
	"bytes"
	"fmt"
	"regexp"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
)

// A text entry is a line with the key, then lines like these, then a blank line. Any weight may be left out.
//
//	source destination word graph,acoustic,id_id_id     an arc of a CompactLattice
//	source destination id word graph,acoustic           an arc of a Lattice
//	state graph,acoustic[,id_id_id]                     a final weight
//
// The first line's source is the start.
type row struct {
	from, to     int32
	word, weight []byte // nil where left out
	transition   []byte // of a Lattice's arc
}

func splitRow(fields [][]byte) (r row, ok bool) {
	if last := len(fields) - 1; last > 0 && last != 2 && isWeight(fields[last]) {
		r.weight, fields = fields[last], fields[:last]
	}
	if r.from, ok = lines.Index(fields[0]); !ok || len(fields) == 2 || len(fields) > 4 {
		return r, false
	}
	if len(fields) == 1 {
		r.to = wfst.Final
		return r, true
	}
	r.word = fields[len(fields)-1]
	if len(fields) == 4 {
		r.transition = fields[2]
		if !lines.IsIndex(r.transition) {
			return r, false
		}
	}
	r.to, ok = lines.Index(fields[1])
	return r, ok
}

func isWeight(field []byte) bool { return bytes.IndexByte(field, ',') > 0 }

// isText wants rows with Kaldi's weights, or else a key and rows without any weights: with neither it is OpenFst's.
func isText(head []byte) bool {
	const enough = 50
	var fields [][]byte
	arcs, fitting, weighted, others, plainWeights, keyed, atStart := 0, 0, 0, 0, 0, false, true
	for line := range bytes.Lines(head) {
		fields = lines.Fields(fields, bytes.TrimSpace(line))
		if len(fields) == 0 {
			atStart = true
			continue
		}
		r, ok := splitRow(fields)
		_, isNumber := lines.Float(r.word)
		switch {
		case atStart && (!ok || len(fields) == 1) && len(fields) <= 2:
			keyed = true
		case ok && r.weight == nil && r.transition != nil && isNumber && !lines.IsIndex(r.word):
			plainWeights++
		case ok:
			fitting++
			if r.to != wfst.Final {
				arcs++
			}
			if _, _, _, err := parseWeight(r.weight); r.weight != nil && err == nil {
				weighted++
			}
		default:
			others++
		}
		atStart = false
		if fitting+others == enough {
			break
		}
	}
	if weighted > 0 {
		return fitting > others
	}
	if keyed && fitting+others+plainWeights == 0 {
		return onlyEmptyEntries.Match(head)
	}
	// Lines of text can open with numbers too, but then they are few, and none is a final state.
	return keyed && others+plainWeights == 0 && arcs > 0 && (fitting > arcs || fitting == enough)
}

// onlyEmptyEntries are keys as Kaldi writes them, with a space after each, and no arcs.
var onlyEmptyEntries = regexp.MustCompile(`^(\S+ \r?\n\r?\n)+$`)

func isSpelled(head []byte) bool {
	var spelling wfst.Spelling
	var fields [][]byte
	for line := range bytes.Lines(head) {
		fields = lines.Fields(fields, bytes.TrimSpace(line))
		if len(fields) >= 3 {
			if r, ok := splitRow(fields); ok {
				spelling.Count(r.word)
			}
		}
	}
	return spelling.Spelled()
}

type textParser struct {
	scanner *lines.Scanner
	key     string
	spelled bool
	fields  [][]byte
	entries int
}

func (p *textParser) parse(d *draft) error {
	fault := p.parseKey(d)
	if d.Source == "" {
		return fault
	}
	for p.scanner.Scan() {
		p.fields = lines.Fields(p.fields, p.scanner.Line())
		if len(p.fields) == 0 {
			return fault
		}
		if fault == nil {
			if err := p.parseRow(d); err != nil {
				fault = p.scanner.Errorf("%w", err)
			}
		}
	}
	if err := p.scanner.Err(); err != nil {
		return err
	}
	if fault == nil && len(d.frames) == 0 {
		return p.scanner.Errorf("%w after the key %s", errCutShort, lines.Quote(d.ID))
	}
	return fault
}

// parseKey moves to the next entry, if there is one, and sets the draft's source.
func (p *textParser) parseKey(d *draft) error {
	for p.scanner.Scan() {
		line := bytes.Trim(p.scanner.Line(), " \t")
		if len(line) == 0 && p.key == "" {
			continue
		}
		p.entries++
		d.name, d.spelled, d.ID = p.scanner.Name(), p.spelled, string(line)
		d.Source = fmt.Sprintf("%s:%d", d.name, p.scanner.Number())
		if len(line) == 0 {
			d.ID = p.key
		} else if r, ok := splitRow(lines.Fields(p.fields, line)); ok && (r.to != wfst.Final || r.weight != nil) {
			p.scanner.Unread()
			d.ID = input.Stem(d.name)
			if p.entries > 1 {
				return p.scanner.Errorf("the lattice has no key; is the blank line before it astray?")
			}
		} else if err := lines.CheckUTF8(line); err != nil {
			return p.scanner.Errorf("%w", err)
		}
		return nil
	}
	return p.scanner.End()
}

func (p *textParser) parseRow(d *draft) (err error) {
	r, ok := splitRow(p.fields)
	if !ok {
		return fmt.Errorf("%s is not an arc or a final state of a Kaldi lattice", lines.Quote(p.scanner.Line()))
	}
	if len(d.frames) == lattice.MaxLinks {
		return lattice.ErrTooLarge
	}
	var word, frames int32
	var graph, acoustic float32
	if r.weight != nil {
		if graph, acoustic, frames, err = parseWeight(r.weight); err != nil {
			return err
		}
	}
	d.perFrame = d.perFrame || r.transition != nil
	ids := r.weight[bytes.LastIndexByte(r.weight, ',')+1:]
	if r.transition != nil && string(r.transition) != "0" {
		frames, ids = 1, r.transition
	}
	if frames > 0 && d.keepTransitions {
		for field := range bytes.SplitSeq(ids, []byte{'_'}) {
			id, ok := lines.Index(field)
			if !ok {
				return fmt.Errorf("%s is not a transition id", lines.Quote(field))
			}
			d.transitions = append(d.transitions, id)
		}
	}
	switch {
	case r.word == nil:
	case p.spelled:
		word, err = d.SpelledWord(r.word)
	default:
		word, err = wfst.ParseID(r.word)
		if word != 0 && d.table == nil {
			err = wfst.ErrNoWords
		}
	}
	if len(d.frames) == 0 {
		d.Start = r.from
	}
	d.add(r.from, r.to, word, graph, acoustic, frames)
	d.Lines = append(d.Lines, int32(p.scanner.Number()))
	return err
}

func parseWeight(weight []byte) (graph, acoustic float32, frames int32, err error) {
	first, rest, _ := bytes.Cut(weight, []byte{','})
	second, ids, _ := bytes.Cut(rest, []byte{','})
	graphCost, graphOK := lines.Float(first)
	acousticCost, acousticOK := lines.Float(second)
	ok := graphOK && acousticOK
	for _, c := range ids {
		ok = ok && (c-'0' <= 9 || c == '_')
	}
	if !ok {
		return 0, 0, 0, fmt.Errorf("%s is not a weight such as 2.5,310.2,7_7_9", lines.Quote(weight))
	}
	if len(ids) > 0 {
		frames = int32(1 + bytes.Count(ids, []byte{'_'}))
	}
	return float32(graphCost), float32(acousticCost), frames, nil
}
