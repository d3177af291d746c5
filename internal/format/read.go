package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice"
)

// Read yields the lattices of a stream in this format.
func (f *Format) Read(stream *input.Stream, options Options) Sequence {
	return fileReader{Options: options, format: f}.read(stream)
}

// A fileReader reads one file, and does to each lattice what the options ask.
type fileReader struct {
	Options
	format *Format
	rename func(*lattice.Header) // or nil
}

func (r fileReader) read(stream *input.Stream) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) {
		for source := r.format.Open(stream, r.Options); ; {
			if l, err := r.finish(source.Read()); errors.Is(err, io.EOF) || !yield(l, err) {
				return
			}
		}
	}
}

// finish passes on the result of a read.
func (r fileReader) finish(l *lattice.Lattice, err error) (*lattice.Lattice, error) {
	if err == nil && r.Kaldi.align != nil {
		l, err = r.Kaldi.align(l)
	}
	if err != nil {
		return nil, err
	}
	if len(r.Fillers) > 0 {
		l.MarkFillers(r.Fillers)
	}
	if r.AcousticScale != nil && r.format != slfFormat {
		for i := range l.Links {
			l.Links[i].Acoustic *= float32(*r.AcousticScale)
		}
	}
	if l.LMIsScaled && r.OnScaledLM != nil {
		r.OnScaledLM()
	}
	l.Language = cmp.Or(l.Language, r.Language)
	if r.rename != nil {
		r.rename(&l.Header)
	}
	if !r.JoinPieces || l.FromFrames || !hasPieces(l) {
		return l, nil
	}
	joined, err := joinPieces(l)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.Source, err)
	}
	return joined, nil
}

func (r fileReader) share(stream *input.Stream, yield func(Sequence) bool) bool {
	if r.format == framesFormat {
		return r.shareFrames(stream, yield)
	}
	if r.format.OnePerFile && stream.Name != input.StandardInput {
		if r.Keep != nil && !r.Keep(input.Stem(stream.Name)) {
			return true
		}
		r.Keep = nil
		if whole := stream.Detach(maxShare); whole != nil {
			return yield(func(yield func(*lattice.Lattice, error) bool) {
				defer whole.Close()
				r.read(whole)(yield)
			})
		}
	}
	for source := r.format.Open(stream, r.Options); ; {
		next, err := r.nextShare(source)
		if errors.Is(err, io.EOF) {
			return true
		} else if err != nil {
			next = one(nil, err)
		}
		if !yield(r.kept(next)) {
			return false
		}
	}
}

// A stagedReader can leave the making of each lattice for later.
type stagedReader interface {
	Next() (finish func() (*lattice.Lattice, error), err error)
}

func (r fileReader) nextShare(source Reader) (Sequence, error) {
	staged, ok := source.(stagedReader)
	if !ok {
		l, err := r.finish(source.Read())
		return one(l, nil), err
	}
	build, err := staged.Next()
	return func(yield func(*lattice.Lattice, error) bool) { yield(r.finish(build())) }, err
}

// kept leaves out the lattices that Keep does not pick.
func (r fileReader) kept(all Sequence) Sequence {
	if r.Keep == nil {
		return all
	}
	return func(yield func(*lattice.Lattice, error) bool) {
		for l, err := range all {
			if (err != nil || r.Keep(cmp.Or(l.Recording, l.ID))) && !yield(l, err) {
				return
			}
		}
	}
}
