package format

import (
	"bytes"
	"encoding/csv"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/corpus"
)

// These tests tell text files that hold no running speech. Each must leave prose and dialogue alone.

// sample returns the first lines that are neither blank nor comments of NIST's.
func sample(head []byte) (rows []string) {
	const enough = 30
	if end := bytes.LastIndexByte(head, '\n'); len(head) > 60<<10 && end > 0 { // the last line may be cut
		head = head[:end]
	}
	for line := range bytes.Lines(head) {
		row := strings.TrimRight(string(line), "\r\n")
		if strings.TrimSpace(row) != "" && !strings.HasPrefix(row, ";;") {
			rows = append(rows, row)
		}
		if len(rows) == enough {
			break
		}
	}
	return rows
}

// mostFit reports whether four fifths of the first lines match, and at least some number.
func mostFit(head []byte, least int, fits func(row string) bool) bool {
	rows, fitting := sample(head), 0
	for _, row := range rows {
		if fits(row) {
			fitting++
		}
	}
	return fitting >= least && 5*fitting >= 4*len(rows)
}

// A transcript may open with <s>, <unk> or <noise>, so markup must declare itself, have an attribute or close a tag.
var (
	declaration = opensWith(`\s*<(\?xml|!(?i:doctype)|!--|[A-Za-z][\w:.-]*\s+[\w:-]+\s*=)`)
	firstTag    = regexp.MustCompile(`^\s*<([A-Za-z][\w:.-]*)>`)
)

func isMarkup(head []byte) bool {
	if declaration(head) {
		return true
	}
	tag := firstTag.FindSubmatch(head)
	if tag == nil || bytes.EqualFold(tag[1], []byte("s")) {
		return false
	}
	return bytes.Count(head, []byte("</")) > bytes.Count(bytes.ToLower(head), []byte("</s>"))
}

var (
	isJSON = opensWith(`\s*(\{\s*"[^"\n]*"\s*:|\[\s*(\{\s*["}]|\[|"[^"\n]*"\s*[,\]]|-?[\d.]+\s*,|\]\s*$))`)

	logStart = opensWith(`#!\s*/|(.*\n)?%WER \d|compute-wer |# \S.*\n# Started at |(.*\n){0,3}(LOG|WARNING|ERROR|VLOG\[\d\]) \(\S+:\d+\)`)
	logLine  = opensWith(`\[?\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d\S*\s.*\b(INFO|DEBUG|WARN(ING)?|ERROR)\b|(INFO|DEBUG|WARN(ING)?|ERROR):`)
)

func isLog(head []byte) bool {
	return logStart(head) || mostFit(head, 1, func(row string) bool { return logLine([]byte(row)) })
}

// isSTM goes by the two times after the recording, the channel and the speaker. With a speaker that is a number, a
// row has a word where CTM has none, or a second time that is later than the first.
func isSTM(head []byte) bool {
	return mostFit(head, 1, func(row string) bool {
		f := lines.Fields(nil, []byte(row))
		if len(f) < 5 || len(f[1]) > 2 && !lines.IsIndex(f[1]) && !bytes.Contains(f[3], []byte(".")) {
			return false
		}
		start, hasStart := lines.Float(f[3])
		end, hasEnd := lines.Float(f[4])
		isDigits := !slices.ContainsFunc(f[1:], func(field []byte) bool { return !lines.IsIndex(field) })
		return hasStart && hasEnd && start <= end && !isDigits &&
			(!lines.IsNumber(f[2]) || lines.IsIndex(f[2]) && len(f) > 5 && !lines.IsNumber(f[5]))
	})
}

var trnEnding = regexp.MustCompile(`(?:^|\s)\((\S+?)( -?\d+)?\)\s*$`)

// isTRN wants ids at the ends of lines. A line of dialogue may end in (laughs), but not every line, each differently.
func isTRN(head []byte) bool {
	ids, marked := map[string]bool{}, 0
	allEnd := mostFit(head, 1, func(row string) bool {
		ending := trnEnding.FindStringSubmatch(row)
		if ending == nil {
			return false
		}
		ids[ending[1]] = true
		if strings.ContainsAny(ending[1], "-_") || strings.ContainsAny(ending[1], "0123456789") && !lines.IsNumber([]byte(ending[1])) {
			marked++
		}
		return true
	})
	return allEnd && (2*marked > len(ids) || len(ids) >= 3 && len(ids) == len(sample(head)))
}

var arpabet = opensWith(`\S+[ \t]+((A[AEHOWXY]|CH|DH|E[HRY]|HH|I[HY]|JH|NG|O[WY]|SH|TH|U[HW]|ZH|[BDFGKLMNPRSTVWYZ])[012]?( +|$)){2,}$`)

func isDictionary(head []byte) bool {
	return mostFit(head, 2, func(row string) bool { return arpabet([]byte(row)) })
}

func isTable(head []byte) bool {
	rows := sample(head)
	if len(rows) > 0 && (strings.HasPrefix(rows[0], "sep=") || len(rows) > 1 && markdownRule([]byte(rows[1]))) {
		return true
	}
	return hasTabbedColumns(head) || hasColumns(head, ',') || hasColumns(head, ';') || isSegments(head)
}

var markdownRule = opensWith(`\|? *:?-{3,}:? *\|`)

// hasTabbedColumns lets Kaldi's text through, which may have a tab after its id.
func hasTabbedColumns(head []byte) bool {
	withTabs := func(least int) bool {
		return mostFit(head, 2, func(row string) bool { return strings.Count(strings.Trim(row, " \t"), "\t") >= least })
	}
	isSentence := func(row string) bool { return strings.Contains(row[strings.IndexByte(row, '\t')+1:], " ") }
	return withTabs(2) || withTabs(1) && (!corpus.HasIDs(head) || !slices.ContainsFunc(sample(head), isSentence))
}

// hasColumns wants the same number of cells in each row, split as no sentence is: with no space after the
// separator, or with a column of numbers.
func hasColumns(head []byte, separator rune) bool {
	rows := sample(head)
	table := csv.NewReader(strings.NewReader(strings.Join(rows, "\n")))
	table.Comma, table.LazyQuotes, table.FieldsPerRecord = separator, true, -1
	records, _ := table.ReadAll() // nil if it is no table
	if len(records) < 2 {
		return false
	}
	width, even, tight := len(records[len(records)-1]), 0, 0
	numbers := make([]int, width)
	for _, cells := range records {
		if len(cells) != width {
			continue
		}
		even++
		if !slices.ContainsFunc(cells[1:], func(cell string) bool { return proseAfterComma([]byte(cell)) }) {
			tight++
		}
		for i, cell := range cells {
			cell = strings.TrimSpace(cell)
			if len(cell) > 3 && strings.Trim(cell, "0123456789-/.:") == "" {
				numbers[i]++
			}
		}
	}
	if width < 2 || even < 2 || even < len(records)-max(1, len(records)/5) { // a title may stand above
		return false
	}
	return tight == even && (isASCII(rows[0]) || even > 2) || width > 2 && slices.Max(numbers) >= max(2, even-1)
}

// proseAfterComma takes in the thousands of a number.
var proseAfterComma = opensWith(` |\d{3}[ .]`)

func isASCII(text string) bool { return charset.IsASCII([]byte(text)) }

// isSegments tells Kaldi's segments, and other rows that end in two decimal numbers.
func isSegments(head []byte) bool {
	return mostFit(head, 1, func(row string) bool {
		f := lines.Fields(nil, []byte(row))
		return len(f) == 4 && !lines.IsNumber(f[0]) && lines.IsNumber(f[2]) && lines.IsNumber(f[3]) && bytes.ContainsAny(f[0], "-_0123456789") ||
			len(f) >= 9 && string(f[0]) == "SPEAKER" && lines.IsNumber(f[3]) // RTTM
	})
}
