package score

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice/mlf"
	"github.com/lattent/lattent/lattice/slf"
)

// A transcript is one utterance, STM segment or CTM channel, with its words folded.
type transcript struct {
	id, recording, channel string
	source                 string // file and line
	text                   align.Text
	times                  []itemTime // for each item of text, or nil if any is unknown
	slots                  []metrics.Slot
	wordConfidences        []optionalConfidence // for the first items of text
	optionalConfidence     optionalConfidence   // in the whole utterance
	segment                *segment             // set in an STM file
}

type itemTime struct{ start, middle float64 }

// A side is the reference or the hypotheses.
type side struct {
	path        string
	transcripts []*transcript
	untagged    bool // some file is in a format that cannot hold entities
	written     bool // some file is captions or a producer's JSON
	copies      *format.Copies
	plain       bool            // some file is text, which counts as untagged unless the side has entities
	types       map[string]bool // the reference's types of entity, or nil if this side is the reference
}

// ReadReference returns the utterances at or under a path, in any format that Files reads, with folded words.
// Of alternative wordings it gives the first.
func ReadReference(opener input.Opener, root string) ([]metrics.Utterance, error) {
	s, err := readSide(root, nil, Options{Opener: opener})
	if err != nil {
		return nil, err
	}
	if _, err := s.byID(); err != nil {
		return nil, err
	}
	var utterances []metrics.Utterance
	for _, t := range s.transcripts {
		if t.segment != nil && t.segment.ignored {
			continue
		}
		u := metrics.Utterance{ID: t.id, Words: appendFirstWording(nil, t.text)}
		for _, s := range t.slots {
			if s.Start < s.End {
				u.Entities = append(u.Entities, metrics.Entity{Type: s.Type, Start: s.Start, End: s.End})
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
func readSide(root string, referenceTypes map[string]bool, options Options) (*side, error) {
	s := &side{path: root, types: referenceTypes, copies: format.NewCopies(options.Opener)}
	for stream, err := range options.Opener.Walk(root) {
		if err == nil {
			err = s.read(stream)
		}
		if err != nil {
			return nil, err
		}
	}
	if root == "-" {
		s.path = input.StandardInput
	}
	if len(s.transcripts) == 0 {
		return nil, fmt.Errorf("%s: there are no utterances to score", s.path)
	}
	for _, t := range s.transcripts {
		if (t.segment != nil) != s.isSTM() {
			return nil, fmt.Errorf("%s: STM cannot be mixed with other formats", t.source)
		}
		if options.Fragments {
			t.text.MarkFragments()
		}
		for i, slot := range t.slots { // in some formats an entity is whole words, and in others it stops at a comma
			_, core, _ := spoken.Trim(slot.Text)
			t.slots[i].Text = cmp.Or(core, slot.Text)
		}
	}
	s.untagged = s.untagged || s.plain && len(s.entityTypes()) == 0
	return s, nil
}

func (s *side) isSTM() bool { return s.transcripts[0].segment != nil }

var jsonStart = regexp.MustCompile(`^\s*(\[\s*)?\{\s*"`)

func (s *side) read(stream *input.Stream) error {
	head := stream.WholeLines(lines.MaxLength) // a trn line is known by its end
	rows, parse := sampleRows(head), parseTrn
	f, err := format.Detect(stream)
	switch {
	case input.IsBinary(head):
		return fmt.Errorf("%s: the file is not text; give JSON, captions, CTM, MLF, STM, trn, CoNLL or Kaldi text", stream.Name)
	case mlf.Detect(head) || path.Ext(stream.Name) == ".lab" && most(rows, func(r row) bool { return len(r) == 1 }):
		s.untagged = true
		return s.readLabels(stream)
	case err == nil && (f.Kind == format.Subtitles || f.Kind == format.Transcript && !isOwnJSON(head)):
		return s.readWritten(stream, f)
	case stream.Below != "" && err == nil && s.copies.Richer(stream, f) != "":
		return nil
	case jsonStart.Match(head):
		return s.readLines(stream, parseJSON)
	case isSTM(rows):
		parse = parseSTM
	case most(rows, isCTMRow):
		s.untagged = true
		return s.readCTM(stream)
	case most(rows, isTrnRow):
	case corpus.Detect(head):
		return s.readCorpus(stream)
	default:
		if isOtherFormat(err) || slf.Detect(head) {
			return fmt.Errorf("%s:1: this is no transcript that can be scored; give JSON, captions, CTM, MLF, STM, trn, CoNLL or Kaldi text", stream.Name)
		}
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
		line = bytes.TrimSpace(line)
		if !isComment(line) && len(rows) < enough {
			rows = append(rows, lines.Fields(nil, line))
		}
	}
	return rows
}

func isComment(line []byte) bool {
	return len(line) == 0 || bytes.HasPrefix(line, []byte(";;")) || bytes.HasPrefix(line, []byte("**"))
}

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

// isOtherFormat tells what would be misread as Kaldi's text.
func isOtherFormat(err error) bool {
	refusal, ok := errors.AsType[*format.Refusal](err)
	return ok && slices.Contains([]format.Kind{format.ARPA, format.Markup, format.Picture, format.JSON}, refusal.Kind)
}

// readLabels takes the first alternative of each entry, as HResults does, without silences and sentence markers.
func (s *side) readLabels(stream *input.Stream) error {
	reader := mlf.NewReader(stream, stream.Name)
	reader.Whole = true
	for {
		l, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		t := &transcript{id: l.ID, source: l.Source}
		t.appendPath(l, l.FirstChoice())
		s.transcripts = append(s.transcripts, t)
	}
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
			text: align.Plain(words), slots: metrics.SlotsOf(words, sentence.Entities),
		})
	}
}
