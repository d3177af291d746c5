package spill

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
)

const blockSize = 16 << 10 // numbers that are read, or merged, at a time

// A RowCursor reads rows in order.
type RowCursor struct {
	rows   *Rows
	ready  []uint32
	blocks [][]uint32 // still to read, if nothing went to disk
	merged []uint32
	runs   []*rowRun // a heap, with the first row on top
}

type rowRun struct {
	ready, block []uint32
	next, end    int64 // in the file
}

// Cursor finishes the rows, and starts at the first.
func (r *Rows) Cursor() *RowCursor {
	r.Finish()
	c, start := &RowCursor{rows: r, blocks: r.blocks}, int64(0)
	for _, end := range r.ends {
		run := &rowRun{block: make([]uint32, (blockSize/r.width+1)*r.width), next: start, end: end}
		if r.read(run) {
			c.runs = append(c.runs, run)
		}
		start = end
	}
	for i := range slices.Backward(c.runs) {
		c.sink(i)
	}
	return c
}

// Next returns the next row, which is valid until the next call, or nil at the end.
func (c *RowCursor) Next() []uint32 {
	if len(c.ready) == 0 && !c.fill() {
		return nil
	}
	row := c.ready[:c.rows.width]
	c.ready = c.ready[len(row):]
	return row
}

func (c *RowCursor) fill() bool {
	r := c.rows
	if len(c.blocks) > 0 {
		c.ready, c.blocks = c.blocks[0], c.blocks[1:]
		return true
	}
	if len(r.ends) == 1 && len(c.runs) == 1 {
		run := c.runs[0]
		if len(run.ready) == 0 && !r.read(run) {
			return false
		}
		c.ready, run.ready = run.ready, nil
		return true
	}
	merged := c.merged[:0]
	for len(c.runs) > 0 {
		run := c.runs[0]
		if len(merged) >= blockSize && !slices.Equal(merged[len(merged)-r.width:][:r.keys], run.ready[:r.keys]) {
			break
		}
		merged, run.ready = r.appendRow(merged, run.ready[:r.width]), run.ready[r.width:]
		if len(run.ready) == 0 && !r.read(run) {
			c.runs[0] = c.runs[len(c.runs)-1]
			c.runs = c.runs[:len(c.runs)-1]
		}
		c.sink(0)
	}
	c.ready, c.merged = merged, merged
	return len(merged) > 0
}

// read takes a run's next block from the file, if there is one.
func (r *Rows) read(run *rowRun) bool {
	block := run.block[:min(int64(len(run.block)), (run.end-run.next)/4)]
	size, err := r.file.ReadAt(inplace.Bytes(block), run.next)
	run.ready, run.next, r.err = block[:size/4], run.next+int64(size), cmp.Or(r.err, err)
	return r.err == nil && size > 0
}

// sink restores the heap below a run. It is container/heap's Fix, without a call through an interface for each comparison.
func (c *RowCursor) sink(i int) {
	runs, keys := c.runs, c.rows.keys
	for child := 2*i + 1; child < len(runs); i, child = child, 2*child+1 {
		if child+1 < len(runs) && runs[child+1].before(runs[child], keys) {
			child++
		}
		if !runs[child].before(runs[i], keys) {
			return
		}
		runs[i], runs[child] = runs[child], runs[i]
	}
}

func (r *rowRun) before(other *rowRun, keys int) bool {
	for i, number := range r.ready[:keys] {
		if number != other.ready[i] {
			return number < other.ready[i]
		}
	}
	return r.end < other.end
}
