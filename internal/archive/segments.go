package archive

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// A Segment is where an utterance lies in its recording, in seconds. An End that is not after Start is unknown.
type Segment struct {
	Recording  string
	Start, End float64
}

// Segments are a Kaldi segments file. They are kept on disk, so that memory does not grow with the archive.
// A nil *Segments holds none.
type Segments struct {
	db   *sql.DB
	find *sql.Stmt
}

// openScratch opens a database that SQLite deletes however the program ends.
func openScratch() (*sql.DB, error) {
	db, err := sql.Open("sqlite", "")
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

// ReadSegments reads lines of an utterance, its recording, its start and its end.
func ReadSegments(opener input.Opener, path string) (*Segments, error) {
	stream, err := opener.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	all := new(Segments)
	if all.db, err = openScratch(); err != nil {
		return nil, err
	}
	err = transact(context.Background(), all.db, func(s *session) {
		s.exec(`CREATE TABLE segments (utterance TEXT PRIMARY KEY, recording TEXT, start REAL, end REAL) WITHOUT ROWID`)
		scanner := lines.NewScanner(stream, stream.Name)
		for s.err == nil && scanner.Scan() {
			if err := s.addSegment(scanner.Line()); err != nil {
				s.ok(scanner.Errorf("%v", err))
			}
		}
		s.ok(scanner.Err())
	})
	if err == nil {
		all.find, err = all.db.Prepare(`SELECT recording, start, end FROM segments WHERE utterance = ?`)
	}
	if err != nil {
		return nil, errors.Join(err, all.db.Close())
	}
	return all, nil
}

func (s *session) addSegment(line []byte) error {
	fields := segmentFields(line)
	if len(fields) == 0 || isHeader(fields) {
		return nil
	} else if len(fields) != 4 && len(fields) != 5 { // the fifth is a channel
		return errors.New("a segment is an utterance, its recording, its start and its end")
	}
	const latest, toTheEnd = 1e10, -1
	start, hasStart := lines.Float(fields[2])
	end, hasEnd := lines.Float(fields[3])
	if !hasStart || !hasEnd || start < 0 || max(start, end) > latest || end < start && end != toTheEnd {
		return fmt.Errorf("%s and %s are not a start and an end in seconds", lines.Quote(fields[2]), lines.Quote(fields[3]))
	}
	if s.get(`SELECT 1 FROM segments WHERE utterance = ?`, with(string(fields[0])), new(int)) {
		return fmt.Errorf("the utterance %s has a segment already", lines.Quote(fields[0]))
	}
	s.exec(`INSERT INTO segments VALUES (?, ?, ?, ?)`, string(fields[0]), string(fields[1]), start, end)
	return lines.CheckUTF8(line)
}

// segmentFields splits a line as Kaldi writes it, or as a spreadsheet does, where an id may hold a space and a time
// a decimal comma.
func segmentFields(line []byte) [][]byte {
	for _, separator := range "\t;," {
		cells := strings.Split(strings.Trim(string(line), " \t"+string(separator)), string(separator))
		if separator != '\t' {
			cells = lines.Cells(strings.TrimRight(string(line), " "+string(separator)), separator)
		}
		if len(cells) != 4 && len(cells) != 5 {
			continue
		}
		fields := make([][]byte, len(cells))
		for i, cell := range cells {
			if i >= 2 {
				cell = strings.Replace(cell, ",", ".", 1)
			}
			fields[i] = []byte(strings.TrimSpace(cell))
		}
		return fields
	}
	return lines.Fields(nil, bytes.Trim(line, ",;"))
}

func isHeader(fields [][]byte) bool {
	return bytes.HasPrefix(fields[0], []byte("#")) || bytes.HasPrefix(fields[0], []byte("sep=")) ||
		len(fields) >= 4 && bytes.Contains(bytes.ToLower(fields[3]), []byte("end")) && !lines.IsNumber(fields[2])
}

// Find returns the zero Segment for an utterance that is not listed. It is safe for concurrent use.
func (s *Segments) Find(utterance string) (at Segment, err error) {
	if s != nil {
		if err = s.find.QueryRow(utterance).Scan(&at.Recording, &at.Start, &at.End); errors.Is(err, sql.ErrNoRows) {
			err = nil
		}
	}
	return at, err
}

// Close releases the temporary file.
func (s *Segments) Close() error {
	if s == nil {
		return nil
	}
	return s.db.Close()
}
