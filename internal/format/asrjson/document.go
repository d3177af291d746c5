package asrjson

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/format/transcript"
)

type value = gjson.Result

// A document is one outer value, and what is known while it is read.
type document struct {
	*reader
	text      string
	firstLine int
	// passed and lines are an offset in text and the line ends before it.
	passed, lines int

	isSound  bool // its syntax is right throughout
	blamed   bool // a part has been named as broken
	cutShort bool

	unit     float64 // of plain numbers for times, in seconds
	speakers timeline
	names    map[string]string // of speakers, by id
	newTurn  bool              // for the next segment
	tokens   []transcript.Token
}

// read keeps all that it can of a value, whatever fault the splitter met.
func (d *document) read(text string, fault error) {
	d.text, d.cutShort = text, errors.Is(fault, errCutShort)
	d.isSound = fault == nil && gjson.Valid(text)
	if root := gjson.Parse(text); root.IsArray() && !isTuple(root) {
		for element := range d.each(root) {
			if !d.readValue(element) {
				break
			}
		}
	} else if root.Type == gjson.JSON {
		d.readValue(root)
	} else if text != "" {
		fault = errors.New("the JSON is not an object, or an array of objects")
	}
	switch {
	case fault != nil:
		d.failAt(d.lineAt(len(strings.TrimRight(text, " \r\n"))), fault)
	case !d.isSound && !d.blamed:
		_, fault = measure(text)
		if d.blame(0, fault) == len(text) && !d.blamed {
			d.failAt(d.firstLine, errCutShort)
		}
	}
}

func (d *document) lineAt(offset int) int {
	offset = min(offset, len(d.text))
	if offset < d.passed {
		d.lines -= strings.Count(d.text[offset:d.passed], "\n")
	} else {
		d.lines += strings.Count(d.text[d.passed:offset], "\n")
	}
	d.passed = offset
	return d.firstLine + d.lines
}

func (d *document) fail(at value, format string, args ...any) {
	d.failAt(d.lineAt(at.Index), fmt.Errorf(format, args...))
}

// blame reports the fault in the value at an offset, unless the text only ends too soon. It returns the fault's offset.
func (d *document) blame(at int, fault error) int {
	syntax, ok := errors.AsType[*json.SyntaxError](fault)
	if !ok {
		return len(d.text)
	}
	at += max(int(syntax.Offset)-1, 1)
	if at < len(strings.TrimRight(d.text, " \r\n")) || !d.cutShort {
		d.blamed = true
		d.failAt(d.lineAt(at), fmt.Errorf("the JSON is broken: %w", fault))
	}
	return min(at, len(d.text))
}

// each yields the elements of a list of segments or words, and reports those that are broken.
func (d *document) each(list value) iter.Seq[value] {
	return func(yield func(value) bool) {
		if !list.IsArray() {
			if list.Type != gjson.Null {
				d.fail(list, "a list of segments or words was expected")
			}
			return
		}
		if d.isSound {
			list.Values()(yield)
			return
		}
		for at := list.Index + 1; at < len(d.text); {
			rest := strings.TrimLeft(d.text[at:], " \t\r\n,")
			if rest == "" || rest[0] == ']' {
				return
			}
			at = len(d.text) - len(rest)
			size, fault := measure(rest)
			if fault != nil {
				at = d.skip(at, fault)
				continue
			}
			element := gjson.Parse(rest[:size])
			element.Index, at = at, at+size
			if !yield(element) {
				return
			}
		}
	}
}

// measure returns the length of the value that a text opens with, or its first fault.
func measure(text string) (int, error) {
	decoder := json.NewDecoder(strings.NewReader(text))
	err := decoder.Decode(new(json.RawMessage))
	return int(decoder.InputOffset()), err
}

// skip reports a broken element, and returns where the next one starts. A stray quote hides where an element ends, so
// the next is found by opening as this one does.
func (d *document) skip(at int, fault error) int {
	faultAt := d.blame(at, fault)
	opening, _, hasKey := strings.Cut(d.text[at:min(len(d.text), at+100)], ":")
	next := strings.Index(d.text[faultAt:], opening+":")
	if !hasKey || !strings.HasPrefix(opening, "{") || next < 0 {
		return len(d.text)
	}
	return faultAt + next
}

// An object is a value's members, by their plain keys.
type object struct {
	value
	members map[string]value
}

func objectOf(v value) object {
	o := object{v, map[string]value{}}
	if v.IsObject() {
		var buffer [longestKey]byte
		for key, member := range v.All() {
			o.members[string(plainKey(&buffer, key.Str))] = member
		}
	}
	return o
}

// get returns the first of some members that is there and not null.
func (o object) get(keys ...string) value {
	for _, key := range keys {
		if member := o.members[key]; member.Type != gjson.Null {
			return member
		}
	}
	return value{}
}

func (o object) has(keys ...string) bool {
	for _, key := range keys {
		if _, ok := o.members[key]; ok {
			return true
		}
	}
	return false
}

const longestKey = 32

// plainKey makes one of start_time, startTime and StartTime, since a service's libraries each save their own.
func plainKey(buffer *[longestKey]byte, key string) []byte {
	plain := buffer[:0]
	for i := range min(len(key), longestKey) {
		if c := key[i]; 'A' <= c && c <= 'Z' {
			plain = append(plain, c|0x20)
		} else if c != '_' {
			plain = append(plain, c)
		}
	}
	return plain
}

// first returns the first element of a list.
func first(list value) value {
	if list.IsArray() {
		for element := range list.Values() {
			return element
		}
	}
	return value{}
}
