package corpus

import (
	"bytes"
	"strconv"

	"github.com/lattent/lattent/internal/lines"
)

// A layout says which column of a row holds what. Columns count from zero, and -1 is none.
type layout struct {
	tabs             bool // columns are split at tabs alone, so a word may hold a space
	columns          int
	word, tag, label int
	conllu           bool // the label is the NE= item of the last column
}

const (
	maxColumns = 64
	fewRows    = 3 // fewer rows than this may fit a layout by chance
)

// Detect reports whether head, the first bytes of some input, looks like a corpus.
func Detect(head []byte) bool {
	_, ok := detectLayout(head)
	return ok
}

// detectLayout goes by what most rows do, so that a bad row is later reported with its line.
func detectLayout(head []byte) (layout, bool) {
	sample := sampleRows(head)
	withTabs := 0
	for _, line := range sample {
		withTabs += min(1, bytes.Count(line, []byte{'\t'}))
	}
	found := layout{tabs: 2*withTabs > len(sample), tag: -1, label: -1}
	byWidth := map[int][][][]byte{}
	for _, line := range sample {
		row := found.split(nil, line)
		if byWidth[len(row)] = append(byWidth[len(row)], row); len(byWidth[len(row)]) > len(byWidth[found.columns]) {
			found.columns = len(row)
		}
	}
	rows := byWidth[found.columns]
	if found.columns < 2 || found.columns > maxColumns || 2*len(rows) < len(sample) {
		return found, false
	}
	if found.columns > 2 && isNumbered(rows) {
		found.word = 1
	}
	if found.conllu = found.tabs && found.word == 1 && found.columns == 10; found.conllu {
		found.tag, found.label = 3, 9
		return found, true
	}
	leftmost := found.word + 1
	if len(rows) < fewRows && !found.tabs { // a line of prose may well hold an "O" somewhere
		leftmost = found.columns - 1
	}
	for column := found.columns - 1; column >= leftmost && found.label < 0; column-- {
		if isMostlyLabels(rows, column) {
			found.label = column
		}
	}
	if found.label > found.word+1 {
		found.tag = found.word + 1
	}
	return found, found.label >= 0
}

func sampleRows(head []byte) [][]byte {
	const enough = 300
	var rows [][]byte
	for line := range bytes.Lines(head) {
		line = bytes.Trim(line, " \t\r\n")
		if len(line) > 0 && line[0] != '#' && !bytes.HasPrefix(line, documentStart) {
			if rows = append(rows, line); len(rows) == enough {
				break
			}
		}
	}
	return rows
}

var documentStart = []byte("-DOCSTART-")

// isNumbered reports whether the first column counts the words of each sentence.
func isNumbered(rows [][][]byte) bool {
	previous, counting := 0, 0
	for _, row := range rows {
		if number, err := strconv.Atoi(string(row[0])); err == nil {
			if number == previous+1 || number <= 1 {
				counting++
			}
			previous = number
		}
	}
	return 3*counting > 2*len(rows)
}

// isMostlyLabels wants an O or a type in capitals among few rows, since "E-mail" and "B-52" look like labels too.
func isMostlyLabels(rows [][][]byte, column int) bool {
	labels, certain := 0, len(rows) >= fewRows
	for _, row := range rows {
		if position, entityType, ok := parseLabel(row[column]); ok {
			labels++
			certain = certain || position == 'O' || !bytes.Equal(entityType, bytes.ToLower(entityType))
		}
	}
	return certain && 2*labels > len(rows)
}

func (l *layout) split(reuse [][]byte, line []byte) [][]byte {
	if !l.tabs || bytes.IndexByte(line, '\t') < 0 {
		return lines.Fields(reuse, line)
	}
	row := reuse[:0]
	for field := range bytes.SplitSeq(line, []byte{'\t'}) {
		row = append(row, bytes.Trim(field, " "))
	}
	return row
}

// labelOf returns the entity label in a row.
func (l *layout) labelOf(row [][]byte) []byte {
	if !l.conllu {
		return row[l.label]
	}
	for item := range bytes.SplitSeq(row[l.label], []byte{'|'}) {
		if label, ok := bytes.CutPrefix(item, []byte("NE=")); ok {
			return label
		}
	}
	return []byte{'O'}
}

// parseLabel splits a label of the BIO, IO, BIOES or BILOU scheme into one of the letters BIOES and a type.
func parseLabel(label []byte) (position byte, entityType []byte, ok bool) {
	if len(label) == 1 && label[0] == 'O' {
		return 'O', nil, true
	}
	if len(label) < 3 || label[1] != '-' {
		return 0, nil, false
	}
	at := bytes.IndexByte([]byte("BIESLUM"), label[0])
	if at < 0 {
		return 0, nil, false
	}
	return "BIESESI"[at], label[2:], true
}
