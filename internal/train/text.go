package train

import (
	"errors"
	"io"
	"iter"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/text/corpus"
)

// Sentences yields the words of each sentence of text or of a labelled corpus, valid until the next. Ids and marks of
// entities are left out. Each line or file that cannot be read goes to failed.
func Sentences(paths []string, options corpus.Options, failed func(error)) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		for _, path := range paths {
			folder := format.NewFolder(path)
			for stream, err := range options.Walk(path) {
				var f *format.Format
				if err == nil {
					f, err = folder.PickText(stream)
				}
				if err != nil {
					failed(err)
				} else if f != nil && !yieldAll(sentenceReader(stream, f, options.Warn), failed, yield) {
					return
				}
			}
			if err := folder.Close(options.Warn); err != nil {
				failed(err)
			}
		}
	}
}

func yieldAll(next func() ([]string, error), failed func(error), yield func([]string) bool) bool {
	for {
		words, err := next()
		switch {
		case errors.Is(err, io.EOF):
			return true
		case err != nil:
			failed(err)
		case !yield(words):
			return false
		}
	}
}

func sentenceReader(stream *input.Stream, f *format.Format, warn func(string)) (next func() ([]string, error)) {
	if f.Kind == format.Corpus {
		reader := corpus.NewReader(stream, stream.Name)
		return func() ([]string, error) {
			sentence, err := reader.Read()
			if err != nil {
				return nil, err
			}
			return sentence.Words, nil
		}
	}
	if f == format.KeyedText {
		warn(stream.Name + ": the first field of each line is taken for an id, as in Kaldi's text")
	}
	scanner := lines.NewScanner(stream, stream.Name)
	var fields [][]byte
	var words []string
	return func() ([]string, error) {
		for scanner.Scan() {
			if err := lines.CheckUTF8(scanner.Line()); err != nil {
				return nil, scanner.Errorf("%w", err)
			}
			if f == format.KeyedText {
				_, rest := lines.Field(scanner.Line())
				words, _ = corpus.ParseMarked(rest, nil)
			} else {
				fields, words = lines.Fields(fields, scanner.Line()), words[:0]
				for _, field := range fields {
					words = append(words, string(field))
				}
			}
			if len(words) > 0 {
				return words, nil
			}
		}
		return nil, scanner.End()
	}
}
