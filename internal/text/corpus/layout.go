package corpus

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A layout says which column of a row holds what. Columns count from zero, and -1 is none.
type layout struct {
	separator        byte // a tab, comma or semicolon, so that a word may hold a space; 0 splits at blanks
	columns          int
	word, tag, label int
	conllu           bool // the label is the NE= item of the last column
	sentenceNumbers  bool // the first column changes with each sentence
}

const (
	maxColumns = 64
	fewRows    = 3 // fewer rows than this may fit a layout by chance
)

// Detect reports whether head, the first bytes of some input, looks like a corpus.
func Detect(head []byte) bool {
	_, ok := detectLayout(head, Columns{})
	return ok
}

// Columns are those of the words and the labels, counted from 1. The zero value finds them from the content.
type Columns struct{ Word, Label int }

// detectLayout goes by what most rows do, so that a bad row is later reported with its line.
func detectLayout(head []byte, chosen Columns) (layout, bool) {
	sample := sampleRows(head)
	found, ok := fitLayout(sample, 0, chosen)
	for _, separator := range []byte("\t,;") {
		split := 0
		for _, line := range sample {
			split += min(1, bytes.Count(line, []byte{separator}))
		}
		// Tabs decide by themselves. Commas may be words, so they are tried only where blanks have failed.
		if 2*split > len(sample) && (separator == '\t' || !ok || endsCells(sample, separator)) {
			found, ok = fitLayout(sample, separator, chosen)
			break
		}
	}
	return found, ok
}

// endsCells reports whether most words end in a separator, as where a space follows each comma.
func endsCells(sample [][]byte, separator byte) bool {
	ending := 0
	for _, line := range sample {
		if word, _ := lines.Field(line); len(word) > 1 && word[len(word)-1] == separator {
			ending++
		}
	}
	return 2*ending > len(sample)
}

func fitLayout(sample [][]byte, separator byte, chosen Columns) (layout, bool) {
	found := layout{separator: separator, tag: -1, label: -1}
	byWidth := map[int][][][]byte{}
	for _, line := range sample {
		row := found.split(nil, line)
		byWidth[len(row)] = append(byWidth[len(row)], row)
		if len(byWidth[len(row)]) > len(byWidth[found.columns]) {
			found.columns = len(row)
		}
	}
	rows := byWidth[found.columns]
	if found.columns < 2 || found.columns > maxColumns || 2*len(rows) < len(sample) {
		return found, false
	}
	if found.columns > 2 {
		found.sentenceNumbers = numbersSentences(rows)
		if found.sentenceNumbers || numbersWords(rows) {
			found.word = 1
		}
	}
	switch {
	case chosen != Columns{}:
		found.word, found.label = chosen.Word-1, chosen.Label-1
		return found, max(chosen.Word, chosen.Label) <= found.columns
	case separator == '\t' && found.word == 1 && found.columns == 10 && !found.sentenceNumbers:
		found.conllu, found.tag, found.label = true, 3, 9
		return found, true
	}
	leftmost := found.word + 1
	if len(rows) < fewRows && separator != '\t' { // a line of prose may well hold an "O" somewhere
		leftmost = found.columns - 1
	}
	found.label = labelColumn(rows, leftmost)
	if found.label > found.word+1 {
		found.tag = found.word + 1
	}
	return found, found.label >= 0
}

// chunkTypes are those of the column of phrases in the CoNLL corpora.
var chunkTypes = strings.Fields("NP VP PP ADVP ADJP SBAR PRT NC VC PC")

// labelColumn returns the column whose labels cover most words, since outer entities cover those nested in them.
// It is -1 if there is none.
func labelColumn(rows [][][]byte, leftmost int) int {
	best, most := -1, -2
	for column := leftmost; column < len(rows[0]); column++ {
		if !isMostlyLabels(rows, column) {
			continue
		}
		covered, chunks := 0, 0
		for _, row := range rows {
			if _, entityType, _ := parseLabel(row[column]); slices.Contains(chunkTypes, string(entityType)) {
				chunks++
			} else if len(entityType) > 0 {
				covered++
			}
		}
		if chunks > covered {
			covered = -1
		}
		if covered > most {
			best, most = column, covered
		}
	}
	return best
}

// numbersSentences reports whether the first column stays the same, or is empty, within each sentence.
func numbersSentences(rows [][][]byte) bool {
	previous, repeats, others := -1, 0, 0
	for _, row := range rows {
		number, err := strconv.Atoi(string(bytes.TrimPrefix(row[0], []byte("Sentence: "))))
		switch {
		case len(row[0]) == 0 && previous >= 0, err == nil && number == previous:
			repeats++
		case err == nil && number > previous:
			previous = number
		default:
			others++
		}
	}
	return others <= 1 && 3*repeats > len(rows) // one row may be a header
}

func sampleRows(head []byte) [][]byte {
	const enough = 300
	var rows [][]byte
	for line := range bytes.Lines(head) {
		line = bytes.Trim(line, " \t\r\n")
		if len(bytes.Trim(line, ",;")) > 0 && line[0] != '#' && !bytes.HasPrefix(line, documentStart) {
			rows = append(rows, line)
			if len(rows) == enough {
				break
			}
		}
	}
	return rows
}

var documentStart = []byte("-DOCSTART-")

// numbersWords reports whether the first column counts the words of each sentence.
func numbersWords(rows [][][]byte) bool {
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
	if l.separator == 0 || bytes.IndexByte(line, l.separator) < 0 {
		return lines.Fields(reuse, line)
	}
	row := reuse[:0]
	if l.separator != '\t' && bytes.IndexByte(line, '"') >= 0 {
		for _, cell := range lines.Cells(string(line), rune(l.separator)) {
			row = append(row, []byte(cell))
		}
		return row
	}
	for field := range bytes.SplitSeq(line, []byte{l.separator}) {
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
