// Package mesh reads and writes SRILM's word meshes, which are confusion networks.
//
// After "name", "numaligns" and "posterior", each slot is "align i word p word p ...", where *DELETE* is the empty
// word. Lines "info i word start duration ..." give times. Meshes may follow one another in a stream.
//
// The log of a word's share of its slot becomes its acoustic score, and the LM scale is stated to be 1.
//
// Start with [NewReader], or with package formats, which detects the format.
package mesh

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

const emptyWord = "*DELETE*"

// Detect reports whether head, the first bytes of some input, opens with the line numaligns, after any name.
func Detect(head []byte) bool {
	for line := range bytes.Lines(head) {
		keyword, rest := lines.Field(bytes.TrimSpace(line))
		if len(keyword) > 0 && keyword[0] != '#' && string(keyword) != "name" {
			return lines.IsIndex(lines.SkipBlanks(rest)) && string(keyword) == "numaligns"
		}
	}
	return false
}

// A Reader reads the meshes of one stream.
type Reader struct {
	scanner *lines.Scanner
	builder lattice.Builder // holds the links, with slots in place of nodes
	fields  [][]byte
	slots   []slot
	size    int32 // that numaligns gives, or -1
	count   int
}

// NewReader reads from source. The name is for errors, and gives the id of a mesh that has none.
func NewReader(source io.Reader, name string) *Reader {
	return &Reader{scanner: lines.NewScanner(source, name)}
}

// Read returns the next mesh, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*lattice.Lattice, error) {
	b := &r.builder
	b.Reset()
	r.slots, r.size = r.slots[:0], -1
	var fault error
	more, sized, lastLine := false, false, 0
	for r.scanner.Scan() {
		r.fields = lines.Fields(r.fields, r.scanner.Line())
		if len(r.fields) == 0 || r.fields[0][0] == '#' {
			continue
		}
		keyword := string(r.fields[0])
		more = keyword == "name" && b.Source != "" || keyword == "numaligns" && sized
		if more {
			r.scanner.Unread()
			break
		}
		sized, lastLine = sized || keyword == "numaligns", r.scanner.Number()
		if b.Source == "" {
			b.Source = fmt.Sprintf("%s:%d", r.scanner.Name(), lastLine)
			r.count++
		}
		if fault == nil {
			if err := r.parseLine(keyword, r.fields[1:]); err != nil {
				fault = r.scanner.Errorf("%w", err)
			}
		}
	}
	if !more {
		if err := r.scanner.End(); b.Source == "" || !errors.Is(err, io.EOF) {
			return nil, err
		}
	}
	if fault != nil {
		return nil, fault
	}
	if len(r.slots) != int(r.size) {
		return nil, r.scanner.ErrorAt(lastLine, "the mesh is cut short: it has %d of %d slots", len(r.slots), max(r.size, 0))
	}
	if b.ID == "" {
		b.ID = input.Stem(r.scanner.Name())
		if more || r.count > 1 {
			b.ID += fmt.Sprintf("-%d", r.count)
		}
	}
	return r.finish()
}

func (r *Reader) parseLine(keyword string, f [][]byte) error {
	if err := lines.CheckUTF8(r.scanner.Line()); err != nil {
		return err
	}
	switch keyword {
	case "posterior", "transposterior", "reference", "hyps", "time":
		return nil
	case "name":
		r.builder.ID = string(bytes.Join(f, []byte{' '}))
		return nil
	case "numaligns", "align", "info":
	default:
		return fmt.Errorf("%s opens no line of a word mesh", lines.Quote(keyword))
	}
	var index int32
	ok := len(f) > 0
	if ok {
		index, ok = lines.Index(f[0])
	}
	switch {
	case !ok:
		return fmt.Errorf("a number must follow %s", keyword)
	case keyword == "numaligns":
		r.size = index
		return nil
	case index >= r.size:
		return fmt.Errorf("slot %d is not below numaligns", index)
	case keyword == "align" && int(index) == len(r.slots):
		return r.parseSlot(index, f[1:])
	case keyword == "info" && int(index) < len(r.slots):
		return r.parseInfo(&r.slots[index], f[1:])
	}
	return fmt.Errorf("slot %d stands where slot %d is due", index, len(r.slots))
}

func (r *Reader) word(text []byte) int32 {
	if string(text) == emptyWord {
		return 0
	}
	return r.builder.WordBytes(text)
}

func (r *Reader) parseSlot(index int32, f [][]byte) error {
	const floor = 1e-30 // a posterior printed as 0 is small, not impossible
	if len(f) == 0 {
		f = [][]byte{[]byte(emptyWord), []byte("1")}
	}
	if len(f)%2 != 0 {
		return fmt.Errorf("%s has no posterior", lines.Quote(f[len(f)-1]))
	}
	first, total := len(r.builder.Links()), 0.0
	for ; len(f) > 0; f = f[2:] {
		posterior, ok := lines.Float(f[1])
		if !ok || posterior < -1e-3 || posterior > 1e30 { // subtraction can leave *DELETE* a little below zero
			return fmt.Errorf("%s is not a posterior", lines.Quote(f[1]))
		}
		total += max(posterior, floor)
		r.builder.AddLink(lattice.Link{From: index, Word: r.word(f[0]), Posterior: float32(max(posterior, floor))})
	}
	links, best := r.builder.Links()[first:], 0
	for i := range links {
		share := max(float64(links[i].Posterior)/total, floor)
		links[i].Posterior, links[i].Acoustic = float32(share), float32(math.Log(share))
		if links[i].Posterior > links[best].Posterior {
			best = i
		}
	}
	r.slots = append(r.slots, slot{best: links[best].Word})
	return nil
}

// parseInfo keeps the times of the slot's best word, or else of the first that has any: SRILM lists them best first.
func (r *Reader) parseInfo(s *slot, f [][]byte) error {
	if len(f) < 3 {
		return errors.New("the line lacks a word, its start or its duration")
	}
	start, startOK := lines.Float(f[1])
	duration, durationOK := lines.Float(f[2])
	if !startOK || !durationOK {
		return fmt.Errorf("the start or the duration of %s is not a number", lines.Quote(f[0]))
	}
	if known := min(start, duration) >= 0 && start+duration <= 1e9; known && (!s.timed || r.word(f[0]) == s.best) {
		s.start, s.end, s.timed = start, lines.RoundTime(start+duration), true
	}
	return nil
}

func (r *Reader) finish() (*lattice.Lattice, error) {
	b := &r.builder
	b.HasPosteriors, b.Stated.LMScale = true, new(1.0)
	l, err := b.Build(0, addNodes(b, r.slots))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", b.Source, err)
	}
	return l, nil
}
