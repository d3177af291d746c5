package kaldi

import (
	"bufio"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// A Writer writes entries of CompactLattice archives. Scores are unscaled, as Kaldi stores them, and the format
// has no place for an LM scale or a penalty. The times of a lattice without transition ids become runs of the id 1.
type Writer struct {
	words      *symtab.Table
	grow       bool
	frameShift float64
}

// NewWriter takes ids from options.Words, or without that table numbers the words as it meets them.
func NewWriter(options Options) *Writer {
	w := &Writer{words: options.Words, grow: options.Words == nil, frameShift: options.frameShift()}
	if w.grow {
		w.words = new(symtab.Table)
	}
	return w
}

// Words returns the table of the ids that have been written.
func (w *Writer) Words() *symtab.Table { return w.words }

// An entry is a lattice in Kaldi's terms. Its last state is final.
type entry struct {
	key   string
	first []int32 // the arcs of state s are arcs[first[s]:first[s+1]]
	arcs  []arc
}

type arc struct {
	to, word, frames int32
	graph, acoustic  float32
	transitions      []int32 // or nil
}

func (a *arc) transition(frame int32) int32 {
	if a.transitions == nil {
		return 1
	}
	return a.transitions[frame]
}

func (w *Writer) convert(l *lattice.Lattice) (*entry, error) {
	ids, err := wfst.IDs(l, w.words, w.grow)
	if err != nil {
		return nil, err
	}
	frames, err := w.framesBefore(l)
	if err != nil {
		return nil, err
	}
	e := &entry{key: lines.OneField(l.ID), arcs: make([]arc, 0, len(l.Links)+1)}
	if e.key == "" {
		e.key = "_"
	}
	var shift int32
	if frames[0] > 0 && l.Transitions == nil { // Kaldi's clock starts at zero
		shift, e.first, e.arcs = 1, []int32{0}, append(e.arcs, arc{to: 1, frames: frames[0]})
	}
	for _, first := range l.First {
		e.first = append(e.first, first+shift)
	}
	lm := make([]float64, len(l.Links))
	l.AddOwnLM(lm, 1)
	for i, link := range l.Links {
		a := arc{link.To + shift, ids[link.Word], frames[link.To] - frames[link.From], float32(-lm[i]), -link.Acoustic, nil}
		if l.Transitions != nil {
			a.transitions, a.frames = l.Transitions[i], int32(len(l.Transitions[i]))
		}
		e.arcs = append(e.arcs, a)
	}
	return e, nil
}

// framesBefore rounds the time of each node. One that is unknown, or earlier than a predecessor's, takes that one.
func (w *Writer) framesBefore(l *lattice.Lattice) ([]int32, error) {
	frames := make([]int32, l.NumNodes())
	for node, time := range l.Times {
		if frame := math.Round(time / w.frameShift); frame > maxFrames {
			return nil, fmt.Errorf("%s: the time %g is past the limit of %d frames", l.Source, time, maxFrames)
		} else if frame > float64(frames[node]) {
			frames[node] = int32(frame)
		}
		for _, link := range l.Leaving(int32(node)) {
			frames[link.To] = max(frames[link.To], frames[node])
		}
	}
	return frames, nil
}

// WriteText writes one entry of a text archive.
func (w *Writer) WriteText(out io.Writer, l *lattice.Lattice) error {
	e, err := w.convert(l)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(out)
	buffer.WriteString(e.key + " \n")
	final := int32(len(e.first) - 2)
	for state := range final {
		for _, a := range e.arcs[e.first[state]:e.first[state+1]] {
			text := append(lines.AppendIndex(buffer.AvailableBuffer(), state), '\t')
			text = append(lines.AppendIndex(text, a.to), '\t')
			text = append(lines.AppendIndex(text, a.word), '\t')
			text = append(lines.AppendScore(text, a.graph), ',')
			text = append(lines.AppendScore(text, a.acoustic), ',')
			for frame := range a.frames {
				text = append(lines.AppendIndex(text, a.transition(frame)), '_')
			}
			buffer.Write(append(text[:len(text)-int(min(a.frames, 1))], '\n'))
		}
	}
	fmt.Fprintf(buffer, "%d\t0,0,\n\n", final)
	return buffer.Flush()
}

// WriteBinary writes one entry of a binary archive.
func (w *Writer) WriteBinary(out io.Writer, l *lattice.Lattice) error {
	e, err := w.convert(l)
	if err != nil {
		return err
	}
	const version, expandedAndMutable = 2, 3 // the only properties that are claimed
	count, buffer := len(e.first)-1, bufio.NewWriter(out)
	buffer.WriteString(e.key + " " + magic + "\x06\x00\x00\x00vector\x10\x00\x00\x00compactlattice44")
	for _, number := range []int{version, expandedAndMutable, 0, count, len(e.arcs)} { // the flags are the version's high half
		buffer.Write(little.AppendUint64(buffer.AvailableBuffer(), uint64(number)))
	}
	for state := range count {
		arcs, cost := e.arcs[e.first[state]:e.first[state+1]], float32(math.Inf(1))
		if state == count-1 {
			cost = 0
		}
		buffer.Write(little.AppendUint64(appendWeight(buffer.AvailableBuffer(), &arc{graph: cost, acoustic: cost}), uint64(len(arcs))))
		for _, a := range arcs {
			data := little.AppendUint32(little.AppendUint32(buffer.AvailableBuffer(), uint32(a.word)), uint32(a.word))
			buffer.Write(little.AppendUint32(appendWeight(data, &a), uint32(a.to)))
		}
	}
	return buffer.Flush()
}

func appendWeight(data []byte, a *arc) []byte {
	data = little.AppendUint32(little.AppendUint32(data, math.Float32bits(a.graph)), math.Float32bits(a.acoustic))
	data = little.AppendUint32(data, uint32(a.frames))
	for frame := range a.frames {
		data = little.AppendUint32(data, uint32(a.transition(frame)))
	}
	return data
}
