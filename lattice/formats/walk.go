package formats

import (
	"fmt"
	"iter"

	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/lattice"
)

// Walk yields the lattices in files, folders and tar archives, in order. The path "-" is standard input.
func Walk(paths []string, options Options) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) {
		for share := range Shares(paths, options) {
			for l, err := range share {
				if !yield(l, err) {
					return
				}
			}
		}
	}
}

// maxShare is the size of the largest file that is handed on unparsed.
const maxShare = 8 << 20

// Shares is Walk for parallel work. It cuts the input into short sequences, each of which can be read once, later,
// on any goroutine. Where it can, it leaves the parsing to that goroutine too.
func Shares(paths []string, options Options) iter.Seq[Sequence] {
	return func(yield func(Sequence) bool) {
		for _, path := range paths {
			for stream, err := range input.Walk(path) {
				if err != nil && !yield(one(nil, err)) || err == nil && !share(stream, options, yield) {
					return
				}
			}
		}
	}
}

func share(stream *input.Stream, options Options, yield func(Sequence) bool) bool {
	f, err := detect(stream)
	if err != nil {
		return yield(one(nil, fmt.Errorf("%s:1: %w", stream.Name, err)))
	}
	if f.single && stream.Name != input.StandardInput {
		if whole := stream.Detach(maxShare); whole != nil {
			return yield(func(yield func(*lattice.Lattice, error) bool) {
				defer whole.Close()
				f.read(whole, options)(yield)
			})
		}
	}
	for l, err := range f.read(stream, options) {
		if !yield(one(l, err)) {
			return false
		}
	}
	return true
}

func one(l *lattice.Lattice, err error) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) { yield(l, err) }
}
