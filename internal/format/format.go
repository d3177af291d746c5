// Package format is the registry of input formats. It tells what a file is by its content, and reads lattices from
// files, folders and archives.
package format

import (
	"io"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

// A Format is one way to store lattices or transcripts.
type Format struct {
	Name string
	Kind Kind
	// Title and Keeps describe the format in the help and in docs/formats.md. Loses may be empty.
	Title, Keeps, Loses string
	// Producers take their place for a format that has many layouts.
	Producers []transcript.Producer
	// Detect is given a stream whose Head and Name it may look at.
	Detect func(*input.Stream) bool
	Open   func(*input.Stream, Options) Reader
	// OnePerFile says that a file usually holds one lattice, so that files are worth parsing in parallel.
	OnePerFile bool
	Outputs    []Output
}

// A Reader returns io.EOF at the end. After any other error it goes on with the next lattice.
type Reader interface {
	Read() (*lattice.Lattice, error)
}

// Options hold what some inputs do not say themselves, and what a command wants of them. The zero value suits most.
type Options struct {
	input.Opener
	// Fillers are further words to treat as silence or noise.
	Fillers []string
	// Words is the symbol table for lattices whose words are numbers.
	Words *symtab.Table
	// FrameShift is the seconds of one frame. Zero means 0.01.
	FrameShift float64
	Kaldi      KaldiOptions
	// AcousticScale and PronunciationScale replace those of an SLF header. The first multiplies other formats' scores.
	AcousticScale, PronunciationScale *float64

	// Frames, if set, makes frame scores the only input.
	Frames *FrameOptions

	// Details keeps pronunciation variants and scores, for output that needs them.
	Details bool
	// WholeEntries keeps a long entry of an MLF in one piece.
	WholeEntries bool
	// JoinPieces makes words of SentencePiece's pieces.
	JoinPieces bool
	// DistinctIDs tells apart files of one name within a folder, by their paths.
	DistinctIDs bool
	// SkipCopies passes over a file that repeats a richer one even where both are named. In a folder that is always so.
	SkipCopies bool
	// References takes the true words of a file that holds them beside a recogniser's.
	References bool
	// Language is that of input which names none, as an ISO 639 code.
	Language string

	// Warn, if set, is told of what is doubtful but no error. It may be called from several goroutines.
	Warn func(string)
	// OnScaledLM, if set, is called for each lattice whose LMIsScaled, likewise.
	OnScaledLM func()
	// Keep, if set, picks what Shares yields, by the file's name where a format is OnePerFile, and otherwise by each
	// lattice's recording or id. It may be called from several goroutines.
	Keep func(name string) bool
	// IDs, if there are any, are the only utterances or recordings that Shares yields. One that is not found is an error.
	IDs []string
}

func (o Options) warn(message string) {
	if o.Warn != nil {
		o.Warn(message)
	}
}

// byHead adapts a format's own test.
func byHead(detect func(head []byte) bool) func(*input.Stream) bool {
	return func(s *input.Stream) bool { return detect(s.Head()) }
}

// withoutOptions adapts the constructor of a reader that needs none.
func withoutOptions[R Reader](open func(io.Reader, string) R) func(*input.Stream, Options) Reader {
	return func(s *input.Stream, _ Options) Reader { return open(s, s.Name) }
}
