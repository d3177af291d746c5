package spill

import (
	"os"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// Rows collects rows of numbers, all of one width, and then gives them back in order of their keys, as often as it is
// asked. Rows that come in order are not sorted again. After a failure of the disk it drops what it is given, and Err tells.
type Rows struct {
	width, keys int
	limit       int // of the rows held
	combine     func(into, from []uint32)

	// Rows are held in blocks, so that growing copies nothing and one sorter's memory can serve the next.
	blocks, free   [][]uint32
	filling        []uint32
	order, scratch []uint64
	last           []uint32 // row in the file
	file           *os.File
	ends           []int64 // of each run in the file
	finished       bool
	err            error
}

const blockRows = 1 << 12

// NewRows returns a sorter of rows whose first columns are the key. It holds limit bytes, and up to three times as
// much again while it sorts. Rows with equal keys become one: combine gets the other columns of the earlier and the later.
// With no key, rows stay as they were added.
func NewRows(keys, values, limit int, combine func(into, from []uint32)) *Rows {
	width := keys + values
	return &Rows{width: width, keys: keys, limit: max(limit/4/width, 1), combine: combine}
}

// Add returns a new row, which the caller must fill in before the next call.
func (r *Rows) Add() []uint32 {
	if len(r.filling) == cap(r.filling) {
		r.makeRoom()
	}
	size := len(r.filling)
	r.filling = r.filling[:size+r.width]
	return r.filling[size:]
}

func (r *Rows) makeRoom() {
	if full := min(blockRows, r.limit) * r.width; len(r.filling) < full { // the first block starts small
		r.filling = append(make([]uint32, 0, min(8*(len(r.filling)+r.width), full)), r.filling...)
		return
	}
	r.blocks = append(r.blocks, r.filling)
	if len(r.blocks)*blockRows >= r.limit {
		r.sort()
		r.writeRun()
	}
	r.filling = r.newBlock(min(blockRows, r.limit))
}

func (r *Rows) newBlock(rows int) []uint32 {
	if len(r.free) == 0 {
		return make([]uint32, 0, rows*r.width)
	}
	block := r.free[len(r.free)-1]
	r.free = r.free[:len(r.free)-1]
	return block[:0]
}

func (r *Rows) writeRun() {
	blocks := r.blocks
	r.blocks, r.free = nil, append(r.free, blocks...)
	if r.file == nil && r.err == nil {
		r.file, r.err = temporaryFile()
	}
	for _, block := range blocks {
		if r.err != nil {
			return
		}
		end := int64(0)
		if r.last != nil {
			end = r.ends[len(r.ends)-1]
		}
		if r.last == nil || r.keys > 0 && slices.Compare(r.last[:r.keys], block[:r.keys]) >= 0 {
			r.ends = append(r.ends, end) // else the last run goes on
		}
		r.ends[len(r.ends)-1], r.last = end+4*int64(len(block)), append(r.last[:0], block[len(block)-r.width:]...)
		_, r.err = r.file.Write(inplace.Bytes(block))
	}
}

// Finish ends the adding of rows, and gives up the memory that reading them does not need.
func (r *Rows) Finish() {
	if r.finished {
		return
	}
	if len(r.filling) > 0 {
		r.blocks = append(r.blocks, r.filling)
	}
	r.sort()
	if r.file != nil || r.err != nil {
		r.writeRun()
	}
	r.finished, r.filling, r.free, r.order, r.scratch = true, nil, nil, nil, nil
}

// Err returns the first failure to write or read the temporary file.
func (r *Rows) Err() error { return explain(r.err) }

// Close drops the rows.
func (r *Rows) Close() {
	remove(r.file)
	*r = Rows{finished: true, err: r.err}
}
