package ctm

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/fileio/spill"
)

// rows are the lines of a stream: as they come or, once recordings are found to be mixed, a recording at a time.
type rows struct {
	*lines.Scanner
	mixedHead bool

	next   func() (row, bool) // nil until the rows are sorted
	sorter *spill.Sorter
	row    row
	again  bool
}

type row struct {
	text   []byte
	number int
}

func newRows(source io.Reader, name string) *rows {
	head, source := input.Peek(source)
	return &rows{Scanner: lines.NewScanner(source, name), mixedHead: isMixed(head)}
}

// isMixed reports whether a recording comes again after another.
func isMixed(head []byte) bool {
	seen, last := map[string]bool{}, ""
	for line := range bytes.Lines(head) {
		name, rest := lines.Field(line)
		if len(rest) == 0 || bytes.HasPrefix(name, []byte(";;")) || string(name) == last {
			continue
		}
		if seen[string(name)] {
			return true
		}
		last = string(name)
		seen[last] = true
	}
	return false
}

// sortRest puts the current line and all that follow in order of recording, on disk if they are many. Recordings keep
// the order of their first rows. It reports false if that has been done already.
func (r *rows) sortRest() bool {
	if r.next != nil {
		return false
	}
	const memory = 32 << 20
	r.sorter = spill.New(memory)
	ranks := map[string]uint32{}
	for more := true; more; more = r.Scanner.Scan() {
		name, _ := lines.Field(r.Scanner.Line())
		rank, known := ranks[string(name)]
		if !known {
			rank = uint32(len(ranks))
			ranks[string(name)] = rank
		}
		key := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(nil, rank), uint64(r.Scanner.Number()))
		r.sorter.Add(string(key), string(r.Scanner.Line()))
	}
	cursor := r.sorter.Cursor()
	r.next = func() (row, bool) {
		key, text, ok := cursor.Next()
		if !ok {
			r.sorter.Close()
			return row{}, false
		}
		return row{[]byte(text), int(binary.BigEndian.Uint64([]byte(key[4:])))}, true
	}
	return true
}

func (r *rows) Scan() bool {
	if r.next == nil {
		if more := r.Scanner.Scan(); !more || !r.mixedHead {
			return more
		}
		r.sortRest()
	}
	if r.again {
		r.again = false
		return true
	}
	var ok bool
	r.row, ok = r.next()
	return ok
}

func (r *rows) Unread() {
	if r.next == nil {
		r.Scanner.Unread()
	} else {
		r.again = true
	}
}

func (r *rows) Line() []byte {
	if r.next == nil {
		return r.Scanner.Line()
	}
	return r.row.text
}

func (r *rows) Number() int {
	if r.next == nil {
		return r.Scanner.Number()
	}
	return r.row.number
}

func (r *rows) Errorf(format string, args ...any) error {
	return r.ErrorAt(r.Number(), format, args...)
}

func (r *rows) End() error {
	if sorter := r.sorter; sorter != nil && sorter.Err() != nil {
		r.sorter, r.next = nil, func() (row, bool) { return row{}, false }
		return r.Errorf("%w", sorter.Err())
	}
	return r.Scanner.End()
}
