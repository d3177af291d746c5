package format

import (
	"fmt"
	"io"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
)

// KeyedText has an id before each line's words.
var KeyedText = &Format{
	Name: "keyed text", Kind: Text, Title: "Kaldi's or `decode`'s text", Keeps: "Words and ids", Loses: "Marks of entities",
	Detect: byHead(corpus.HasIDs), Open: withoutOptions(newKeyedReader),
}

// A keyedReader reads Kaldi's text, with or without marked entities.
type keyedReader struct{ scanner *lines.Scanner }

// newKeyedReader reads from source. The name is for errors.
func newKeyedReader(source io.Reader, name string) *keyedReader {
	return &keyedReader{lines.NewScanner(source, name)}
}

// Read returns the next utterance, or io.EOF. After any other error it can be called again.
func (r *keyedReader) Read() (*lattice.Lattice, error) {
	line, err := nextLine(r.scanner)
	if err != nil {
		return nil, err
	}
	id, rest := lines.Field(line)
	words, _ := corpus.ParseMarked(rest, nil)
	if len(words) > corpus.MaxWords {
		return nil, r.scanner.Errorf("the line is past the limit of %d words", corpus.MaxWords)
	}
	l, err := text.Sentence(string(id), words)
	if err != nil {
		return nil, r.scanner.Errorf("%w", err)
	}
	l.Source = fmt.Sprintf("%s:%d", r.scanner.Name(), r.scanner.Number())
	return l, nil
}

// nextLine passes over blank lines.
func nextLine(scanner *lines.Scanner) ([]byte, error) {
	for scanner.Scan() {
		line := lines.SkipBlanks(scanner.Line())
		if err := lines.CheckUTF8(line); err != nil {
			return nil, scanner.Errorf("%w", err)
		}
		if len(line) > 0 {
			return line, nil
		}
	}
	return nil, scanner.End()
}
