package fst

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// OpenFst's binary files are little-endian, and text is a 32-bit size and its bytes.
//
//	header   magic int32 | type | arc type | version, flags int32 | properties, start, states, arcs int64
//	symbols  magic int32 | name | next label, size int64 | (symbol | label int64)...   for inputs and outputs, by flags
//	vector   (final cost | arcs int64 | arc...)...
//	const    (final cost | first arc, arcs, two counts of epsilons uint32)... | arc...   each may start at a multiple of 16
//	arc      input, output int32 | cost | next state int32
const (
	openFstMagic = "\xd6\xfd\xb2\x7e"
	symbolsMagic = 0x7eb2fb74

	hasInputs, hasOutputs, isAligned = 1, 2, 4
	newestOpenFst                    = 2
)

// IsOpenFst reports whether head, the first bytes of some data, opens as one of OpenFst's binary files does.
func IsOpenFst(head []byte) bool { return bytes.HasPrefix(head, []byte(openFstMagic)) }

// ReadOpenFst reads a binary FST of the type vector or const, with standard, log or log64 arcs. Costs become weights,
// with their sign changed.
func ReadOpenFst(source io.Reader) (*Listing, error) {
	r := &openFstReader{source: bufio.NewReaderSize(source, 1<<16)}
	if !IsOpenFst(r.bytes(4)) {
		return nil, errors.New("this is not one of OpenFst's binary files")
	}
	fstType, arcType, version, flags := r.text(), r.text(), r.uint32(), r.uint32()
	_, start, states, arcs := r.int64(), r.int64(), r.int64(), r.int64()
	r.wideCosts = arcType == "log64"
	switch {
	case r.err != nil:
		return nil, r.err
	case fstType != "vector" && fstType != "const":
		return nil, fmt.Errorf("the FST has the type %.40q; convert it with fstconvert --fst_type=vector", fstType)
	case arcType != "standard" && arcType != "log" && !r.wideCosts:
		return nil, fmt.Errorf("the FST has the arc type %.40q, and only standard, log and log64 are read", arcType)
	case version > newestOpenFst:
		return nil, fmt.Errorf("the FST has format version %d, and this program reads version %d", version, newestOpenFst)
	case start < -1 || states < -1 || max(start, states) > math.MaxInt32:
		return nil, fmt.Errorf("the FST is damaged: it states the start %d among %d states", start, states)
	}
	if flags&hasInputs != 0 {
		r.Inputs = r.symbols()
	}
	if flags&hasOutputs != 0 {
		r.Outputs = r.symbols()
	}
	if fstType == "vector" {
		r.readVector(states)
	} else {
		r.readConst(states, arcs, flags&isAligned != 0 || version == 1)
	}
	if r.err == nil && !r.atEnd() {
		r.fail("other data follows its end")
	}
	if r.err != nil {
		return nil, r.err
	}
	if start == -1 { // it accepts nothing
		return &Listing{Inputs: r.Inputs, Outputs: r.Outputs}, nil
	}
	r.Start = State(start)
	return &r.Listing, r.check()
}

// An openFstReader gives zeros after its first fault. No count is trusted: memory grows only as data arrives.
type openFstReader struct {
	Listing
	source    *bufio.Reader
	offset    int
	wideCosts bool
	err       error
}

func (r *openFstReader) fail(cause string) {
	if r.err == nil {
		r.err = fmt.Errorf("the FST is damaged at byte %d: %s", r.offset, cause)
	}
}

func (r *openFstReader) atEnd() bool {
	_, err := r.source.Peek(1)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return err != nil
}

// bytes returns what is valid until the next read.
func (r *openFstReader) bytes(size int) []byte {
	data, err := r.source.Peek(size)
	if r.err == nil && errors.Is(err, io.EOF) {
		r.err = fmt.Errorf("the FST is cut short at byte %d", r.offset+len(data))
	} else if r.err == nil {
		r.err = err
	}
	if r.err != nil {
		return make([]byte, size)
	}
	r.offset += size
	_, _ = r.source.Discard(size) // it is buffered
	return data
}

func (r *openFstReader) uint32() uint32 { return binary.LittleEndian.Uint32(r.bytes(4)) }
func (r *openFstReader) int64() int64   { return int64(binary.LittleEndian.Uint64(r.bytes(8))) }

func (r *openFstReader) text() string {
	size := r.uint32()
	if size > uint32(r.source.Size()) {
		r.fail("a name is too long")
		return ""
	}
	return string(r.bytes(int(size)))
}

func (r *openFstReader) weight() float32 {
	if r.wideCosts {
		return float32(0 - math.Float64frombits(uint64(r.int64())))
	}
	return 0 - math.Float32frombits(r.uint32())
}

func (r *openFstReader) symbols() map[Label]string {
	if r.uint32() != symbolsMagic {
		r.fail("a symbol table is missing")
	}
	names := map[Label]string{}
	_, _, size := r.text(), r.int64(), r.int64()
	for ; size > 0 && r.err == nil; size-- {
		name := r.text()
		names[Label(r.int64())] = name
	}
	return names
}

// readArcs takes padding for const, whose arcs are C structs.
func (r *openFstReader) readArcs(from State, count int64, padding int) {
	if count < 0 {
		r.fail("a state has a negative number of arcs")
	}
	for ; count > 0 && r.err == nil; count-- {
		t := Transition{r.uint32(), r.uint32(), r.weight(), r.uint32()}
		if max(t.In, t.Out) > math.MaxInt32 {
			r.fail("a label is negative")
		}
		r.bytes(padding)
		r.Transitions, r.From = append(r.Transitions, t), append(r.From, from)
	}
}

// readVector takes -1 for the states of a file that was written to a pipe.
func (r *openFstReader) readVector(states int64) {
	for r.err == nil && int64(len(r.Finals)) != states && (states >= 0 || !r.atEnd()) {
		r.Finals = append(r.Finals, r.weight())
		r.readArcs(State(len(r.Finals)-1), r.int64(), 0)
	}
}

func (r *openFstReader) readConst(states, arcs int64, aligned bool) {
	align := func() {
		if aligned {
			r.bytes(-r.offset & 15)
		}
	}
	var counts []uint32
	var total int64
	for align(); r.err == nil && int64(len(counts)) < states; {
		final, first, count, _ := r.weight(), r.uint32(), r.uint32(), r.int64()
		if int64(first) != total {
			r.fail("the arcs of a state are out of place")
		}
		r.Finals, counts, total = append(r.Finals, final), append(counts, count), total+int64(count)
	}
	if total != arcs {
		r.fail(fmt.Sprintf("the states have %d arcs, and the header states %d", total, arcs))
	}
	padding := 0
	if r.wideCosts {
		padding = 4
	}
	align()
	for state, count := range counts {
		r.readArcs(State(state), int64(count), padding)
	}
}
