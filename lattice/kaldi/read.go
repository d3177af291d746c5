// Package kaldi reads and writes Kaldi's archives of lattices: binary or text, CompactLattice or Lattice.
//
// An entry is a key and an automaton whose weights are a graph cost and an acoustic cost. The first becomes the
// LM score and the second the acoustic score, both negated. The file has no times: a path's transition ids count
// its frames, and mark where words begin and end only after lattice-align-words.
//
// Start with [NewReader], or with package formats, which detects the format.
package kaldi

import (
	"cmp"
	"errors"
	"io"
	"sync"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// Options hold what an archive does not say itself.
type Options struct {
	// Words gives the words of ids. Only text that has been through int2sym.pl can do without.
	Words *symtab.Table
	// FrameShift is the seconds from one transition id to the next. Zero means 0.01; chain models need 0.03.
	FrameShift float64
	// SkipTransitions leaves Lattice.Transitions nil, which reads faster.
	SkipTransitions bool
	// Warn, if set, is told once for each reader of a lattice that looks unaligned.
	Warn func(string)
}

func (o *Options) frameShift() float64 { return cmp.Or(o.FrameShift, 0.01) }

// Detect reports whether head, the first bytes of some input, opens as an archive or as one lattice without a key.
func Detect(head []byte) bool { return isBinary(head) || isText(head) }

// A parser fills a draft with the next entry of an archive, or returns io.EOF.
type parser interface {
	parse(d *draft) error
}

// A Reader reads the lattices of one archive or script file.
type Reader struct {
	parser  parser
	options Options
	warning sync.Once
	stopped bool
}

// NewReader reads an archive from source. The name is for errors, and gives the id of a lattice without a key.
// Errors in a binary archive count entries in place of lines.
func NewReader(source io.Reader, name string, options Options) *Reader {
	return &Reader{parser: newParser(source, name, "", 64<<10), options: options}
}

// newParser looks ahead at size bytes. A key says that source starts within an entry, just after that key.
func newParser(source io.Reader, name, key string, size int) parser {
	in := &window{source: source, memory: make([]byte, size)}
	in.fill(size)
	if isBinary(in.data) {
		return &binaryParser{window: in, name: name, key: key}
	}
	return &textParser{scanner: lines.NewScanner(in, name), key: key, spelled: isSpelled(in.data)}
}

var drafts = sync.Pool{New: func() any { return new(draft) }}

// Read returns the next lattice, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*lattice.Lattice, error) {
	finish, err := r.Next()
	if err != nil {
		return nil, err
	}
	return finish()
}

// Next is Read in two steps, for parallel work. It takes an entry from the input and returns the function that
// makes the lattice, which may be called once, later, on any goroutine.
func (r *Reader) Next() (func() (*lattice.Lattice, error), error) {
	if r.stopped {
		return nil, io.EOF
	}
	d, _ := drafts.Get().(*draft)
	d.reset(r.options)
	if err := r.parser.parse(d); err != nil {
		drafts.Put(d)
		r.stopped = errors.Is(err, wfst.ErrNoWords) // every other entry would say the same
		return nil, err
	}
	return func() (*lattice.Lattice, error) {
		defer drafts.Put(d)
		l, err := d.finish(r.options.frameShift())
		if err == nil && d.unaligned && r.options.Warn != nil {
			r.warning.Do(func() {
				r.options.Warn(l.Source + ": the lattice of " + l.ID +
					" looks unaligned, so word times are rough; give --kaldi-model and --word-boundary, or run lattice-align-words, for exact ones")
			})
		}
		return l, err
	}, nil
}
