package captions

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lattent/lattent/internal/fileio/sheet"
	"github.com/lattent/lattent/internal/format/transcript"
)

// A table has a header that names the columns start, end and text, and perhaps speaker. People correct these files in
// spreadsheets, which change the separator, the quotation marks and the spelling of numbers.
type table struct {
	separator                 byte
	headerLine, width         int
	start, end, text, speaker int // the columns; speaker may be -1
	inMilliseconds            bool
}

// tableOf returns nil if there is no such header. A title may stand above it.
func tableOf(head []byte) *table {
	const deepest, longest = 6, 1000
	number, rest := 0, head
	for line := range bytes.Lines(head) {
		number, rest = number+1, rest[len(line):]
		if number > deepest || len(line) > longest {
			break
		}
		if t := headerOf(strings.ToLower(string(line))); t != nil {
			t.headerLine = number
			t.findUnit(rest)
			return t
		}
	}
	return nil
}

func headerOf(line string) *table {
	if !strings.Contains(line, "start") {
		return nil
	}
	for _, separator := range []byte("\t,;") {
		row := sheet.Rows{Rest: line, Separator: separator}
		row.Next()
		column := func(title string) int { return slices.Index(row.Cells, title) }
		t := &table{separator: separator, width: len(row.Cells), start: column("start"), end: column("end"), text: column("text"), speaker: column("speaker")}
		// A table of hits or of names has these columns too, but is of many recordings.
		if min(t.start, t.end, t.text) >= 0 && max(column("recording"), column("type")) < 0 {
			return t
		}
	}
	return nil
}

// findUnit takes whole numbers for milliseconds, unless the words would then be said too fast. A spreadsheet may write
// 4.0 seconds as 4, and a data frame 4000 milliseconds as 4000.0.
func (t *table) findUnit(rows []byte) {
	const enough, fastestWord = 200, 20 // rows; milliseconds
	count, words, span := 0, 0, 0.0
	for line := range bytes.Lines(rows) {
		row := t.split(string(line))
		from, to := row.Cell(t.start), row.Cell(t.end)
		start, isStartWhole := wholeNumber(from)
		end, isEndWhole := wholeNumber(to)
		_, isTime := transcript.ParseClock(from)
		_, hasEnd := transcript.ParseClock(to)
		if isStartWhole && isEndWhole {
			words, span = words+len(strings.Fields(row.Cell(t.text))), span+max(end-start, 0)
		} else if isTime && hasEnd {
			return
		}
		count++
		if count == enough {
			break
		}
	}
	t.inMilliseconds = span == 0 || span >= fastestWord*float64(words)
}

// A mark before three digits may be one of thousands or a decimal one: 3,500 is three and a half seconds either way.
var (
	whole          = regexp.MustCompile(`^(\d+(?:[,. \x{a0}\x{202f}]\d{3})*)(?:[.,]00?)?$`)
	thousandsMarks = strings.NewReplacer(",", "", ".", "", " ", "", "\u00a0", "", "\u202f", "")
)

func wholeNumber(cell string) (float64, bool) {
	const latest = 1e12
	parts := whole.FindStringSubmatch(cell)
	if parts == nil {
		return 0, false
	}
	number, err := strconv.ParseFloat(thousandsMarks.Replace(parts[1]), 64)
	return number, err == nil && number < latest
}

func (t *table) split(line string) sheet.Rows {
	if t.separator == ',' {
		line = strings.ReplaceAll(line, `\"`, `""`) // as whisper.cpp has it
	}
	row := sheet.Rows{Rest: line, Separator: t.separator}
	row.Next()
	// Whisper puts no quotation marks around its text, so those are its own, as is any separator in it.
	isBare := len(row.Cells) > t.width || len(row.Cells) == t.width && t.separator == '\t' && line[0] != '"'
	if isBare && t.text == t.width-1 {
		separator := string(t.separator)
		if cells := strings.SplitN(line, separator, t.width); len(cells) == t.width && !strings.Contains(cells[t.text], `""`) {
			row.Cells[t.text] = strings.TrimRight(cells[t.text], separator+"\r\n")
		}
	}
	return row
}

func (t *table) seconds(cell string) (float64, bool) {
	if number, ok := wholeNumber(cell); ok && t.inMilliseconds {
		return number / 1000, true
	}
	return transcript.ParseClock(cell)
}

// parse gives the text even if the times cannot be read.
func (t *table) parse(line string) (start, end float64, text string, ok bool) {
	row := t.split(line)
	start, hasStart := t.seconds(row.Cell(t.start))
	end, hasEnd := t.seconds(row.Cell(t.end))
	text = row.Cell(t.text)
	if len(row.Cells) <= t.text && !hasStart { // the rest of a cell with a line break in it
		text = strings.TrimSpace(line)
	}
	if label := row.Cell(t.speaker); label != "" && label != "?" {
		text = "[" + label + "]: " + text
	}
	return start, end, text, hasStart && hasEnd
}

// isBlank is true of the empty rows that a spreadsheet leaves.
func (t *table) isBlank(line string) bool { return strings.Trim(line, ` "`+string(t.separator)) == "" }
