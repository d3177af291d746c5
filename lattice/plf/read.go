// Package plf reads the Python Lattice Format of Moses, cdec and the Fisher and CallHome translation corpora.
//
// A line is one lattice: a tuple of nodes, each a tuple of arcs ('word', score, distance to the target node).
// Several scores on an arc are added. There are no times. The score becomes the acoustic score, and the LM scale
// is stated to be 1.
//
// Start with [NewReader], or with package formats, which detects the format.
package plf

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

var opening = regexp.MustCompile(`^\s*(\(\s*\)\s*)*(\(\s*\(\s*\(\s*u?['"]|\(\s*\)\s*$)`)

// Detect reports whether head, the first bytes of some input, opens with a lattice, after any empty ones.
func Detect(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("(")) && opening.Match(head)
}

// A Reader reads the lattices of one stream. An empty line, like (), is a lattice without words.
type Reader struct {
	scanner *lines.Scanner
	builder lattice.Builder
	plain   bool // scores are probabilities and not logs
}

// NewReader reads from source. The ids are the name's stem and, if there are several lines, their numbers.
// Scores are taken for plain probabilities if none in the first 64 KB is negative and most are above zero.
func NewReader(source io.Reader, name string) *Reader {
	buffered := bufio.NewReaderSize(source, 64<<10)
	head, _ := buffered.Peek(buffered.Size()) // a failure shows again when the lines are read
	var positive, zero, negative int
	for line := range bytes.Lines(head) {
		_, _ = parse(bytes.TrimSpace(line), func(a arc) error {
			for _, score := range a.scores {
				switch {
				case score > 0:
					positive++
				case score == 0:
					zero++
				default:
					negative++
				}
			}
			return nil
		})
	}
	return &Reader{scanner: lines.NewScanner(buffered, name), plain: negative == 0 && positive > zero}
}

// Read returns the next lattice, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*lattice.Lattice, error) {
	if !r.scanner.Scan() {
		return nil, r.scanner.End()
	}
	b, number := &r.builder, r.scanner.Number()
	b.Reset()
	nodes, err := parse(r.scanner.Line(), r.add)
	if err != nil {
		return nil, r.scanner.Errorf("%w", err)
	}
	for range nodes + 1 {
		b.AddNode(math.NaN())
	}
	b.ID, b.Source, b.Stated.LMScale = input.Stem(r.scanner.Name()), fmt.Sprintf("%s:%d", r.scanner.Name(), number), new(1.0)
	several := number > 1
	if !several && r.scanner.Scan() {
		several = true
		r.scanner.Unread()
	}
	if several {
		b.ID += fmt.Sprintf("-%d", number)
	}
	l, err := b.Build(0, nodes)
	if err != nil {
		return nil, r.scanner.ErrorAt(number, "%w", err)
	}
	return l, nil
}

func (r *Reader) add(a arc) error {
	const floor = 1e-30 // a probability printed as 0 is small, not impossible
	sum := 0.0
	for _, score := range a.scores {
		if r.plain && score < 0 {
			return fmt.Errorf("the score %g is negative, and the first lattices have plain probabilities", score)
		} else if r.plain {
			score = math.Log(max(score, floor))
		}
		sum += score
	}
	link := lattice.Link{From: a.from, To: a.from + a.distance, Acoustic: float32(sum)}
	if string(a.word) != "*EPS*" {
		link.Word = r.builder.WordBytes(a.word)
	}
	r.builder.AddLink(link)
	return lines.CheckUTF8(a.word)
}
