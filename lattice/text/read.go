// Package text reads sentences without times as lattices of one path: plain text, and labelled corpora.
//
// Start with [Sentence] or [NewReader].
package text

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lattice"
)

// Sentence returns the lattice that holds just these words.
func Sentence(id string, words []string) (*lattice.Lattice, error) {
	return build(new(lattice.Builder), id, id, words)
}

func build(b *lattice.Builder, id, source string, words []string) (*lattice.Lattice, error) {
	b.Reset()
	b.Header = lattice.Header{ID: id, Source: source, Transcript: true}
	end := b.AddNode(math.NaN())
	for _, word := range words {
		end = b.AddNode(math.NaN())
		b.AddLink(lattice.Link{From: end - 1, To: end, Word: b.Word(word)})
	}
	l, err := b.Build(0, end)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	for word, spelling := range l.Words {
		if l.Kinds[word] == lattice.Filler && isWritten(spelling) {
			l.Kinds[word] = lattice.Word
		}
	}
	return l, nil
}

// isWritten tells what people write, such as "sil" or "[Paris]", from a transcriber's "[noise]" or "<SIL>".
func isWritten(filler string) bool {
	return strings.EqualFold(filler, "sil") || filler != strings.ToLower(filler) && filler != strings.ToUpper(filler)
}

// A Reader reads plain text: an utterance to a line, with words split at blanks. Blank lines are passed over.
type Reader struct {
	source  io.Reader
	scanner *lines.Scanner
	builder lattice.Builder
	count   int
}

// NewReader reads from source. The ids are the name's stem and, if there are several utterances, their numbers.
func NewReader(source io.Reader, name string) *Reader {
	return &Reader{source: source, scanner: lines.NewScanner(source, name)}
}

// Read returns the next utterance, or io.EOF. After any other error it can be called again.
func (r *Reader) Read() (*lattice.Lattice, error) {
	if !r.scanText() {
		return nil, r.scanner.End()
	}
	r.count++
	if err := lines.CheckUTF8(r.scanner.Line()); err != nil {
		return nil, r.scanner.Errorf("%w", err)
	}
	var words []string
	for word, rest := lines.Field(r.scanner.Line()); len(word) > 0; word, rest = lines.Field(rest) {
		words = append(words, string(word))
		if len(words) > corpus.MaxWords {
			return nil, r.scanner.Errorf("the line is past the limit of %d words", corpus.MaxWords)
		}
	}
	id, source := input.Stem(r.scanner.Name()), fmt.Sprintf("%s:%d", r.scanner.Name(), r.scanner.Number())
	// A pipe's first line does not wait to learn whether there is a second.
	several := r.count > 1 || len(r.scanner.Buffered()) == 0 && input.IsIdle(r.source)
	if !several && r.scanText() {
		several = true
		r.scanner.Unread()
	}
	if several {
		id = fmt.Sprintf("%s-%d", id, r.count)
	}
	l, err := build(&r.builder, id, source, words)
	if err == nil {
		transcript.KeepAsWritten(l)
	}
	return l, err
}

func (r *Reader) scanText() bool {
	for r.scanner.Scan() {
		if len(lines.SkipBlanks(r.scanner.Line())) > 0 {
			return true
		}
	}
	return false
}

// DetectCorpus reports whether head, the first bytes of some input, looks like a labelled corpus.
func DetectCorpus(head []byte) bool { return corpus.Detect(head) }

// A CorpusReader reads the ids and words of a corpus in CoNLL columns.
type CorpusReader struct {
	sentences *corpus.Reader
	name      string
	builder   lattice.Builder
}

// NewCorpusReader reads from source. The name is for errors, and gives the ids of sentences that have none.
func NewCorpusReader(source io.Reader, name string) *CorpusReader {
	return &CorpusReader{sentences: corpus.NewReader(source, name), name: name}
}

// Read returns the next sentence, or io.EOF. After any other error it can be called again.
func (r *CorpusReader) Read() (*lattice.Lattice, error) {
	s, err := r.sentences.Read()
	if err != nil {
		return nil, err
	}
	return build(&r.builder, s.ID, fmt.Sprintf("%s:%d", r.name, s.Line), s.Words)
}
