// Package whisper reads the JSON transcripts of Whisper, Vosk and other recognisers and services as thin lattices.
//
// The best path is the producer's text, with its spelling and punctuation. Its alternatives are the other paths.
//
// Start with [NewReader], or with package formats, which detects the format.
package whisper

import (
	"io"

	"github.com/lattent/lattent/internal/format/asrjson"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/lattice"
)

// Detect reports whether head, the first bytes of some input, opens a JSON object or an array of them.
func Detect(head []byte) bool { return asrjson.Opens(head) }

// A Reader reads the utterances of one stream. A short recording is one utterance, named after the file. Each of
// Vosk's results and each speaker's turn is its own, and a long one is cut between sentences; these ids get a suffix.
type Reader struct{ utterances *transcript.Reader }

// NewReader reads from a stream. The name is for errors, and gives the id.
func NewReader(from io.Reader, name string) *Reader {
	return &Reader{asrjson.NewReader(from, name, asrjson.Options{})}
}

// Read returns the next utterance, or io.EOF. After any other error it can be called again.
func (r *Reader) Read() (*lattice.Lattice, error) { return r.utterances.Read() }
