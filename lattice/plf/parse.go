package plf

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

// An arc's slices are valid until the next arc is parsed.
type arc struct {
	from, distance int32
	word           []byte
	scores         []float64
}

type parser struct {
	rest []byte
	arc  arc
}

// parse hands each arc of a line to add, and returns the number of the end node.
func parse(line []byte, add func(arc) error) (end int32, err error) {
	p := &parser{rest: lines.SkipBlanks(line)}
	if len(p.rest) == 0 {
		return 0, nil
	}
	err = p.list('(', ')', func() error {
		defer func() { p.arc.from++ }()
		return p.list('(', ')', func() error {
			if err := p.parseArc(); err != nil {
				return err
			}
			return add(p.arc)
		})
	})
	p.rest = lines.SkipBlanks(p.rest)
	if err == nil && len(p.rest) > 0 {
		err = p.expected("the end of the line")
	}
	return p.arc.from, err
}

// list parses items between brackets. A comma may follow the last.
func (p *parser) list(open, closing byte, item func() error) error {
	if !p.take(open) {
		return p.expected(string(open))
	}
	for !p.take(closing) {
		if err := item(); err != nil {
			return err
		}
		if !p.take(',') && p.peek() != closing {
			return p.expected("a comma or " + string(closing))
		}
	}
	return nil
}

func (p *parser) peek() byte {
	p.rest = lines.SkipBlanks(p.rest)
	if len(p.rest) == 0 {
		return 0
	}
	return p.rest[0]
}

func (p *parser) take(c byte) bool {
	found := p.peek() == c
	if found {
		p.rest = p.rest[1:]
	}
	return found
}

func (p *parser) expected(what string) error {
	if len(p.rest) == 0 {
		return errors.New("the lattice is cut short")
	}
	return fmt.Errorf("expected %s at %s", what, lines.Quote(p.rest))
}

// parseArc takes the scores bare, in a tuple, or in a dictionary of features. After one score the distance may
// be left out.
func (p *parser) parseArc() error {
	a, items := &p.arc, 0
	a.scores, a.distance = a.scores[:0], 1
	endsInNumber := false
	err := p.list('(', ')', func() (err error) {
		items++
		endsInNumber = false
		switch {
		case items == 1:
			a.word, err = p.parseString(a.word[:0])
			return err
		case p.peek() == '(':
			return p.list('(', ')', p.parseScore)
		case p.peek() == '{':
			return p.list('{', '}', p.parseFeature)
		}
		endsInNumber = true
		return p.parseScore()
	})
	switch last := len(a.scores) - 1; {
	case err != nil:
		return err
	case items == 0:
		return errors.New("an arc is empty")
	case items > 2 && endsInNumber:
		distance := a.scores[last]
		if distance < 1 || distance > lattice.MaxLinks || distance != math.Trunc(distance) {
			return fmt.Errorf("the distance %g of %s is not a count of nodes", distance, lines.Quote(a.word))
		}
		a.distance, a.scores = int32(distance), a.scores[:last]
	}
	return nil
}

func (p *parser) parseFeature() error {
	if _, err := p.parseString(nil); err != nil {
		return err
	}
	if !p.take(':') {
		return p.expected("a colon")
	}
	return p.parseScore()
}

func (p *parser) parseScore() error {
	p.rest = lines.SkipBlanks(p.rest)
	size := bytes.IndexAny(p.rest, ",)} \t")
	if size < 0 {
		p.rest = nil
	}
	score, ok := lines.Float(p.rest[:max(size, 0)])
	if !ok {
		return p.expected("a number")
	}
	p.rest, p.arc.scores = p.rest[size:], append(p.arc.scores, score)
	return nil
}

// parseString appends a Python string to text. In a string without the prefix u, \xc3 is a byte of UTF-8.
func (p *parser) parseString(text []byte) ([]byte, error) {
	wide := p.take('u')
	quote := p.peek()
	if quote != '\'' && quote != '"' {
		return nil, p.expected("a word in quotes")
	}
	for i := 1; i < len(p.rest); i++ {
		switch c := p.rest[i]; {
		case c == quote:
			p.rest = p.rest[i+1:]
			return text, nil
		case c != '\\' || i+1 == len(p.rest):
			text = append(text, c)
		case p.rest[i+1] == 'x' || p.rest[i+1] == 'u':
			escape := string(p.rest[i:min(i+6, len(p.rest))])
			value, multibyte, tail, err := strconv.UnquoteChar(escape, 0)
			if err != nil {
				return nil, fmt.Errorf("%s opens with a bad escape", lines.Quote(escape))
			}
			i += len(escape) - len(tail) - 1
			if wide || multibyte {
				text = append(text, string(value)...)
			} else {
				text = append(text, byte(value))
			}
		default:
			i++
			text = append(text, p.rest[i])
		}
	}
	p.rest = nil
	return nil, p.expected("a closing quote")
}
