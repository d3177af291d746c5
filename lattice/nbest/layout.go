package nbest

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/cmusphinx"
	"github.com/lattent/lattent/lattice"
)

type layout int

const (
	unknown layout = iota
	threeColumns
	decipher      // NBestList1.0
	decipherTimed // NBestList2.0
	sphinx3
	ranked
	scoreLast // PocketSphinx
	afterTab  // NeMo
)

const (
	srilmScale        = 8              // the default of its -rescore-lmw and -decipher-lmw
	bytelog           = 1024 / 10000.5 // Decipher's unit, as a natural log
	decipherFrame     = 0.01           // et: is the start of a word's last frame
	pocketSphinxShift = 1024           // it drops ten bits of every score
)

// Detect reports whether head, the first bytes of some input, looks like an N-best list.
func Detect(head []byte) bool {
	const enough = 10
	if isJSON(head) || hasScoresAfterTabs(head) {
		return true
	}
	var f [][]byte
	var found layout
	rows, fitting, previous := 0, 0, ""
	for line := range bytes.Lines(head) {
		f = lines.Fields(f, bytes.TrimSpace(line))
		switch {
		case len(f) == 0:
			continue
		case rows == 0 && (isOpening(f) || headingOf(f) != unknown):
			return true
		case f[0][0] == '#' || string(f[0]) == "End;":
			continue
		case rows == 0:
			found = layoutOf(f)
		}
		// The rows of a CTM file repeat their id, and those of a ranked list never do.
		if layoutOf(f) == found && isTelling(found, f) && (found != ranked || string(f[0]) != previous) {
			fitting++
		}
		rows, previous = rows+1, string(f[0])
		if rows == enough || found == unknown {
			break
		}
	}
	return 2*fitting > rows
}

// isTelling reports whether a row that fits a layout could hardly be text, a CTM row or an arc.
func isTelling(l layout, f [][]byte) bool {
	switch l {
	case threeColumns:
		count, _ := lines.Index(f[2])
		_, whole := lines.Index(f[1])
		if string(f[0]) == "0" && string(f[1]) == "0" { // a list that has only its order
			return int(count) == len(f)-3 && !slices.ContainsFunc(f[3:], lines.IsNumber)
		}
		return int(count) < len(f) && (f[0][0] == '-' || f[1][0] == '-' || !whole && bytes.IndexByte(f[0], '.') >= 0)
	case scoreLast:
		const shortestScore = len("-1000")
		return len(f[len(f)-1]) >= shortestScore && (len(f) < 2 || !lines.IsNumber(f[0]) || !lines.IsNumber(f[1])) &&
			(len(f) < 5 || !lines.IsNumber(f[2]) || !lines.IsNumber(f[3]))
	case ranked:
		scores, _, barred := splitScores(f[1:])
		_, whole := lines.Index(f[1])
		return barred || !whole && (len(scores) > 1 || f[1][0] == '-')
	}
	return l == sphinx3 || l == decipherTimed || l == decipher && f[0][1] == '-' // a numbered line of text opens with (1)
}

func headingOf(f [][]byte) layout {
	switch string(f[0]) {
	case "NBestList1.0":
		return decipher
	case "NBestList2.0":
		return decipherTimed
	}
	return unknown
}

func layoutOf(f [][]byte) layout {
	if len(f) >= 7 && string(f[0]) == "T" && string(f[2]) == "A" && string(f[4]) == "L" && lines.IsNumber(f[1]) {
		return sphinx3
	}
	if total, closed := bytes.CutSuffix(f[0], []byte{')'}); closed && f[0][0] == '(' && lines.IsNumber(total[1:]) {
		if len(f) > 3 && string(f[3]) == "st:" {
			return decipherTimed
		}
		return decipher
	}
	if len(f) >= 3 && lines.IsNumber(f[0]) && lines.IsNumber(f[1]) {
		if lines.IsIndex(f[2]) {
			return threeColumns
		}
	}
	if _, ok := splitRank(f[0]); ok && len(f) > 1 && lines.IsNumber(f[1]) {
		return ranked
	}
	if digits, negative := bytes.CutPrefix(f[len(f)-1], []byte{'-'}); negative {
		if lines.IsIndex(digits) {
			return scoreLast
		}
	}
	return unknown
}

func splitRank(field []byte) (id []byte, ok bool) {
	hyphen := bytes.LastIndexByte(field, '-')
	_, ok = lines.Index(field[hyphen+1:])
	return field[:max(hyphen, 0)], ok && hyphen > 0
}

// splitScores splits at a bar. Without one the scores end at the first field that is a word or a bare whole number.
func splitScores(f [][]byte) (scores, words [][]byte, barred bool) {
	size := 0
	for size < len(f) && lines.IsNumber(f[size]) {
		size++
	}
	if size < len(f) && string(f[size]) == "|" {
		return f[:size], f[size+1:], true
	}
	if at := slices.IndexFunc(f[:size], func(field []byte) bool { return !bytes.ContainsAny(field, ".-") }); at > 0 {
		size = at
	}
	return f[:size], f[size:], false
}

// numbers parses scores and times. A score may be -Inf.
func numbers(f [][]byte, into ...*float64) error {
	for i := range into {
		var ok bool
		if *into[i], ok = lines.Float(f[i]); !ok || *into[i] > 1e30 {
			return fmt.Errorf("%s is not a number", lines.Quote(f[i]))
		}
	}
	return nil
}

func (n *list) parseRow(f [][]byte) (h hypothesis, err error) {
	h.start = math.NaN()
	switch {
	case n.layout == decipher || n.layout == decipherTimed:
		return n.parseDecipher(f)
	case n.layout == afterTab:
		h.addWords(f[:len(f)-1])
		return h, numbers(f[len(f)-1:], &h.acoustic)
	case n.layout == unknown || layoutOf(f) != n.layout:
		return h, fmt.Errorf("%s is not a hypothesis in the list's layout", lines.Quote(bytes.Join(f, []byte{' '})))
	case n.layout == sphinx3:
		return n.parseSphinx(f)
	case n.layout == scoreLast:
		err = numbers(f[len(f)-1:], &h.acoustic)
		h.acoustic *= pocketSphinxShift * n.logBase
		h.addWords(f[:len(f)-1])
		return h, err
	case n.layout == threeColumns:
		err = numbers(f, &h.acoustic, &h.lm)
		h.acoustic, h.lm = h.acoustic*math.Ln10, h.lm*math.Ln10
		h.addWords(f[3:])
		return h, err
	}
	id, _ := splitRank(f[0])
	scores, words, _ := splitScores(f[1:])
	n.ID = string(id)
	h.addWords(words)
	return h, numbers(scores, []*float64{&h.acoustic, &h.lm}[:min(2, len(scores))]...)
}

func (h *hypothesis) addWords(words [][]byte) {
	for _, word := range words {
		h.steps = append(h.steps, step{word: string(word), end: math.NaN()})
	}
}

func (n *list) parseSphinx(f [][]byte) (h hypothesis, err error) {
	if err := cmp.Or(numbers(f[3:], &h.acoustic), numbers(f[5:], &h.lm)); err != nil {
		return h, err
	}
	h.acoustic, h.lm = h.acoustic*n.logBase, h.lm*n.logBase
	f = f[6:]
	if len(f)%4 != 1 {
		return h, errors.New("the hypothesis is cut short")
	}
	for i := 0; i < len(f); i += 4 {
		frame, ok := lines.Index(f[i])
		if !ok {
			return h, fmt.Errorf("%s is not a frame", lines.Quote(f[i]))
		}
		if time := cmusphinx.Seconds(frame, n.frameShift); i == 0 {
			h.start = time
		} else {
			h.steps[len(h.steps)-1].end = time
		}
		if i+1 < len(f) {
			s := step{word: string(cmusphinx.BaseWord(f[i+3]))}
			err = cmp.Or(err, numbers(f[i+1:], &s.acoustic, &s.lm))
			s.acoustic, s.lm = s.acoustic*n.logBase, s.lm*n.logBase
			h.steps = append(h.steps, s)
		}
	}
	return h, err
}

// parseDecipher keeps the total, of which g: is the part that the weighted LM and the penalties make up.
func (n *list) parseDecipher(f [][]byte) (h hypothesis, err error) {
	const perToken = 11
	total, ok := lines.Float(bytes.Trim(f[0], "()"))
	if !ok || f[0][0] != '(' {
		return h, fmt.Errorf("%s is not a score in brackets", lines.Quote(f[0]))
	}
	h.acoustic, h.start, f = total*bytelog, math.NaN(), f[1:]
	if n.layout == decipher {
		h.addWords(f)
		return h, nil
	}
	scale := *n.Stated.Or(lattice.Settings{LMScale: new(float64(srilmScale))}).LMScale
	lastFrame := math.Inf(-1)
	for ; len(f) > 0; f = f[perToken:] {
		if len(f) < perToken || string(f[2]) != "st:" || string(f[10]) != ")" {
			return h, fmt.Errorf("%s is not followed by ( st: et: g: a: )", lines.Quote(f[0]))
		}
		var start, end, lm, acoustic float64
		if err := cmp.Or(numbers(f[3:], &start), numbers(f[5:], &end), numbers(f[7:], &lm), numbers(f[9:], &acoustic)); err != nil {
			return h, err
		}
		if max(math.Abs(start), math.Abs(end)) > 1e9 {
			return h, fmt.Errorf("the times of %s are out of range", lines.Quote(f[0]))
		}
		if start <= lastFrame || isState(f[0]) {
			continue // a phone or a state within the last word
		}
		if last := len(h.steps) - 1; last < 0 {
			h.start = start
		} else if start != h.steps[last].end {
			h.steps = append(h.steps, step{end: start})
		}
		h.steps = append(h.steps, step{string(f[0]), lines.RoundTime(end + decipherFrame), acoustic * bytelog, lm * bytelog / scale})
		h.acoustic, h.lm, lastFrame = h.acoustic-lm*bytelog, h.lm+lm*bytelog/scale, end
	}
	return h, nil
}

// isState tells a token such as "s[ih]k-2".
func isState(token []byte) bool {
	last := len(token) - 1
	return last > 1 && token[last-1] == '-' && token[last]-'0' <= 9 && bytes.IndexByte(token, '[') >= 0
}
