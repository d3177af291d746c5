// Package spill sorts more records than memory holds, by merging sorted runs from a temporary file.
package spill

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"os"
	"slices"
	"strings"
)

// A Sorter collects records, and then gives them back in order of key and value, as often as it is asked.
// After a failure of the disk it drops what it is given, and Err tells.
type Sorter struct {
	limit, size int
	held        []record
	file        *os.File
	ends        []int64 // of each run in the file
	err         error
}

type record struct{ key, value string }

func compare(a, b record) int {
	if order := strings.Compare(a.key, b.key); order != 0 {
		return order
	}
	return strings.Compare(a.value, b.value)
}

// New returns a sorter that holds about limit bytes, and when merging 16 KB more for each time that it was full.
func New(limit int) *Sorter { return &Sorter{limit: limit} }

// Add adds a record. It copies the strings, which may be small parts of large ones.
func (s *Sorter) Add(key, value string) {
	const overhead = 64 // of the record, the slack of its slice, and the allocator
	both := make([]byte, 0, len(key)+len(value))
	copied := string(append(append(both, key...), value...))
	s.held = append(s.held, record{copied[:len(key)], copied[len(key):]})
	s.size += len(copied) + overhead
	if s.size >= s.limit {
		if s.err == nil {
			s.err = s.writeRun()
		}
		s.held, s.size = nil, 0
	}
}

func (s *Sorter) writeRun() (err error) {
	if s.file == nil {
		if s.file, err = temporaryFile(); err != nil {
			return err
		}
	}
	slices.SortFunc(s.held, compare)
	w := bufio.NewWriterSize(s.file, 1<<16)
	for _, r := range s.held {
		w.Write(binary.AppendUvarint(binary.AppendUvarint(w.AvailableBuffer(), uint64(len(r.key))), uint64(len(r.value))))
		w.WriteString(r.key)
		w.WriteString(r.value)
	}
	if err := w.Flush(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.ends = append(s.ends, end)
	return err
}

// Err returns the first failure to write or read the temporary file.
func (s *Sorter) Err() error { return explain(s.err) }

// Close drops the records.
func (s *Sorter) Close() {
	remove(s.file)
	s.held, s.file, s.ends = nil, nil, nil
}

// Groups yields each key with its distinct values.
func (s *Sorter) Groups() iter.Seq2[string, []string] {
	return func(yield func(string, []string) bool) {
		for c := s.Cursor(); len(c.runs) > 0; {
			if key := c.runs[0].key; !yield(key, c.Find(key)) {
				return
			}
		}
	}
}

// A Cursor reads forwards through a sorter, to join it with another. Add must not be called while it is in use.
type Cursor struct {
	sorter *Sorter
	runs   runs
}

// Cursor starts at the first key.
func (s *Sorter) Cursor() *Cursor {
	slices.SortFunc(s.held, compare)
	c, start := &Cursor{sorter: s}, int64(0)
	all := runs{{held: s.held}}
	for _, end := range s.ends {
		all, start = append(all, &run{disk: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), 16<<10)}), end
	}
	for _, r := range all {
		if c.advance(r) {
			heap.Push(&c.runs, r)
		}
	}
	return c
}

// Find returns the distinct values of a key, which must come after those that were asked for before.
func (c *Cursor) Find(key string) (values []string) {
	for len(c.runs) > 0 && c.runs[0].key <= key {
		first := c.runs[0]
		if first.key == key && (values == nil || values[len(values)-1] != first.value) {
			values = append(values, first.value)
		}
		c.Next()
	}
	return values
}

// Next returns the next record, if there is one.
func (c *Cursor) Next() (key, value string, ok bool) {
	if len(c.runs) == 0 {
		return "", "", false
	}
	next := c.runs[0].record
	if c.advance(c.runs[0]) {
		heap.Fix(&c.runs, 0)
	} else {
		heap.Pop(&c.runs)
	}
	return next.key, next.value, true
}

// A run is its current record and the rest, which are in memory or on disk.
type run struct {
	record
	held []record
	disk *bufio.Reader
}

func (c *Cursor) advance(r *run) bool {
	if r.disk == nil {
		if len(r.held) == 0 {
			return false
		}
		r.record, r.held = r.held[0], r.held[1:]
		return true
	}
	keySize, keyErr := binary.ReadUvarint(r.disk)
	if errors.Is(keyErr, io.EOF) {
		return false
	}
	valueSize, valueErr := binary.ReadUvarint(r.disk)
	data := make([]byte, keySize+valueSize)
	_, err := io.ReadFull(r.disk, data)
	both := string(data)
	r.record, c.sorter.err = record{both[:keySize], both[keySize:]}, cmp.Or(c.sorter.err, keyErr, valueErr, err)
	return c.sorter.err == nil
}

// runs is a heap with the first record on top.
type runs []*run

func (r runs) Len() int           { return len(r) }
func (r runs) Less(i, j int) bool { return compare(r[i].record, r[j].record) < 0 }
func (r runs) Swap(i, j int)      { r[i], r[j] = r[j], r[i] }
func (r *runs) Push(x any)        { *r = append(*r, x.(*run)) }

func (r *runs) Pop() any {
	last := (*r)[len(*r)-1]
	*r = (*r)[:len(*r)-1]
	return last
}
