// Package formats is the one entry point for reading lattices: it tells the format of a stream by its content.
package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"path"
	"slices"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/ctm"
	"github.com/lattent/lattent/lattice/slf"
	"github.com/lattent/lattent/lattice/text"
)

// Options hold what some inputs do not say themselves. The zero value suits most.
type Options struct {
	// Fillers are further words to treat as silence or noise.
	Fillers []string
}

// A reader returns io.EOF at the end. After any other error it goes on with the next lattice.
type reader interface {
	Read() (*lattice.Lattice, error)
}

type format struct {
	name   string
	detect func(head []byte) bool
	open   func(source io.Reader, name string, options Options) reader
	// single says that a file usually holds one lattice, so that files are worth parsing in parallel.
	single bool
}

// formats are tried in order, from the most distinctive.
var formats = []format{
	{"slf", slf.Detect, withoutOptions(slf.NewReader), true},
	{"conll", text.DetectCorpus, withoutOptions(text.NewCorpusReader), false},
	{"ctm", ctm.Detect, withoutOptions(ctm.NewReader), false},
}

var plainText = format{name: "text", open: withoutOptions(text.NewReader)}

func withoutOptions[R reader](open func(io.Reader, string) R) func(io.Reader, string, Options) reader {
	return func(source io.Reader, name string, _ Options) reader { return open(source, name) }
}

// detect falls back on plain text, but not for what is plainly something else: that would be a silent misread.
func detect(stream *input.Stream) (format, error) {
	head := stream.Head()
	for _, f := range formats {
		if f.detect(head) {
			return f, nil
		}
	}
	switch {
	case stream.Err() != nil:
		return format{}, stream.Err()
	case len(bytes.TrimSpace(head)) == 0:
		return format{}, errors.New("the file is empty")
	case fst.IsFile(head):
		return format{}, errors.New("this is a compiled model; give it to --model or --lm")
	case input.IsBinary(head):
		return format{}, errors.New("this is binary data in no lattice format that is known")
	case bytes.Contains(head, []byte(`\data\`)) && bytes.Contains(head, []byte(`\1-grams:`)):
		return format{}, errors.New("this is an ARPA language model; give it to --lm")
	case isNamedAsLattice(stream.Name):
		return format{}, errors.New("the name suggests a lattice or a timed transcript, but the content is cut short or in no known format")
	}
	return plainText, nil
}

func isNamedAsLattice(name string) bool {
	extensions := strings.Split(strings.ToLower(path.Base(name)), ".")[1:]
	return !slices.Contains(extensions, "txt") && slices.ContainsFunc(extensions, func(extension string) bool {
		return slices.Contains([]string{"slf", "lat", "ctm", "ark", "plf", "mesh", "mlf", "json"}, extension)
	})
}

// A Sequence yields lattices in order. An error is about one lattice or file, and the sequence goes on after it.
type Sequence = iter.Seq2[*lattice.Lattice, error]

// Read yields the lattices in source, which may be compressed. The name is for errors, and for missing ids.
func Read(source io.Reader, name string, options Options) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) {
		stream, err := input.NewStream(source, name)
		if err != nil {
			yield(nil, err)
			return
		}
		defer stream.Close()
		if f, err := detect(stream); err != nil {
			yield(nil, fmt.Errorf("%s:1: %w", name, err))
		} else {
			f.read(stream, options)(yield)
		}
	}
}

func (f format) read(stream *input.Stream, options Options) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) {
		for source := f.open(stream, stream.Name, options); ; {
			l, err := source.Read()
			if err == nil && len(options.Fillers) > 0 {
				l.MarkFillers(options.Fillers)
			}
			if errors.Is(err, io.EOF) || !yield(l, err) {
				return
			}
		}
	}
}
