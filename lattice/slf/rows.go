package slf

import (
	"bytes"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
)

// The fields that a plain line may have, each once: decimal numbers, whole numbers, the word, and two that go unused.
const (
	noField = iota
	fieldA
	fieldL
	fieldP
	fieldR
	fieldT
	fieldI
	fieldS
	fieldE
	fieldW
	fieldJ
	fieldV
)

var fieldOf = [256]uint8{
	'a': fieldA, 'l': fieldL, 'p': fieldP, 'r': fieldR, 't': fieldT, 'I': fieldI, 'S': fieldS, 'E': fieldE, 'W': fieldW, 'J': fieldJ, 'v': fieldV,
}

// A row is a plain node or link line. The values of the fields that it lacks mean nothing.
type row struct {
	decimals           [8]float64
	divisors           [8]float64 //nolint:unused // the assembly uses it
	wholes             [fieldW]int32
	present            uint32 // a bit for each field, and always that of noField
	wordStart, wordEnd uint32
	end                uint32 // after the line feed
}

func (r *row) has(field int) bool { return r.present&(1<<field) != 0 }

// scanRowsPortably fills rows from whole lines of text, and returns how many. It stops at a line that does not open
// with I or J, or has anything but plain fields. It reads numbers as strconv does, and takes no quoted or escaped word.
func scanRowsPortably(text []byte, rows []row) (count int) {
	for start := 0; count < len(rows); count++ {
		length := bytes.IndexByte(text[start:], '\n')
		if length < 1 || text[start] != 'I' && text[start] != 'J' {
			break
		}
		end := start + length
		if text[end-1] == '\r' {
			end--
		}
		if !rows[count].scan(text[:end], start) {
			break
		}
		start += length + 1
		rows[count].end = uint32(start)
	}
	return count
}

// scan reads the line that runs from a place to the end of text.
func (r *row) scan(text []byte, place int) bool {
	r.present = 1 << noField
	for rest := text[place:]; len(rest) > 0; rest = lines.SkipBlanks(rest) {
		field := int(fieldOf[rest[0]])
		if len(rest) < 2 || rest[1] != '=' || r.has(field) {
			return false
		}
		r.present, rest = r.present|1<<field, rest[2:]
		size := 0
		switch {
		case field < fieldI:
			r.decimals[field], size = lines.LeadingDecimal(rest)
		case field < fieldW:
			r.wholes[field], size = lines.LeadingIndex(rest)
		case field > fieldW:
			_, rest = htk.Raw(rest)
			continue
		default:
			for size < len(rest) && !lines.IsBlank(rest[size]) && rest[size] != '\\' {
				size++
			}
		}
		if !endsField(rest, size) || field == fieldW && (rest[0] == '"' || rest[0] == '\'') {
			return false
		}
		if field == fieldW {
			r.wordStart = uint32(len(text) - len(rest))
			r.wordEnd = r.wordStart + uint32(size)
		}
		rest = rest[size:]
	}
	return true
}
