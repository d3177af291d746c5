// Package markup reads XML as a tree. It expands no entity that a document defines and fetches nothing, and it keeps
// what comes before and after a fault.
package markup

import (
	"bytes"
	"errors"
	"fmt"
	"html"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/xml"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// Limits on a document.
const (
	maxSize  = 256 << 20
	maxDepth = 100
)

// A Node is an element, or with no name a piece of text. Names have no prefixes.
type Node struct {
	Name, Text string
	Line       int

	attributes  []attribute
	child, next *Node
}

type attribute struct{ name, value string }

// Attribute returns a value, or "".
func (n *Node) Attribute(name string) string {
	for _, a := range n.attributes {
		if a.name == name {
			return a.value
		}
	}
	return ""
}

// Children yields the elements and the texts that lie directly in n, which may be nil.
func (n *Node) Children() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		if n == nil {
			return
		}
		for child := n.child; child != nil && yield(child); {
			child = child.next
		}
	}
}

// Find returns the outermost elements of a name, at any depth under n.
func (n *Node) Find(name string) (found []*Node) {
	for child := range n.Children() {
		if child.Name == name {
			found = append(found, child)
		} else if child.child != nil {
			found = append(found, child.Find(name)...)
		}
	}
	return found
}

// Child returns the first element of a name that lies directly in n, or nil.
func (n *Node) Child(name string) *Node {
	for child := range n.Children() {
		if child.Name == name {
			return child
		}
	}
	return nil
}

// AllText joins the texts under n, which may be nil.
func (n *Node) AllText() string {
	var text strings.Builder
	for child := range n.Children() {
		text.WriteString(child.Text)
		text.WriteString(child.AllText())
	}
	return text.String()
}

var rootTag = regexp.MustCompile(`^(?s:\s*(?:<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>))*\s*<(?:[\w.-]+:)?([\w.-]+)`)

// Root returns the name of the element that head, the first bytes of some input, opens with, or "".
func Root(head []byte) string {
	if !bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")) {
		return ""
	}
	if tag := rootTag.FindSubmatch(head); tag != nil {
		return string(tag[1])
	}
	return ""
}

// Read returns a node that holds the document's root, and the faults, each with the name and a line.
func Read(source io.Reader, name string) (*Node, []error) {
	var data bytes.Buffer
	_, err := data.ReadFrom(io.LimitReader(source, maxSize+1))
	p := parser{name: name, line: 1, open: []frame{{node: &Node{Name: "/"}}}}
	if data.Len() > maxSize {
		p.fail("the XML is past the limit of %d MB", maxSize>>20)
		return p.open[0].node, p.faults
	}
	p.parse(data.Bytes())
	if err != nil {
		p.fail("%w", err)
	} else if len(p.open) > 1 && len(p.faults) == 0 {
		p.fail("the XML is cut short: <%s> is not closed", p.open[len(p.open)-1].node.Name)
	}
	return p.open[0].node, p.faults
}

type parser struct {
	name   string
	line   int
	open   []frame
	spare  []Node
	faults []error
}

type frame struct{ node, last *Node }

func (p *parser) fail(format string, args ...any) {
	const mostFaults = 1000
	if len(p.faults) < mostFaults {
		p.faults = append(p.faults, fmt.Errorf("%s:%d: %w", p.name, p.line, fmt.Errorf(format, args...)))
	}
}

func (p *parser) parse(data []byte) {
	text, input := string(data), parse.NewInputBytes(data)
	lexer := xml.NewLexer(input)
	var element *Node // whose attributes are coming
	for passed := 0; ; {
		kind, _ := lexer.Next()
		end := min(input.Offset(), len(text))
		token := text[passed:end]
		switch kind {
		case xml.ErrorToken:
			if !errors.Is(lexer.Err(), io.EOF) {
				p.fail("the XML has a zero byte")
			}
			return
		case xml.TextToken:
			p.add().Text = Unescape(token)
		case xml.CDATAToken:
			p.add().Text = string(lexer.Text())
		case xml.StartTagToken:
			if len(p.open) > maxDepth {
				p.fail("the XML is nested past the limit of %d levels", maxDepth)
				return
			}
			element = p.add()
			element.Name = withoutPrefix(token[1:])
			p.open = append(p.open, frame{node: element})
		case xml.StartTagPIToken:
			element = new(Node)
		case xml.AttributeToken:
			name, value, _ := strings.Cut(token, "=")
			element.attributes = append(element.attributes, attribute{withoutPrefix(name), Unescape(unquote(value))})
		case xml.StartTagCloseVoidToken:
			if element.Name != "" {
				p.open = p.open[:len(p.open)-1]
			}
		case xml.EndTagToken:
			p.closeElement(withoutPrefix(strings.TrimSuffix(token[2:], ">")))
		case xml.DOCTYPEToken:
			if strings.Contains(token, "<!ENTITY") {
				p.fail("the XML defines entities, which are not expanded")
			}
		default:
		}
		p.line, passed = p.line+strings.Count(token, "\n"), end
	}
}

func (p *parser) add() *Node {
	if len(p.spare) == 0 {
		p.spare = make([]Node, 256)
	}
	n, parent := &p.spare[0], &p.open[len(p.open)-1]
	p.spare, n.Line = p.spare[1:], p.line
	if parent.last == nil {
		parent.node.child = n
	} else {
		parent.last.next = n
	}
	parent.last = n
	return n
}

func (p *parser) closeElement(name string) {
	for at, f := range slices.Backward(p.open[1:]) {
		if f.node.Name == name {
			if inner := p.open[len(p.open)-1].node; inner != f.node {
				p.fail("<%s> of line %d is not closed", inner.Name, inner.Line)
			}
			p.open = p.open[:at+1]
			return
		}
	}
	p.fail("%s closes nothing", lines.Quote("</"+name+">"))
}

func withoutPrefix(name string) string {
	name = strings.TrimSpace(name)
	return name[strings.LastIndexByte(name, ':')+1:]
}

func unquote(value string) string {
	value = strings.TrimSpace(value)
	if len(value) > 1 && (value[0] == '"' || value[0] == '\'') {
		return value[1 : len(value)-1]
	}
	return value
}

var reference = regexp.MustCompile(`&#?\w{1,32};`)

// Unescape replaces references to characters, by number or by a name of HTML's. A bare & stays, as in AT&T.
func Unescape(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return reference.ReplaceAllStringFunc(text, func(escaped string) string {
		if plain := html.UnescapeString(escaped); plain == ";" || !strings.HasSuffix(plain, ";") {
			return plain
		}
		return escaped
	})
}
