package archive

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The grammar of an expression, from the loosest operator to the tightest:
//
//	any  = all {"OR" all}
//	all  = near {["AND"] ["NOT"] near}
//	near = unit {"NEAR/"seconds unit}
//	unit = word | prefix"*" | '"' phrase '"' | "(" any ")"

// Limits of an expression.
const (
	mostTerms      = 32
	deepest        = 16 // brackets
	farthestNear   = 86_400
	shortestPrefix = 2
)

type operator string

const (
	leaf operator = ""
	or   operator = "OR"
	and  operator = "AND"
	not  operator = "NOT"
	near operator = "NEAR"
)

// A node is a term, or an operator with its two sides.
type node struct {
	operator    operator
	left, right *node
	seconds     float64
	token       token
	term        *term
}

type token struct {
	text string
	at   int // in bytes
}

// A SyntaxError is a fault in an expression. It is an ErrQuery.
type SyntaxError struct {
	Expression string
	Column     int // in characters, from 1
	Cause      string
}

func (e *SyntaxError) Error() string {
	return fmt.Sprintf("%v: at character %d, %s", ErrQuery, e.Column, e.Cause)
}

// Unwrap returns ErrQuery.
func (e *SyntaxError) Unwrap() error { return ErrQuery }

func faultAt(expression string, at int, format string, args ...any) error {
	return &SyntaxError{expression, utf8.RuneCountInString(expression[:at]) + 1, fmt.Sprintf(format, args...)}
}

// quotes include those that word processors and phones put in.
const quotes = `"“”„`

var tokenPattern = regexp.MustCompile(`[()]|[` + quotes + `][^` + quotes + `]*[` + quotes + `]?|[^\s\pZ()` + quotes + `]+`)

type parser struct {
	text         string
	rest         []token // ends with an empty one
	terms, depth int
	err          error
}

func parseExpression(text string) (*node, error) {
	if len(text) > LongestQuery {
		return nil, fmt.Errorf("%w: it is longer than %d bytes", ErrQuery, LongestQuery)
	}
	p := &parser{text: text}
	for _, span := range tokenPattern.FindAllStringIndex(text, -1) {
		p.rest = append(p.rest, token{text[span[0]:span[1]], span[0]})
	}
	p.rest = append(p.rest, token{"", len(text)})
	root := p.any()
	if p.peek() != "" {
		p.fail(p.take(), "this bracket closes nothing")
	}
	return root, p.err
}

func (p *parser) peek() string { return p.rest[0].text }

func (p *parser) take() token {
	next := p.rest[0]
	if len(p.rest) > 1 {
		p.rest = p.rest[1:]
	}
	return next
}

func (p *parser) skip(text string) bool {
	found := p.peek() == text
	if found {
		p.take()
	}
	return found
}

// fail keeps the first fault, and goes to the end.
func (p *parser) fail(at token, format string, args ...any) {
	if p.err == nil {
		p.err = faultAt(p.text, at.at, format, args...)
	}
	p.rest = p.rest[len(p.rest)-1:]
}

func (p *parser) any() *node {
	n := p.all()
	for p.skip("OR") {
		n = &node{operator: or, left: n, right: p.all()}
	}
	return n
}

func (p *parser) all() *node {
	n := p.near()
	for p.peek() != "" && p.peek() != ")" && p.peek() != "OR" {
		n = &node{operator: and, left: n}
		p.skip("AND")
		if p.skip("NOT") {
			n.operator = not
		}
		n.right = p.near()
	}
	return n
}

func isNear(text string) bool { return text == "NEAR" || strings.HasPrefix(text, "NEAR/") }

func (p *parser) near() *node {
	n := p.unit()
	for isNear(p.peek()) {
		next := p.take()
		number := strings.TrimPrefix(next.text, "NEAR/")
		seconds, err := strconv.ParseFloat(number, 64)
		if err != nil || strings.Trim(number, "0123456789.") != "" || seconds > farthestNear {
			p.fail(next, "NEAR needs a number of seconds up to %d, as in NEAR/10", farthestNear)
		}
		n = &node{operator: near, left: n, right: p.unit(), seconds: seconds}
	}
	return n
}

func (p *parser) unit() *node {
	next := p.take()
	switch text := next.text; {
	case text == "":
		p.fail(next, "a word is missing at the end")
	case text == "NOT":
		p.fail(next, "NOT needs something before it to take from, as in: flood NOT insurance")
	case text == ")", text == "AND", text == "OR", isNear(text):
		p.fail(next, "a word is missing before %s", text)
	case text == "(":
		p.depth++
		if p.depth > deepest {
			p.fail(next, "brackets are more than %d deep", deepest)
		}
		n := p.any()
		if !p.skip(")") {
			p.fail(next, "this bracket is never closed")
		}
		p.depth--
		return n
	default:
		next.text = p.wordsOf(next)
	}
	return &node{token: next}
}

// wordsOf checks a term, and takes off its quotes.
func (p *parser) wordsOf(t token) string {
	first, size := utf8.DecodeRuneInString(t.text)
	if strings.ContainsRune(quotes, first) && !strings.ContainsAny(t.text[size:], quotes) {
		p.fail(t, "this quotation is never closed")
	}
	words := strings.TrimSpace(strings.Trim(t.text, quotes))
	stem, isPrefix := strings.CutSuffix(words, "*")
	parts := keys(stem)
	p.terms++
	switch {
	case p.terms > mostTerms:
		p.fail(t, "there are more than %d terms", mostTerms)
	case strings.Contains(stem, "*"):
		p.fail(token{at: t.at + strings.Index(t.text, "*")}, "* may only end a word or a quoted phrase")
	case isPrefix && (len(parts) == 0 || len(parts[len(parts)-1]) < shortestPrefix):
		p.fail(t, "* needs at least %d letters before it", shortestPrefix)
	case len(parts) == 0:
		p.fail(t, "there is no word to search for here")
	}
	return words
}
