// Package openfst reads and writes lattices in OpenFst's text format, as fstprint gives it and fstcompile takes it.
//
// An arc is "source destination label [cost]" in an acceptor and "source destination input output [cost]" in a
// transducer, whose outputs are the words. A final state is "state [cost]". The first line's source is the start.
// Several automata in a stream each open with a line that holds a key and end with a blank line, as in Kaldi.
//
// In k2's dialect the label -1 ends a path, and the numbers are log probabilities and not costs.
//
// There are no times. The one cost is negated to give the acoustic score, and the LM scale is stated to be 1.
//
// Start with [NewReader], or with package formats, which detects the format.
package openfst

import (
	"bytes"
	"fmt"
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// Detect reports whether head, the first bytes of some input, opens with arcs and final states.
func Detect(head []byte) bool {
	const enough = 40
	var fields [][]byte
	arcs, finals, others, moving, atStart := 0, 0, 0, 0, true
	for line := range bytes.Lines(head) {
		fields = lines.Fields(fields, bytes.TrimSpace(line))
		switch {
		case len(fields) == 0 || atStart && len(fields) == 1:
		case !fits(fields):
			others++
		case len(fields) <= 2:
			finals++
		default:
			arcs++
			if !bytes.Equal(fields[0], fields[1]) {
				moving++
			}
		}
		atStart = len(fields) == 0
		if arcs+finals+others == enough {
			return moving > 0 && 10*others < enough
		}
	}
	// Lines of text can open with two numbers too, but then none is a final state.
	return moving > 0 && finals > 0 && 3*others <= arcs+finals
}

func fits(fields [][]byte) bool {
	switch len(fields) {
	case 1:
		return lines.IsIndex(fields[0])
	case 2:
		return lines.IsIndex(fields[0]) && lines.IsNumber(fields[1])
	case 3, 4:
		return lines.IsIndex(fields[0]) && lines.IsIndex(fields[1])
	}
	// A CTM row has times where the labels would be.
	return len(fields) == 5 && lines.IsIndex(fields[0]) && lines.IsIndex(fields[1]) && lines.IsNumber(fields[4]) &&
		(lines.IsIndex(fields[3]) || !lines.IsNumber(fields[3]) || isK2End(fields[2]) || bytes.Equal(fields[2], fields[3]))
}

// A Reader reads the automata of one stream.
type Reader struct {
	scanner *lines.Scanner
	words   *symtab.Table
	draft   wfst.Draft
	text    []byte // the lines of one automaton: what a column means shows only from all of them
	fields  [][]byte
	count   int
	spelled bool
	isK2    bool
	stopped bool
}

// NewReader reads from source. The name is for errors, and gives the id of an automaton without a key.
// The table is needed if the labels are numbers.
func NewReader(source io.Reader, name string, words *symtab.Table) *Reader {
	return &Reader{scanner: lines.NewScanner(source, name), words: words}
}

// Read returns the next lattice, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*lattice.Lattice, error) {
	if r.stopped {
		return nil, io.EOF
	}
	key, first, err := r.readLines()
	if err != nil {
		return nil, err
	}
	d := &r.draft
	d.Reset()
	d.ID, d.Source, d.Stated.LMScale = key, fmt.Sprintf("%s:%d", r.scanner.Name(), first), new(1.0)
	r.count++
	if key == "" {
		d.ID = input.Stem(r.scanner.Name())
		if r.count > 1 {
			d.ID += fmt.Sprintf("-%d", r.count)
		}
	} else if err := lines.CheckUTF8([]byte(key)); err != nil {
		return nil, r.scanner.ErrorAt(first-1, "%w", err)
	}
	column, number := r.wordColumn(), first
	for line := range bytes.Lines(r.text) {
		r.fields = lines.Fields(r.fields, line[:len(line)-1])
		if len(r.fields) > 0 {
			if err := r.parseRow(column, line[:len(line)-1]); err != nil {
				return nil, r.scanner.ErrorAt(number, "%w", err)
			}
			d.Lines = append(d.Lines, int32(number))
		}
		number++
	}
	d.Close(func(int) bool { return true })
	return d.Finish(r.scanner.Name())
}

// readLines takes the rows of one automaton, and returns the number of the first. Only with a key does a blank
// line end it: fstcompile passes over blank lines.
func (r *Reader) readLines() (key string, first int, err error) {
	const longest = 1 << 30
	for r.text = r.text[:0]; r.scanner.Scan(); {
		line := bytes.Trim(r.scanner.Line(), " \t")
		switch {
		case len(line) == 0 && key != "":
			return key, first, nil
		case first == 0 && len(line) == 0:
		case first == 0 && !bytes.ContainsAny(line, " \t"):
			key, first = string(line), r.scanner.Number()+1
		case len(r.text) > longest:
			r.stopped = true
			return "", 0, r.scanner.Errorf("the automaton is past the limit of %d MB of text", longest>>20)
		default:
			r.text = append(append(r.text, line...), '\n')
			if first == 0 {
				first = r.scanner.Number()
			}
		}
	}
	if first == 0 {
		return "", 0, r.scanner.End()
	}
	return key, first, r.scanner.Err()
}

// wordColumn returns 2 for an acceptor and 3 for a transducer, and settles whether labels are words or ids.
// Four fields could be either: they are an acceptor's only if the last can be nothing but a cost.
func (r *Reader) wordColumn() int {
	var widths [6]int
	var spellings [4]wfst.Spelling
	costs, labels := 0, 0
	r.isK2 = false
	for line := range bytes.Lines(r.text) {
		f := lines.Fields(r.fields, line[:len(line)-1])
		r.fields = f
		widths[min(len(f), 5)]++
		if len(f) > 3 && isK2End(f[2]) && lines.IsNumber(f[len(f)-1]) {
			r.isK2 = true
			if len(f) == 4 { // k2 always writes the score
				costs += len(r.text)
			}
			continue
		}
		for column := 2; column < min(len(f), 4); column++ {
			spellings[column].Count(f[column])
		}
		switch {
		case len(f) != 4:
		case !lines.IsNumber(f[3]) || bytes.Equal(f[2], f[3]):
			labels++
		case !lines.IsIndex(f[3]) || !lines.IsIndex(f[2]):
			costs++
		}
	}
	column := 3
	if widths[3]+costs > widths[5]+labels {
		column = 2
	}
	r.spelled = r.spelled || spellings[column].Spelled()
	return column
}

func (r *Reader) parseRow(column int, line []byte) (err error) {
	f, d := r.fields, &r.draft
	link, cost := lattice.Link{To: wfst.Final}, 1
	var ok bool
	if link.From, ok = lines.Index(f[0]); ok && len(f) > 2 {
		link.To, ok = lines.Index(f[1])
		ok, cost = ok && len(f) > column && len(f) <= column+2, column+1
	}
	if !ok {
		return fmt.Errorf("%s is not a final state, or an arc like the others", lines.Quote(line))
	}
	if cost < len(f) {
		value, ok := lines.Float(f[cost])
		if !ok {
			return fmt.Errorf("the cost %s is not a number", lines.Quote(f[cost]))
		}
		link.Acoustic = float32(-value)
		if r.isK2 {
			link.Acoustic = float32(value)
		}
	}
	if link.To != wfst.Final && (!r.isK2 || !isK2End(f[column])) {
		link.Word, err = r.word(f[column])
	}
	if len(d.Lines) == 0 {
		d.Start = link.From
	}
	d.AddLink(link)
	return err
}

func (r *Reader) word(label []byte) (int32, error) {
	if r.spelled {
		return r.draft.SpelledWord(label)
	}
	id, err := wfst.ParseID(label)
	if id == 0 {
		return 0, err
	}
	r.stopped = r.words == nil
	if r.stopped {
		return 0, wfst.ErrNoWords
	}
	word, err := r.words.Word(id)
	return r.draft.Word(word), err
}

func isK2End(label []byte) bool { return string(label) == "-1" }
