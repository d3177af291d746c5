// Package nbest reads N-best lists as word graphs, and writes them. It knows these layouts:
//
//	-812.3 -9.41 3 here we go                         SRILM: log10 acoustic and LM scores, and the number of words
//	(-1830) here ( st: 0.00 et: 0.20 g: -72 a: -95 )  SRILM's NBestList2.0; in 1.0 words are bare
//	T -5662 A -3828 L -185 0 0 0 <s> 1 -46 -76 go 69  Sphinx-3: each word after its start frame and scores
//	utterance-0 172.14 -11.73 | here we go            an id and a rank, then natural-log acoustic and LM scores
//	here we go -30773                                 PocketSphinx: the total score
//	here we go<tab>-1.2                               NeMo: the total score, as a natural log
//	[{"text": "here we go", "score": -1.2}, …]        JSON: one such array, or an object with one for each id
//
// Lists may follow one another in a stream. A line "## id=name lmscale=10 wdpenalty=0", which SRILM takes for a
// comment, opens a list and gives what the layout has no place for.
//
// Start with [NewReader], or with package formats, which detects the format.
package nbest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/cmusphinx"
	"github.com/lattent/lattent/lattice"
)

// A Reader reads the lists of one stream.
type Reader struct {
	scanner    *lines.Scanner
	frameShift float64
	fields     [][]byte
	count      int
	layout     layout      // of every list, where the start of the stream tells it
	json       *jsonReader // or nil
}

// NewReader reads from source. The name is for errors, and gives the id of a list that has none.
// The frame shift is for Sphinx-3's lists, and zero means 0.01 seconds.
func NewReader(source io.Reader, name string, frameShift float64) *Reader {
	head, source := input.Peek(source)
	if isJSON(head) {
		return &Reader{json: newJSONReader(source, name, head)}
	}
	r := &Reader{scanner: lines.NewScanner(source, name), frameShift: cmp.Or(frameShift, 0.01)}
	if hasScoresAfterTabs(head) {
		r.layout = afterTab
	}
	return r
}

// A list is the hypotheses of one utterance.
type list struct {
	lattice.Header
	layout              layout
	hypotheses          []hypothesis
	logBase, frameShift float64
	rows                int
	named, closed       bool
	lastText            []byte // of the last row, if its score is after a tab
}

// Read returns the next list as a lattice, or io.EOF. After any other error it can be called again.
func (r *Reader) Read() (*lattice.Lattice, error) {
	if r.json != nil {
		return r.json.read()
	}
	n := &list{layout: r.layout, logBase: cmusphinx.DefaultLogBase, frameShift: r.frameShift}
	var fault error
	more, first := false, 0
	for r.scanner.Scan() {
		r.fields = lines.Fields(r.fields, r.scanner.Line())
		if len(r.fields) == 0 {
			continue
		}
		more = first > 0 && n.endsBefore(r.fields, r.scanner.Line())
		if more {
			r.scanner.Unread()
			break
		}
		first = cmp.Or(first, r.scanner.Number())
		if n.layout == afterTab {
			text, _, _ := splitAtTab(r.scanner.Line())
			n.lastText = append(n.lastText[:0], text...)
		}
		if err := cmp.Or(n.parseLine(r.fields), lines.CheckUTF8(r.scanner.Line())); err != nil && fault == nil {
			fault = r.scanner.Errorf("%w", err)
		}
	}
	if !more {
		if err := r.scanner.End(); first == 0 || !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	r.count++
	if fault != nil {
		return nil, fault
	}
	n.Source = fmt.Sprintf("%s:%d", r.scanner.Name(), first)
	if n.ID == "" {
		n.ID = input.Stem(r.scanner.Name())
		if more || r.count > 1 {
			n.ID += fmt.Sprintf("-%d", r.count)
		}
	}
	n.chooseScale()
	l, err := merge(n.Header, n.hypotheses)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", n.Source, err)
	}
	return l, nil
}

// endsBefore reports whether a line belongs to the next list.
func (n *list) endsBefore(f [][]byte, line []byte) bool {
	switch {
	case n.layout == afterTab:
		return n.opensAnother(line)
	case isOpening(f):
		return n.named || n.rows > 0
	case headingOf(f) != unknown:
		return n.layout != unknown
	case n.layout == ranked && f[0][0] != '#':
		id, ok := splitRank(f[0])
		return ok && string(id) != n.ID
	}
	return n.closed
}

func isOpening(f [][]byte) bool {
	return len(f) > 1 && string(f[0]) == "##" && bytes.HasPrefix(f[1], []byte("id="))
}

func (n *list) parseLine(f [][]byte) error {
	switch {
	case isOpening(f):
		return n.parseOpening(f[1:])
	case string(f[0]) == "#":
		return n.parseSphinxComment(f[1:])
	case f[0][0] == '#':
		return nil
	case string(f[0]) == "End;":
		n.closed = true
		return nil
	case headingOf(f) != unknown:
		n.layout = headingOf(f)
		return nil
	}
	n.rows++
	if n.layout == unknown {
		n.layout = layoutOf(f)
	}
	h, err := n.parseRow(f)
	n.hypotheses = append(n.hypotheses, h)
	return err
}

func (n *list) parseOpening(f [][]byte) error {
	n.named = true
	for _, field := range f {
		name, value, _ := bytes.Cut(field, []byte{'='})
		number, ok := lines.Float(value)
		ok = ok && !math.IsInf(number, 0)
		switch {
		case string(name) == "id":
			n.ID = string(value)
		case string(name) == "lmscale" && ok && number > 0:
			n.Stated.LMScale = &number
		case string(name) == "wdpenalty" && ok:
			n.Stated.WordPenalty = &number
		default:
			return fmt.Errorf("%s is not id=, or lmscale= or wdpenalty= with a usable number", lines.Quote(field))
		}
	}
	return nil
}

// parseSphinxComment reads Sphinx-3's header: the id alone, then a setting on each line.
func (n *list) parseSphinxComment(f [][]byte) (err error) {
	if len(f) == 1 && n.ID == "" && n.rows == 0 {
		n.ID = string(f[0])
	}
	if len(f) != 2 {
		return nil
	}
	number, ok := lines.Float(f[1])
	switch name := string(f[0]); {
	case name == "logbase":
		n.logBase, err = cmusphinx.ParseLogBase(f[1])
	case name != "langwt" && name != "inspen":
	case !ok || number <= 0 || math.IsInf(number, 0):
		return fmt.Errorf("%s is %s, which is not a number above 0", name, lines.Quote(f[1]))
	case name == "langwt":
		n.Stated.LMScale = &number
	default:
		n.Stated.WordPenalty, n.Stated.SilencePenalty = new(math.Log(number)), new(math.Log(number))
	}
	return err
}

// chooseScale sets the LM scale under which the producer ranked the list, as far as that can be told.
func (n *list) chooseScale() {
	for _, h := range n.hypotheses {
		n.HasLM = n.HasLM || h.lm != 0
	}
	switch {
	case n.Stated.LMScale != nil:
	case n.layout == sphinx3 || n.layout == scoreLast:
		n.ProducerLMScale = cmusphinx.LMScale
	case n.layout == decipherTimed: // its LM scores were divided by this
		n.Stated.LMScale = new(float64(srilmScale))
	case n.layout == afterTab:
		n.Stated.LMScale = new(1.0)
	case n.layout == ranked:
		n.Stated.LMScale = new(n.scaleOfOrder(1))
	default:
		n.ProducerLMScale = n.scaleOfOrder(srilmScale)
	}
}

// scaleOfOrder returns the usual scale, unless the list is sorted only under others: then one of those, near it.
func (n *list) scaleOfOrder(usual float64) float64 {
	const rounding = 0.02
	low, high := 0.5, 50.0
	for i := 1; i < len(n.hypotheses); i++ {
		// The earlier hypothesis is the better where acoustic + scale × lm ≥ 0.
		acoustic := n.hypotheses[i-1].acoustic - n.hypotheses[i].acoustic + rounding
		switch lm := n.hypotheses[i-1].lm - n.hypotheses[i].lm; {
		case lm > 0:
			low = max(low, -acoustic/lm)
		case lm < 0:
			high = min(high, -acoustic/lm)
		case acoustic < 0:
			return usual
		}
	}
	if !(low <= high) || low <= usual && usual <= high {
		return usual
	}
	margin := min(1, (high-low)/2)
	return max(low+margin, min(usual, high-margin))
}
