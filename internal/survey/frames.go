package survey

import (
	"fmt"
	"path/filepath"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/arrays"
	"github.com/lattent/lattent/internal/format/frames"
	"github.com/lattent/lattent/internal/format/tokens"
)

// usualFrameRate is that of wav2vec 2.0, and the default of --frame-rate.
const usualFrameRate = 50

func readTokens(s *subject) {
	v, err := tokens.Read(s.opener, s.Path, tokens.Choices{})
	if s.failed(err) {
		return
	}
	s.fact("frame scores need a column for each of %s", v.Widths())
	s.Use = "give it to --tokens of decode, rescore or index, with the recogniser's frame scores as the input"
}

func readFrames(s *subject) {
	dir := s.Path
	if isFile(dir) {
		dir = filepath.Dir(dir)
	}
	path := s.companionPath(vocabulary, firstFile(dir, tokenFiles...))
	if path == "" {
		path = firstFile(filepath.Join(dir, ".."), tokenFiles...)
	}
	if path != "" {
		if v, err := tokens.Read(s.opener, path, tokens.Choices{}); !s.failed(err) {
			s.readUtterances(v, path)
		}
		return
	}
	s.readShapes()
	s.Use = "give it to decode, rescore or index, and the recogniser's vocabulary, such as vocab.json or tokens.txt, to --tokens"
}

func (s *subject) eachArrayFile(read func(*input.Stream)) {
	for stream, err := range s.opener.Walk(s.Path) {
		s.tick()
		if !s.failed(err) && arrays.Detect(stream.Head()) {
			read(stream)
		}
	}
}

func (s *subject) readShapes() {
	count, first := 0, ""
	s.eachArrayFile(func(stream *input.Stream) {
		for array, err := range arrays.Read(stream) {
			if err == nil {
				err = readThrough(array)
			}
			if err != nil {
				s.failed(input.Named(stream.Name, err))
				continue
			}
			if count == 0 {
				first = arrays.Shape(array.Shape)
			}
			count++
		}
	})
	if count > 0 {
		s.count(count, "arrays")
		s.fact("the first has the shape %s", first)
	}
}

// readThrough finds an array that is cut short or runs on.
func readThrough(array *arrays.Array) (err error) {
	const piece = 1 << 16
	left := 1
	for _, size := range array.Shape {
		left *= size
	}
	for values := []float32(nil); left > 0; left -= piece {
		if values, err = array.Append(values[:0], min(left, piece)); err != nil {
			return err
		}
	}
	return array.Finish()
}

func (s *subject) readUtterances(v *tokens.Vocabulary, path string) {
	s.findCompanions()
	t, done := s.newTally()
	defer done()
	rows, columns := 0, 0
	s.eachArrayFile(func(stream *input.Stream) {
		for u, err := range frames.Read(stream, frames.Options{Vocabulary: v}) {
			if s.failed(err) {
				continue
			}
			t.utterances++
			t.place(u.ID, u.Recording, stream.Name)
			columns = len(u.Tokens)
			rows += len(u.Scores) / columns
			u.Release()
		}
	})
	if t.utterances == 0 {
		return
	}
	t.scored = t.utterances
	s.count(t.utterances, "utterances")
	s.count(rows, "frames")
	s.count(columns, "tokens")
	s.Seconds = float64(rows) / usualFrameRate
	s.Keeps, s.Lacks = words("words", "times", "confidences", "alternatives"), words("speakers")
	s.Loses = words("Unlikely paths")
	s.note(fmt.Sprintf("%s names the tokens; times assume %d frames a second, or else give --frame-rate", path, usualFrameRate))
	s.suggestDecoding(t, words("--tokens", argument(path), s.arg()))
}
