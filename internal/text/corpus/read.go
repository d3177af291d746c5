// Package corpus reads text labelled with entities: one word to a row, and a blank line after each sentence.
//
// The layout of columns is found from the content: word and label, with or without a part of speech or further
// columns between them; the same after the number of the word or the sentence; or CoNLL-U with NE= in its last
// column. Columns are split by blanks, tabs, commas or semicolons.
package corpus

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// MaxWords is the limit on the words of one sentence.
const MaxWords = 1_000_000

// A Sentence is one labelled utterance.
type Sentence struct {
	ID       string // from "# id =" or "# sent_id =", or else the file's name and the sentence's number
	Line     int
	Words    []string
	Tags     []string // parts of speech, or nil
	Entities []Entity
}

// An Entity is the words from Start to End-1.
type Entity struct {
	Type       string
	Start, End int
}

// A Reader reads the sentences of one stream.
type Reader struct {
	scanner *lines.Scanner
	layout  layout
	refusal error
	row     [][]byte
	count   int
	rows    int
	number  string // of the sentence, where a column gives it
	open    bool   // the last word's entity may go on
	// Begins counts the B- labels, and Orphans the I- labels that opened an entity. In the IO scheme that is normal.
	Begins, Orphans int
}

// NewReader reads from source. The name is for errors, and gives the ids of sentences that have none.
func NewReader(source io.Reader, name string) *Reader { return newReader(source, name, Columns{}) }

func newReader(source io.Reader, name string, columns Columns) *Reader {
	buffered := bufio.NewReaderSize(source, 64<<10)
	head, err := buffered.Peek(buffered.Size()) // after a good start, a failure shows again when the lines are read
	r := &Reader{scanner: lines.NewScanner(buffered, name)}
	var ok bool
	r.layout, ok = detectLayout(head, columns)
	switch {
	case ok:
	case err != nil && !errors.Is(err, io.EOF):
		r.refusal = r.scanner.Errorf("%w", err)
	case len(bytes.TrimSpace(head)) == 0:
		r.refusal = r.scanner.Errorf("the file is empty")
	case columns != Columns{}:
		r.refusal = r.scanner.Errorf("the rows have %d columns, and no column %d", r.layout.columns, max(columns.Word, columns.Label))
	case len(sampleRows(head)) > 0 || input.IsBinary(head):
		r.refusal = r.scanner.Errorf("not a labelled corpus: no column holds labels such as O, B-PER and I-PER")
	}
	return r
}

// Read returns the next sentence, or io.EOF. After any other error it can be called again for the one that follows.
func (r *Reader) Read() (*Sentence, error) {
	if err := r.refusal; err != nil {
		r.refusal = io.EOF
		return nil, err
	}
	s := &Sentence{}
	var fault error
	afterBlank, idKey := false, ""
	for r.open = false; r.scanner.Scan(); {
		line := r.trim(r.scanner.Line())
		key, id := idComment(line)
		isID, started := key != "", len(s.Words) > 0 || fault != nil
		switch {
		case isID && (started || s.ID != "" && (afterBlank || key == idKey)):
			r.scanner.Unread()
			return r.finish(s, fault)
		case isID:
			s.ID, s.Line, idKey = id, r.scanner.Number(), key
			if err := lines.CheckUTF8(line); err != nil {
				fault = r.scanner.Errorf("%w", err)
			}
		case len(line) == 0 && !started && s.ID != "":
			afterBlank = true // the sentence is empty, unless its words still come
		case len(line) == 0 || bytes.HasPrefix(line, documentStart):
			if started {
				return r.finish(s, fault)
			}
		case r.changesNumber(line) && started:
			r.scanner.Unread()
			return r.finish(s, fault)
		case fault == nil:
			if err := r.addRow(s, line); err != nil {
				fault = r.scanner.Errorf("%w", err)
			}
		}
	}
	if err := r.scanner.Err(); err != nil {
		return nil, err
	}
	if len(s.Words) == 0 && s.ID == "" && fault == nil {
		return nil, io.EOF
	}
	return r.finish(s, fault)
}

// trim takes the padding off a line. A spreadsheet saves an empty row as its separators.
func (r *Reader) trim(line []byte) []byte {
	line = bytes.Trim(line, " \t")
	if separator := string(r.layout.separator); len(line) == 0 || line[0] == '#' || len(bytes.Trim(line, separator+" ")) == 0 {
		return bytes.TrimRight(line, separator+" ")
	}
	return line
}

// changesNumber notes the number of a row's sentence, and reports whether it is new.
func (r *Reader) changesNumber(line []byte) bool {
	if !r.layout.sentenceNumbers {
		return false
	}
	r.row = r.layout.split(r.row, line)
	if len(r.row) != r.layout.columns || len(r.row[0]) == 0 || string(r.row[0]) == r.number {
		return false
	}
	r.number = string(r.row[0])
	return true
}

var labelTitles = strings.Fields("label labels tag tags ner ner_tag ner_tags entity bio iob")

func (r *Reader) finish(s *Sentence, fault error) (*Sentence, error) {
	r.count++
	if fault != nil {
		return nil, fault
	}
	if s.ID == "" {
		s.ID = fmt.Sprintf("%s-%d", input.Stem(r.scanner.Name()), r.count)
	}
	return s, nil
}

// idComment returns the key and the value of a comment that gives an id, or empty strings.
func idComment(line []byte) (string, string) {
	comment, isComment := bytes.CutPrefix(line, []byte{'#'})
	key, id, found := bytes.Cut(comment, []byte{'='})
	key = bytes.TrimSpace(key)
	if !isComment || !found || string(key) != "id" && string(key) != "sent_id" {
		return "", ""
	}
	return string(key), string(bytes.TrimSpace(id))
}

func (r *Reader) addRow(s *Sentence, line []byte) error {
	r.row = r.layout.split(r.row, line)
	if len(r.row) != r.layout.columns {
		if line[0] == '#' {
			return nil
		}
		return fmt.Errorf("the row %s has %d columns, and most have %d", lines.Quote(line), len(r.row), r.layout.columns)
	}
	label := r.layout.labelOf(r.row)
	position, entityType, ok := parseLabel(label)
	r.rows++
	switch {
	case r.rows == 1 && slices.Contains(labelTitles, strings.ToLower(string(label))): // a header
		return nil
	case line[0] == '#' && (!ok || r.layout.word > 0): // a word can begin with # too, but it has a label
		return nil
	case r.layout.conllu && bytes.ContainsAny(r.row[0], "-."): // a contraction or an elided word
		return nil
	case !ok:
		return fmt.Errorf("the label %s is not O, or a type after B-, I-, E- or S-", lines.Quote(label))
	case len(r.row[r.layout.word]) == 0:
		return errors.New("the row has no word")
	case len(s.Words) == MaxWords:
		return fmt.Errorf("the sentence is past the limit of %d words; end sentences with a blank line", MaxWords)
	}
	if err := lines.CheckUTF8(line); err != nil {
		return err
	}
	if s.Line == 0 {
		s.Line = r.scanner.Number()
	}
	s.Words = append(s.Words, string(r.row[r.layout.word]))
	if r.layout.tag >= 0 {
		s.Tags = append(s.Tags, string(r.row[r.layout.tag]))
	}
	r.addLabel(s, position, entityType)
	return nil
}

// addLabel reads labels as the conlleval script does: an I- label that continues nothing opens an entity.
func (r *Reader) addLabel(s *Sentence, position byte, entityType []byte) {
	inside := position == 'I' || position == 'E'
	switch last := len(s.Entities) - 1; {
	case position == 'O':
	case inside && r.open && s.Entities[last].Type == string(entityType):
		s.Entities[last].End++
	default:
		s.Entities = append(s.Entities, Entity{string(entityType), len(s.Words) - 1, len(s.Words)})
		if inside {
			r.Orphans++
		} else {
			r.Begins++
		}
	}
	r.open = position == 'B' || position == 'I'
}

// Options say how to read corpora. Warn must be set.
type Options struct {
	input.Opener
	Columns
	Warn func(string)
	// Say, if set, is told which columns are read, where there is a choice.
	Say func(string)
}

// All yields the sentences of every file at or under a path. It ends after the first error.
func All(path string, options Options) iter.Seq2[*Sentence, error] {
	return func(yield func(*Sentence, error) bool) {
		said := Columns{1, 2}
		for stream, err := range options.Walk(path) {
			if err != nil {
				yield(nil, err)
				return
			}
			reader := newReader(stream, stream.Name, options.Columns)
			taken := Columns{reader.layout.word + 1, reader.layout.label + 1}
			if options.Say != nil && reader.refusal == nil && reader.layout.columns > 2 && (taken != said || stream.Below == "") {
				options.Say(fmt.Sprintf("%s: words from column %d and labels from column %d, of %d; --columns chooses others",
					stream.Name, taken.Word, taken.Label, reader.layout.columns))
				said = taken
			}
			for {
				sentence, err := reader.Read()
				if errors.Is(err, io.EOF) {
					break
				}
				if !yield(sentence, err) || err != nil {
					return
				}
			}
			if reader.Orphans > 0 {
				options.Warn(stream.Name + ": " + reader.describeOrphans())
			}
		}
	}
}

func (r *Reader) describeOrphans() string {
	switch {
	case r.Begins == 0:
		return fmt.Sprintf("there is no B- label, so each run of I- labels is one entity, as in the IO scheme: %d in all", r.Orphans)
	case r.Orphans == 1:
		return "1 I- label follows no B- label, and opens an entity"
	}
	return fmt.Sprintf("%d I- labels follow no B- label, and each opens an entity", r.Orphans)
}
