// Package formats is the one entry point for reading and writing lattices. It tells the format of a stream by its content.
//
// Start with [Walk] for files and folders, [Read] for a stream, and [NewWriter].
package formats

import (
	"fmt"
	"io"
	"iter"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// Options hold what some inputs do not say themselves. The zero value suits most.
type Options struct {
	// Fillers are further words to treat as silence or noise.
	Fillers []string
	// Words is the symbol table for Kaldi and OpenFst lattices whose words are numbers. ReadWords reads one.
	Words *symtab.Table
	// FrameShift is the seconds of one frame in Kaldi's and Sphinx's formats. Zero means 0.01.
	FrameShift float64
	// Encoding names that of text which is not Unicode, such as "gbk". Empty means that it is guessed.
	Encoding string
	// JoinPieces makes words of SentencePiece's pieces.
	JoinPieces bool
	// Warn, if set, is told of what is doubtful but no error. It may be called from several goroutines.
	Warn func(string)
	// Skip are paths that Walk and Shares pass over where they lie in a folder, such as a program's own output.
	Skip []string
	// Keep, if set, picks what Walk and Shares yield. For a format that usually has one lattice to a file, it is
	// given the file's name without folder and extensions, and the rest are never parsed. For any other it is
	// given each lattice's recording, or else its id. It may be called from several goroutines.
	Keep func(name string) bool
}

func (o Options) internal() (format.Options, error) {
	opener, err := input.NewOpener(o.Encoding, o.Warn)
	opener.Skip = o.Skip
	return format.Options{
		Opener: opener, Fillers: o.Fillers, Words: o.Words, FrameShift: o.FrameShift, JoinPieces: o.JoinPieces, Warn: o.Warn, Keep: o.Keep,
	}, err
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

// ReadList returns the paths in a file that has one on each line. It reads HTK's script files too: a line may have
// several, a path may be in quotes, and of logical=physical the physical one is taken. Blank lines and lines that
// open with # are passed over.
func ReadList(path string) ([]string, error) { return format.List{}.Read(input.Opener{}, path) }

// A Sequence yields lattices in order. An error is about one lattice or file, and the sequence goes on after it.
type Sequence = iter.Seq2[*lattice.Lattice, error]

func failure(err error) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) { yield(nil, err) }
}

// Read yields the lattices in source, which may be compressed. The name is for errors, and for missing ids.
func Read(source io.Reader, name string, options Options) Sequence {
	chosen, err := options.internal()
	if err != nil {
		return failure(err)
	}
	return func(yield func(*lattice.Lattice, error) bool) {
		stream, err := chosen.NewStream(source, name)
		if err != nil {
			yield(nil, err)
			return
		}
		defer stream.Close()
		if f, err := format.Detect(stream); err != nil {
			yield(nil, fmt.Errorf("%s:1: %w", name, err))
		} else {
			f.Read(stream, chosen)(yield)
		}
	}
}

// Walk yields the lattices in files, folders and tar archives, in order. The path "-" is standard input.
// A path may open with Kaldi's ark: or scp:, with or without options such as in ark,t:.
// In a folder, what is plainly no input is skipped, with a warning.
func Walk(paths []string, options Options) Sequence {
	chosen, err := options.internal()
	if err != nil {
		return failure(err)
	}
	return format.Walk(paths, chosen)
}

// Shares is Walk for parallel work. It cuts the input into short sequences, each of which can be read once, later,
// on any goroutine. Where it can, it leaves the parsing to that goroutine too.
func Shares(paths []string, options Options) iter.Seq[Sequence] {
	chosen, err := options.internal()
	if err != nil {
		return func(yield func(Sequence) bool) { yield(failure(err)) }
	}
	return format.Shares(paths, chosen)
}
