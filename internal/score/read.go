package score

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/lattent/lattent/internal/align"
	"github.com/lattent/lattent/internal/corpus"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
	"github.com/lattent/lattent/internal/spoken"
)

// A transcript is one utterance, STM segment or CTM channel, with its words folded.
type transcript struct {
	id, recording, channel string
	source                 string // file and line
	text                   align.Text
	times                  []itemTime // for each item of text, or nil if any is unknown
	slots                  []slot
	wordBeliefs            []belief // for the first items of text
	belief                 belief   // in the whole utterance
	segment                *segment // set in an STM file
}

type itemTime struct{ start, middle float64 }

// A side is the reference or the hypotheses.
type side struct {
	path        string
	transcripts []*transcript
	untagged    bool            // some file is in a format that cannot hold entities
	plain       bool            // some file is text, which counts as untagged unless the side has entities
	types       map[string]bool // the reference's types of entity, if this side is hypotheses
}

// ReadReference returns the utterances at or under a path, in any format that Files reads, with folded words.
// Of alternative wordings it gives the first.
func ReadReference(path string) ([]Utterance, error) {
	s, err := readSide(path, nil)
	if err != nil {
		return nil, err
	}
	if _, err := s.byID(); err != nil {
		return nil, err
	}
	var utterances []Utterance
	for _, t := range s.transcripts {
		if t.segment != nil && t.segment.ignored {
			continue
		}
		u := Utterance{ID: t.id, Words: appendFirstWording(nil, t.text)}
		for _, s := range t.slots {
			if s.start < s.end {
				u.Entities = append(u.Entities, Entity{Type: s.entityType, Start: s.start, End: s.end})
			}
		}
		utterances = append(utterances, u)
	}
	return utterances, nil
}

func appendFirstWording(words []string, text align.Text) []string {
	for _, item := range text {
		if item.Alternatives == nil {
			words = append(words, item.Word)
		} else {
			words = appendFirstWording(words, item.Alternatives[0])
		}
	}
	return words
}

// readSide stops at the first fault, since a figure from part of the data would mislead.
func readSide(path string, referenceTypes map[string]bool) (*side, error) {
	s := &side{path: path, types: referenceTypes}
	for stream, err := range input.Walk(path) {
		if err == nil {
			err = s.read(stream)
		}
		if err != nil {
			return nil, err
		}
	}
	if path == "-" {
		s.path = input.StandardInput
	}
	if len(s.transcripts) == 0 {
		return nil, fmt.Errorf("%s: there are no utterances to score", s.path)
	}
	for _, t := range s.transcripts {
		if (t.segment != nil) != s.isSTM() {
			return nil, fmt.Errorf("%s: STM cannot be mixed with other formats", t.source)
		}
		for i, slot := range t.slots { // in some formats an entity is whole words, and in others it stops at a comma
			_, core, _ := spoken.Trim(slot.text)
			t.slots[i].text = cmp.Or(core, slot.text)
		}
	}
	s.untagged = s.untagged || s.plain && len(s.entityTypes()) == 0
	return s, nil
}

func (s *side) isSTM() bool { return s.transcripts[0].segment != nil }

var jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"`)

func (s *side) read(stream *input.Stream) error {
	head := stream.WholeLines(lines.MaxLength) // a trn line is known by its end
	rows, parse := sampleRows(head), parseKaldiText
	switch {
	case input.IsBinary(head):
		return fmt.Errorf("%s: the file is not text; give JSON lines, CTM, STM, trn, CoNLL or Kaldi text", stream.Name)
	case bytes.HasPrefix(head, []byte("#!MLF!#")) || bytes.HasPrefix(head, []byte("WEBVTT")):
		return fmt.Errorf("%s:1: MLF and WebVTT are not scored; give JSON lines, CTM, STM, trn, CoNLL or Kaldi text", stream.Name)
	case jsonStart.Match(head):
		return s.readLines(stream, parseJSON)
	case isSTM(rows):
		parse = parseSTM
	case most(rows, isCTMRow):
		s.untagged = true
		return s.readCTM(stream)
	case most(rows, isTrnRow):
		parse = parseTrn
	case corpus.Detect(head):
		return s.readCorpus(stream)
	case s.types != nil:
		s.plain = s.plain || len(rows) > 0
		return s.readLines(stream, s.parseMarkedText)
	}
	s.untagged = s.untagged || len(rows) > 0
	return s.readLines(stream, parse)
}

// A row is the fields of a line.
type row = [][]byte

func sampleRows(head []byte) []row {
	const enough = 50
	var rows []row
	for line := range bytes.Lines(head) {
		if line = bytes.TrimSpace(line); !isComment(line) && len(rows) < enough {
			rows = append(rows, lines.Fields(nil, line))
		}
	}
	return rows
}

func isComment(line []byte) bool { return len(line) == 0 || bytes.HasPrefix(line, []byte(";;")) }

// most lets a format be told in spite of a bad row, which is later reported with its line.
func most(rows []row, fits func(row) bool) bool {
	fitting := 0
	for _, r := range rows {
		if fits(r) {
			fitting++
		}
	}
	return fitting > 0 && 2*fitting >= len(rows)
}

// eachLine passes over comments and blank lines, and gives visit the place of the others.
func eachLine(stream *input.Stream, visit func(line []byte, source func() string) error) error {
	scanner := lines.NewScanner(stream, stream.Name)
	source := func() string { return fmt.Sprintf("%s:%d", stream.Name, scanner.Number()) }
	for scanner.Scan() {
		line := bytes.Trim(scanner.Line(), " \t")
		if isComment(line) {
			continue
		}
		err := lines.CheckUTF8(line)
		if err == nil {
			err = visit(line, source)
		}
		if err != nil {
			return scanner.Errorf("%w", err)
		}
	}
	return scanner.Err()
}

func (s *side) readLines(stream *input.Stream, parse func([]byte) (*transcript, error)) error {
	return eachLine(stream, func(line []byte, source func() string) error {
		t, err := parse(line)
		if err == nil {
			t.source, s.transcripts = source(), append(s.transcripts, t)
		}
		return err
	})
}

func parseKaldiText(line []byte) (*transcript, error) {
	id, rest := lines.Field(line)
	t := &transcript{id: string(id)}
	for word, rest := lines.Field(rest); len(word) > 0; word, rest = lines.Field(rest) {
		t.text = append(t.text, align.Item{Word: spoken.Fold(string(word))})
	}
	return t, nil
}

func (s *side) readCorpus(stream *input.Stream) error {
	for reader := corpus.NewReader(stream, stream.Name); ; {
		sentence, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		words := spoken.FoldAll(sentence.Words)
		s.transcripts = append(s.transcripts, &transcript{
			id: sentence.ID, source: fmt.Sprintf("%s:%d", stream.Name, sentence.Line),
			text: plainText(words), slots: slotsOf(words, sentence.Entities),
		})
	}
}

func plainText(words []string) align.Text {
	text := make(align.Text, len(words))
	for i, word := range words {
		text[i].Word = word
	}
	return text
}
