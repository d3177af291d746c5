// Package formats is the one entry point for reading and writing lattices. It tells the format of a stream by its content.
//
// Start with [Walk] for files and folders, [Read] for a stream, and [NewWriter].
package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/ctm"
	"github.com/lattent/lattent/lattice/kaldi"
	"github.com/lattent/lattent/lattice/mesh"
	"github.com/lattent/lattent/lattice/mlf"
	"github.com/lattent/lattent/lattice/nbest"
	"github.com/lattent/lattent/lattice/openfst"
	"github.com/lattent/lattent/lattice/plf"
	"github.com/lattent/lattent/lattice/slf"
	"github.com/lattent/lattent/lattice/sphinx"
	"github.com/lattent/lattent/lattice/symtab"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lattice/whisper"
)

// Options hold what some inputs do not say themselves. The zero value suits most.
type Options struct {
	// Fillers are further words to treat as silence or noise.
	Fillers []string
	// Words is the symbol table for Kaldi and OpenFst lattices whose words are numbers. ReadWords reads one.
	Words *symtab.Table
	// FrameShift is the seconds of one frame in Kaldi's and Sphinx's formats. Zero means 0.01.
	FrameShift float64
	// Warn, if set, is told of what is doubtful but no error. It may be called from several goroutines.
	Warn func(string)
	// Skip are paths that Walk and Shares pass over where they lie in a folder, such as a program's own output.
	Skip []string
	// Keep, if set, picks what Walk and Shares yield. For a format that usually has one lattice to a file, it is
	// given the file's name without folder and extensions, and the rest are never parsed. For any other it is
	// given each lattice's recording, or else its id. It may be called from several goroutines.
	Keep func(name string) bool
}

func (o Options) forKaldi() kaldi.Options {
	return kaldi.Options{Words: o.Words, FrameShift: o.FrameShift, Warn: o.Warn}
}

// ReadWords reads a symbol table such as Kaldi's words.txt, which may be compressed.
func ReadWords(path string) (*symtab.Table, error) {
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return symtab.Read(stream, stream.Name)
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
	{"kaldi", kaldi.Detect, func(source io.Reader, name string, o Options) reader {
		return kaldi.NewReader(source, name, o.forKaldi())
	}, false},
	{"json", whisper.Detect, withoutOptions(whisper.NewReader), false},
	{"mlf", mlf.Detect, withoutOptions(mlf.NewReader), false},
	{"plf", plf.Detect, withoutOptions(plf.NewReader), false},
	{"mesh", mesh.Detect, withoutOptions(mesh.NewReader), true},
	{"sphinx", sphinx.Detect, func(source io.Reader, name string, o Options) reader {
		return sphinx.NewReader(source, name, o.FrameShift)
	}, true},
	{"nbest", nbest.Detect, func(source io.Reader, name string, o Options) reader {
		return nbest.NewReader(source, name, o.FrameShift)
	}, true},
	{"openfst", openfst.Detect, func(source io.Reader, name string, o Options) reader {
		return openfst.NewReader(source, name, o.Words)
	}, true},
	kaldiScript,
	{"conll", text.DetectCorpus, withoutOptions(text.NewCorpusReader), false},
	{"ctm", ctm.Detect, withoutOptions(ctm.NewReader), false},
}

var kaldiScript = format{"scp", kaldi.DetectScript, func(source io.Reader, name string, o Options) reader {
	return kaldi.NewScriptReader(source, name, o.forKaldi())
}, false}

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
	case srilmLattice.Match(head):
		return format{}, errors.New("SRILM's own lattice formats are not read; convert them with lattice-tool -write-htk or -write-mesh")
	case subtitles.Match(head):
		return format{}, errors.New("subtitles are not read; give the recogniser's JSON or CTM")
	case strings.HasSuffix(stream.Name, ".scp"):
		return kaldiScript, nil
	case isNamedAsLattice(stream.Name):
		return format{}, errors.New("the name suggests a lattice or a timed transcript, but the content is cut short or in no known format")
	}
	return plainText, nil
}

var (
	srilmLattice = regexp.MustCompile(`^(name \S+\s+nodes \d|version 2\s+(name \S+\s+)?initial \d)`)
	subtitles    = regexp.MustCompile(`^(WEBVTT|start\tend\ttext\s|1\s+\d\d:\d\d:\d\d,\d+ --> )`)
)

func isNamedAsLattice(name string) bool {
	extensions := strings.Split(strings.ToLower(path.Base(name)), ".")[1:]
	return !slices.Contains(extensions, "txt") && slices.ContainsFunc(extensions, func(extension string) bool {
		return slices.Contains([]string{"slf", "lat", "ctm", "ark", "plf", "mesh", "mlf", "json", "nbest"}, extension)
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
			if l, err := options.mark(source.Read()); errors.Is(err, io.EOF) || !yield(l, err) {
				return
			}
		}
	}
}

// mark passes on the result of a read, with the fillers marked.
func (o Options) mark(l *lattice.Lattice, err error) (*lattice.Lattice, error) {
	if err == nil && len(o.Fillers) > 0 {
		l.MarkFillers(o.Fillers)
	}
	return l, err
}
