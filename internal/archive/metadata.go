package archive

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
)

// SetMetadata reads a CSV file whose first column is a recording's id. Each row replaces the metadata of that
// recording, now or when it is added. A fault in the file changes nothing.
func (w *Writer) SetMetadata(file string) error {
	stream, err := input.Open(file)
	if err != nil {
		return err
	}
	defer stream.Close()
	err = w.write(func(s *session) {
		s.exec(`CREATE TEMP TABLE given (recording TEXT, field TEXT, value TEXT, PRIMARY KEY (recording, field)) WITHOUT ROWID`)
		s.readMetadata(stream)
		var id int64
		var name string
		for range s.rows(`SELECT id, name FROM recordings WHERE name IN (SELECT recording FROM given)`, nil, &id, &name) {
			s.describe(id, name)
		}
	})
	w.hasMetadata = err == nil
	return err
}

// Undescribed counts the recordings that have no metadata.
func (w *Writer) Undescribed() (n int, err error) {
	err = w.write(func(s *session) {
		s.get(`SELECT count(*) FROM recordings WHERE id NOT IN (SELECT recording FROM metadata)`, nil, &n)
	})
	return n, err
}

// describe gives a recording the metadata that was read for it.
func (s *session) describe(id int64, name string) {
	s.exec(`DELETE FROM metadata WHERE recording = ?`, id)
	s.exec(`INSERT INTO metadata SELECT ?, field, value FROM given WHERE recording = ? AND value <> ''`, id, name)
	s.copyDate(id)
}

func (s *session) copyDate(recording int64) {
	s.exec(`UPDATE recordings SET date = (SELECT value FROM metadata WHERE recording = ?1 AND field = 'date') WHERE id = ?1`, recording)
}

func (s *session) readMetadata(stream *input.Stream) {
	comma := separator(stream.Head())
	table := csv.NewReader(stream)
	table.Comma, table.FieldsPerRecord = comma, -1 // a blank row may have any number
	var fields []string
	for s.err == nil {
		row, err := table.Read()
		var fault *csv.ParseError
		switch {
		case errors.Is(err, io.EOF) && fields != nil:
			return
		case errors.Is(err, io.EOF):
			s.ok(fmt.Errorf("%s: the file is empty; its first line should name the columns", stream.Name))
		case errors.As(err, &fault):
			s.ok(fmt.Errorf("%s:%d: %w", stream.Name, fault.Line, fault.Err))
		case !s.ok(err) || strings.TrimSpace(strings.Join(row, "")) == "":
		case fields == nil && strings.HasPrefix(row[0], "sep="): // Excel's
		default:
			if err = lines.CheckUTF8([]byte(strings.Join(row, " "))); err == nil && fields == nil {
				fields, err = fieldNames(row)
			} else if err == nil {
				err = s.addRow(fields, row)
			}
			if line, _ := table.FieldPos(0); err != nil {
				s.ok(fmt.Errorf("%s:%d: %w", stream.Name, line, err))
			}
		}
	}
}

// separator tells a comma from the semicolon or the tab that some spreadsheets save.
func separator(head []byte) rune {
	line, _, _ := bytes.Cut(bytes.TrimSpace(head), []byte("\n"))
	if at := bytes.IndexAny(line, ",;\t"); at >= 0 {
		return rune(line[at])
	}
	return ','
}

func fieldNames(header []string) ([]string, error) {
	fields := make([]string, len(header))
	for i, written := range header[1:] {
		name := fieldName(written)
		if name != "" && slices.Contains(fields, name) {
			return nil, fmt.Errorf("there are two columns named %s", lines.Quote(name))
		}
		fields[i+1] = name
	}
	if len(fields) < 2 {
		return nil, errors.New("there is no column after the recording's id")
	}
	return fields, nil
}

// A catalogue often has a recording's file where its id should be.
var fileExtensions = append(strings.Fields(".json .ctm .slf .txt"), input.AudioExtensions...)

func (s *session) addRow(fields, row []string) (err error) {
	recording := strings.TrimSpace(row[0])
	switch {
	case len(row) != len(fields):
		return fmt.Errorf("the row has %d columns, and the header %d", len(row), len(fields))
	case recording == "":
		return errors.New("the recording's id is empty")
	case s.get(`SELECT 1 FROM given WHERE recording = ? LIMIT 1`, with(recording), new(int)):
		return fmt.Errorf("the recording %s has a row already", lines.Quote(recording))
	}
	for i := 1; i < len(row); i++ {
		value := strings.TrimSpace(row[i])
		if fields[i] == "date" && value != "" {
			if value, err = parseDate(value); err != nil {
				return err
			}
		}
		if fields[i] == "" && value != "" {
			return fmt.Errorf("column %d has a value but no name", i+1)
		}
		s.exec(`INSERT OR IGNORE INTO given VALUES (?, ?, ?)`, recording, fields[i], value)
		if slices.Contains(fileExtensions, strings.ToLower(path.Ext(recording))) {
			s.exec(`INSERT OR IGNORE INTO given VALUES (?, ?, ?)`, input.Stem(recording), fields[i], value)
		}
	}
	return nil
}
