package train

import (
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/lattent/lattent/internal/corpus"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
)

// Sentences yields the words of each sentence of plain text or of a labelled corpus, valid until the next.
// Each line or file that cannot be read goes to failed.
func Sentences(paths []string, failed func(error)) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for _, path := range paths {
			for stream, err := range input.Walk(path) {
				if err != nil {
					failed(err)
					continue
				}
				for next := sentenceReader(stream); ; {
					words, err := next()
					if errors.Is(err, io.EOF) {
						break
					}
					if err != nil {
						failed(err)
					} else if !yield(words) {
						return
					}
				}
			}
		}
	}
}

func sentenceReader(stream *input.Stream) (next func() ([]string, error)) {
	if corpus.Detect(stream.Head()) {
		reader := corpus.NewReader(stream, stream.Name)
		return func() ([]string, error) {
			sentence, err := reader.Read()
			if err != nil {
				return nil, err
			}
			return sentence.Words, nil
		}
	}
	var refusal error
	if len(stream.Head()) == 0 || input.IsBinary(stream.Head()) {
		refusal = fmt.Errorf("%s:1: the file is empty, or is not text", stream.Name)
	}
	scanner := lines.NewScanner(stream, stream.Name)
	var fields [][]byte
	var words []string
	return func() ([]string, error) {
		if err := refusal; err != nil {
			refusal = io.EOF
			return nil, err
		}
		for scanner.Scan() {
			if err := lines.CheckUTF8(scanner.Line()); err != nil {
				return nil, scanner.Errorf("%w", err)
			}
			fields, words = lines.Fields(fields, scanner.Line()), words[:0]
			for _, field := range fields {
				words = append(words, string(field))
			}
			if len(words) > 0 {
				return words, nil
			}
		}
		return nil, scanner.End()
	}
}
