package wfst

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// readText reads what fstcompile takes, with or without --acceptor. Labels are words if any is, and otherwise ids.
func readText(stream *input.Stream, likelyAcceptor bool) (*fst.Listing, error) {
	text, err := io.ReadAll(stream)
	if err != nil {
		return nil, input.Named(stream.Name, err)
	}
	p := textParser{states: map[int32]fst.State{}, labelColumns: labelColumns(text, likelyAcceptor)}
	var fields [][]byte
	for line := range bytes.Lines(text) {
		if fields = lines.Fields(fields, bytes.TrimSpace(line)); len(fields) >= 2+p.labelColumns {
			p.spelled = p.spelled || !lines.IsIndex(fields[2]) || !lines.IsIndex(fields[1+p.labelColumns])
		}
	}
	p.symbols.Add("<eps>")
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if fields = lines.Fields(fields, bytes.TrimSpace(line)); len(fields) == 0 {
			continue
		}
		if err := p.parseRow(fields); err != nil {
			return nil, fmt.Errorf("%s:%d: %w", stream.Name, number, err)
		}
	}
	if len(p.Finals) == 0 {
		return nil, input.Named(stream.Name, errEmpty)
	}
	if p.spelled {
		p.Inputs = map[fst.Label]string{}
		for label, name := range p.symbols.Names() {
			p.Inputs[fst.Label(label)] = name
		}
		p.Outputs = p.Inputs
	}
	return &p.Listing, nil
}

// labelColumns returns 1 for an acceptor and 2 for a transducer. Only rows such as "0 1 two 2" could be of either.
func labelColumns(text []byte, likelyAcceptor bool) int {
	var f [][]byte
	costs := false
	for line := range bytes.Lines(text) {
		switch f = lines.Fields(f, bytes.TrimSpace(line)); {
		case len(f) == 3:
			return 1
		case len(f) == 5 || len(f) == 4 && !lines.IsNumber(f[3]):
			return 2
		case len(f) == 4:
			costs = costs || !lines.IsIndex(f[3]) || likelyAcceptor && !lines.IsIndex(f[2])
		}
	}
	if costs {
		return 1
	}
	return 2
}

type textParser struct {
	fst.Listing
	labelColumns int
	spelled      bool
	symbols      fst.Symbols
	states       map[int32]fst.State // numbered as they come, as by fstcompile, so the first is the start
}

func (p *textParser) parseRow(f [][]byte) (err error) {
	from, err := p.state(f[0])
	if err != nil {
		return err
	}
	if len(f) <= 2 {
		p.Finals[from], err = weightIn(f[1:])
		return err
	}
	end := 2 + p.labelColumns
	if len(f) < end || len(f) > end+1 {
		return fmt.Errorf("the row has %d fields, and the other arcs have %d or %d", len(f), end, end+1)
	}
	var t fst.Transition
	if t.To, err = p.state(f[1]); err != nil {
		return err
	}
	if t.In, err = p.label(f[2]); err != nil {
		return err
	}
	if t.Out, err = p.label(f[end-1]); err != nil {
		return err
	}
	t.Weight, err = weightIn(f[end:])
	p.Transitions, p.From = append(p.Transitions, t), append(p.From, from)
	return err
}

func (p *textParser) state(field []byte) (fst.State, error) {
	number, ok := lines.Index(field)
	if !ok {
		return 0, fmt.Errorf("%s is not the number of a state, so this is no FST", lines.Quote(field))
	}
	state, known := p.states[number]
	if !known {
		state = fst.State(len(p.Finals))
		p.states[number], p.Finals = state, append(p.Finals, float32(math.Inf(-1)))
	}
	return state, nil
}

func (p *textParser) label(field []byte) (fst.Label, error) {
	switch {
	case string(field) == "-1":
		return 0, fmt.Errorf("the label %s is k2's; write the FST in OpenFst's form", field)
	case p.spelled:
		return p.symbols.AddBytes(field), lines.CheckUTF8(field)
	}
	id, err := ParseID(field)
	return fst.Label(id), err
}

// weightIn reads a cost that may be missing.
func weightIn(fields [][]byte) (float32, error) {
	if len(fields) == 0 {
		return 0, nil
	}
	cost, ok := lines.Float(fields[0])
	if !ok {
		return 0, fmt.Errorf("the cost %s is not a number", lines.Quote(fields[0]))
	}
	return float32(0 - cost), nil
}
