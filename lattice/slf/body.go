package slf

import (
	"fmt"
	"math"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/lattice"
)

// A draft is a lattice as the file has it: nodes in file order, and links that may still lack their words.
type draft struct {
	scanner             *lines.Scanner
	header              header
	builder             lattice.Builder // holds the links
	listed              []node
	nodes               []node  // by number
	linkLines           []int32 // of each link
	firstLine, lastLine int
	logPosteriors       bool
	quotedWords         bool             // some word stands in double quotes
	linkDetails         []lattice.Detail // if the options ask for them
	rows                [32]row
	strings             htk.Parser
	phones              []lattice.Phone           // of the line that is being read
	nodePhones          map[int32][]lattice.Phone // by number
}

// maxTime is thirty years, in seconds.
const maxTime = 1e9

// noWord is the word of a node or link without W=.
const noWord = -1

// A node is the fields of a node line. Those of a link line are read into one too.
type node struct {
	lattice.Link
	lattice.Detail
	number, line int32
	time         float64
}

func (d *draft) reset(scanner *lines.Scanner, options Options) {
	d.header.reset(options)
	d.quotedWords, d.linkDetails = false, d.linkDetails[:0]
	d.builder.Reset()
	d.scanner, d.listed, d.linkLines = scanner, d.listed[:0], d.linkLines[:0]
	d.firstLine, d.lastLine, d.logPosteriors, d.nodePhones = 0, 0, false, nil
}

func (d *draft) parseNode(line []byte) error {
	if len(d.listed) == int(d.header.nodes) {
		return fmt.Errorf("there are more nodes than the header's N=%d", d.header.nodes)
	}
	d.listed = append(d.listed, node{Link: lattice.Link{Word: noWord}, line: int32(d.lastLine), time: math.NaN()})
	n := &d.listed[len(d.listed)-1]
	if err := d.parseFields(line, n); err != nil {
		return err
	}
	if n.number >= d.header.nodes {
		return fmt.Errorf("node %d is not below the header's N=%d", n.number, d.header.nodes)
	}
	if d.phones != nil {
		if d.nodePhones == nil {
			d.nodePhones = map[int32][]lattice.Phone{}
		}
		d.nodePhones[n.number] = d.phones
	}
	return nil
}

func (d *draft) parseLink(line []byte) error {
	if len(d.linkLines) == int(d.header.links) {
		return fmt.Errorf("there are more links than the header's L=%d", d.header.links)
	}
	fields := node{Link: lattice.Link{From: -1, To: -1, Word: noWord}}
	if err := d.parseFields(line, &fields); err != nil {
		return err
	}
	if min(fields.From, fields.To) < 0 {
		return fmt.Errorf("the link lacks S= or E=: %s", lines.Quote(line))
	}
	if missing := max(fields.From, fields.To); missing >= d.header.nodes {
		return fmt.Errorf("the link names the missing node %d; the header says N=%d", missing, d.header.nodes)
	}
	d.builder.SetPhones(len(d.linkLines), d.phones)
	d.builder.AddLink(fields.Link)
	if d.header.flags.Details {
		d.linkDetails = append(d.linkDetails, fields.Detail)
	}
	d.linkLines = append(d.linkLines, int32(d.lastLine))
	return nil
}

var shortNames = map[string]byte{
	"time": 't', "WORD": 'W', "START": 'S', "END": 'E', "acoustic": 'a', "language": 'l', "ngram": 'n', "div": 'd', "var": 'v',
}

func (d *draft) parseFields(line []byte, into *node) error {
	for d.phones = nil; ; {
		var name, text []byte
		var letter byte
		var err error
		line = lines.SkipBlanks(line)
		if len(line) > 1 && line[1] == '=' && line[0] != '#' {
			name, text, letter = line[:1], line[2:], line[0]
		} else {
			name, text, err = nextName(line)
			if name != nil {
				letter = shortNames[string(name)]
			} else {
				return err
			}
		}
		switch letter {
		case 'I':
			into.number, line, err = indexValue(name, text)
		case 'S':
			into.From, line, err = indexValue(name, text)
		case 'E':
			into.To, line, err = indexValue(name, text)
		case 'W':
			d.quotedWords = d.quotedWords || len(text) > 0 && text[0] == '"'
			text, line = d.strings.Text(text)
			into.Word, err = d.builder.WordBytes(text), lines.CheckUTF8(text)
		case 't', 'a', 'l', 'r', 'p':
			var number float64
			if number, line, err = numberValue(name, text); err == nil {
				err = d.setNumber(into, letter, number)
			}
		case 'd':
			text, line = d.strings.Text(text)
			d.phones = d.parsePhones(text)
		case 'L':
			err = errSublattice
		case 'v':
			text, line = htk.Raw(text)
			into.Variant, _ = lines.Index(text) // 0 for RASR's -1 and for the 0.000000 of Kaldi's converter
		case 'J':
			_, line = htk.Raw(text)
		default:
			line, err = d.parseOther(name, text, into)
		}
		if err != nil {
			return err
		}
	}
}

func (d *draft) setNumber(into *node, letter byte, number float64) error {
	switch h := &d.header; letter {
	case 't':
		into.time = number * h.timeScale
		if math.Abs(into.time) > maxTime {
			return fmt.Errorf("t=%g is not a time", number)
		}
	case 'a':
		into.Acoustic += float32(h.naturalLog(number, h.acousticScale))
	case 'r':
		into.Pronunciation = float32(h.naturalLog(number, h.pronunciationScale))
		into.Acoustic += into.Pronunciation
	case 'l':
		into.LM = float32(h.naturalLog(number, 1))
		d.builder.HasLM = d.builder.HasLM || into.LM != 0
	case 'p':
		into.Posterior, d.builder.HasPosteriors = float32(number), true
		d.logPosteriors = d.logPosteriors || number < 0
	}
	return nil
}

// extraScores maps SRILM's further scores to the header fields that weigh them.
var extraScores = map[string]string{
	"n": "ngscale", "ngram": "ngscale", "ds": "duscale", "x1": "x1scale", "x2": "x2scale", "x3": "x3scale",
	"x4": "x4scale", "x5": "x5scale", "x6": "x6scale", "x7": "x7scale", "x8": "x8scale", "x9": "x9scale",
}

// parseOther skips a field, unless it is a score that the header gives a weight. Other programs use the same
// names for private values, so without a weight the field means nothing.
func (d *draft) parseOther(name, text []byte, into *node) (rest []byte, err error) {
	weight := d.header.numbers[extraScores[string(name)]]
	if weight == 0 {
		_, rest = d.strings.Text(text)
		return rest, nil
	}
	number, rest, err := numberValue(name, text)
	into.Acoustic += float32(d.header.naturalLog(number, weight))
	return rest, err
}
