// Package sphinx reads the native lattices of Sphinx-3 and PocketSphinx.
//
// After comments, of which "# -logbase" gives the base of the scores, come "Frames", "Nodes" with a word and its
// start frame on each line, "Initial", "Final", "Edges" with two nodes and a score on each line, and "End".
// An edge's acoustic score belongs to the word that it leaves. There are no LM scores.
//
// Start with [NewReader], or with package formats, which detects the format.
package sphinx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/cmusphinx"
	"github.com/lattent/lattent/lattice"
)

// Detect reports whether head, the first bytes of some input, opens with the lines Frames and Nodes.
func Detect(head []byte) bool {
	seen := false
	for line := range bytes.Lines(head) {
		line = bytes.TrimSpace(line)
		switch {
		case len(line) == 0 || line[0] == '#':
		case !seen && bytes.HasPrefix(line, []byte("Frames ")):
			seen = true
		default:
			return seen && bytes.HasPrefix(line, []byte("Nodes "))
		}
	}
	return false
}

// A Reader reads the lattices of one stream.
type Reader struct {
	scanner    *lines.Scanner
	frameShift float64
	fields     [][]byte
	count      int
}

// NewReader reads from source. The name is for errors, and gives the ids. A frame shift of zero means 0.01 seconds.
func NewReader(source io.Reader, name string, frameShift float64) *Reader {
	return &Reader{scanner: lines.NewScanner(source, name), frameShift: cmp.Or(frameShift, 0.01)}
}

type section int

const (
	noSection section = iota
	nodeSection
	segmentSection
	edgeSection
	frameEdgeSection // Sphinx-3's short form: an edge leads to every node that starts after its end frame
)

type node struct{ word, start, lastEnd int32 }

type draft struct {
	lattice.Builder
	frameShift, logBase           float64
	section                       section
	frames, count, initial, final int32
	nodes                         []node
	junctions                     map[int32]int32 // the node at a frame, for frameEdgeSection
}

// Read returns the next lattice, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*lattice.Lattice, error) {
	d := &draft{frameShift: r.frameShift, logBase: cmusphinx.DefaultLogBase, initial: -1, final: -1, junctions: map[int32]int32{}}
	var fault error
	for r.scanner.Scan() {
		f := lines.Fields(r.fields, r.scanner.Line())
		r.fields = f
		if len(f) == 0 || f[0][0] == '#' && (len(f) != 3 || string(f[1]) != "-logbase") {
			continue
		}
		if d.Source == "" {
			d.Source = fmt.Sprintf("%s:%d", r.scanner.Name(), r.scanner.Number())
			r.count++
		}
		if string(f[0]) == "End" {
			if fault != nil {
				return nil, fault
			}
			return r.finish(d)
		}
		if fault == nil {
			if err := d.parseLine(f); err != nil {
				fault = r.scanner.Errorf("%w", err)
			}
		}
	}
	if err := r.scanner.End(); d.Source == "" || !errors.Is(err, io.EOF) {
		return nil, err
	}
	return nil, cmp.Or(fault, r.scanner.Errorf("the lattice is cut short before its line End"))
}

func (d *draft) parseLine(f [][]byte) (err error) {
	switch string(f[0]) {
	case "#":
		d.logBase, err = cmusphinx.ParseLogBase(f[2])
	case "Frames":
		err = indexes(f[1:], &d.frames)
	case "Nodes":
		d.section, err = nodeSection, indexes(f[1:], &d.count)
	case "Initial":
		err = indexes(f[1:], &d.initial)
	case "Final":
		err = indexes(f[1:], &d.final)
	case "BestSegAscr":
		d.section = segmentSection
	case "Edges":
		d.section = edgeSection
		if len(f) > 2 && string(f[2]) == "ENDFRAME" {
			d.section = frameEdgeSection
		}
		if len(d.nodes) != int(d.count) {
			return fmt.Errorf("there are %d nodes, and the line Nodes says %d", len(d.nodes), d.count)
		}
	default:
		switch d.section {
		case noSection:
			return fmt.Errorf("%s opens no line of a Sphinx lattice", lines.Quote(f[0]))
		case nodeSection:
			return d.parseNode(f)
		case edgeSection, frameEdgeSection:
			return d.parseEdge(f)
		}
	}
	return err
}

func indexes(fields [][]byte, into ...*int32) error {
	if len(fields) < len(into) {
		return errors.New("the line is cut short")
	}
	for i := range into {
		var ok bool
		if *into[i], ok = lines.Index(fields[i]); !ok {
			return fmt.Errorf("%s is not a whole number from 0 to 2^31", lines.Quote(fields[i]))
		}
	}
	return nil
}

func (d *draft) parseNode(f [][]byte) error {
	if len(f) < 5 {
		return errors.New("a node has a number, a word and three frames")
	}
	var number int32
	var n node
	if err := cmp.Or(indexes(f, &number), indexes(f[2:], &n.start), lines.CheckUTF8(f[1])); err != nil {
		return err
	}
	if int(number) != len(d.nodes) || d.NumNodes() != len(d.nodes) {
		return fmt.Errorf("node %d stands where node %d is due", number, len(d.nodes))
	}
	n.word = d.WordBytes(cmusphinx.BaseWord(f[1]))
	n.lastEnd, _ = lines.Index(f[4]) // Sphinx-3 may write -1 for <s>
	d.nodes = append(d.nodes, n)
	d.AddNode(cmusphinx.Seconds(n.start, d.frameShift))
	return nil
}

func (d *draft) parseEdge(f [][]byte) error {
	var from, to int32
	if len(f) < 3 {
		return errors.New("an edge has two nodes and a score")
	}
	if d.section == frameEdgeSection && string(f[1]) == "-1" {
		f[1] = []byte("0")
	}
	if err := indexes(f, &from, &to); err != nil {
		return err
	}
	score, ok := lines.Float(f[2])
	switch {
	case !ok:
		return fmt.Errorf("the score %s is not a number", lines.Quote(f[2]))
	case int(from) >= len(d.nodes) || d.section == edgeSection && int(to) >= len(d.nodes):
		return fmt.Errorf("the edge from %d to %d names a missing node; there are %d", from, to, len(d.nodes))
	case d.section == frameEdgeSection:
		if _, ok := d.junctions[to+1]; !ok {
			d.junctions[to+1] = d.AddNode(cmusphinx.Seconds(to+1, d.frameShift))
		}
		to = d.junctions[to+1]
	}
	d.AddLink(lattice.Link{From: from, To: to, Word: d.nodes[from].word, Acoustic: float32(score * d.logBase)})
	return nil
}

func (r *Reader) finish(d *draft) (*lattice.Lattice, error) {
	if min(d.initial, d.final) < 0 || int(max(d.initial, d.final)) >= len(d.nodes) {
		return nil, r.scanner.Errorf("the lines Initial and Final are absent or name a missing node")
	}
	d.ID, d.ProducerLMScale = input.Stem(r.scanner.Name()), cmusphinx.LMScale
	if r.count > 1 {
		d.ID += fmt.Sprintf("-%d", r.count)
	}
	for number, n := range d.nodes {
		if junction, ok := d.junctions[n.start]; ok {
			d.AddLink(lattice.Link{From: junction, To: int32(number)})
		}
	}
	last := d.nodes[d.final] // no edge leaves it to carry its word
	end := d.AddNode(cmusphinx.Seconds(max(last.start, min(last.lastEnd+1, d.frames)), d.frameShift))
	d.AddLink(lattice.Link{From: d.final, To: end, Word: last.word})
	l, err := d.Build(d.initial, end)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.Source, err)
	}
	return l, nil
}
