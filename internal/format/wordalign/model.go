package wordalign

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// Every acoustic model of Kaldi's, of whatever kind, opens with its transition model, in binary or as text:
//
//	<TransitionModel> <Topology> ... </Topology> <Triples> count (phone state pdf)... </Triples>
//
// Chain models have <Tuples>, with a second pdf. Transition ids count from 1 through the transitions of each triple's
// HMM state. A binary integer is its size in one byte and then its value; a vector has one size and a length.

// A Model says what each transition id means.
type Model struct {
	name        string
	transitions []transition // by id; there is no id 0
}

type transition struct {
	phone, triple   int32
	selfLoop, final bool // a final transition leaves its phone
}

// An hmm lists the destinations of each state. The last state is the exit.
type hmm [][]int32

// mostItems bounds every count, and the transition ids. Large models have a hundred times fewer.
const mostItems = 1 << 24

// ReadModel reads the start of a final.mdl. The name is for errors.
func ReadModel(source io.Reader, name string) (*Model, error) {
	p := &modelParser{in: bufio.NewReader(source)}
	if mark, _ := p.in.Peek(2); string(mark) == "\x00B" {
		p.binary = true
		_, _ = p.in.Discard(2) // they were just seen
	}
	if p.token() != "<TransitionModel>" {
		return nil, fmt.Errorf("%s: this is not a Kaldi acoustic model such as final.mdl: it does not open with <TransitionModel>", name)
	}
	p.expect("<Topology>")
	readTopology := p.textTopology
	if p.binary {
		readTopology = p.binaryTopology
	}
	transitions := p.triples(readTopology())
	if errors.Is(p.err, io.EOF) || errors.Is(p.err, io.ErrUnexpectedEOF) {
		return nil, fmt.Errorf("%s: the transition model is cut short", name)
	} else if p.err != nil {
		return nil, fmt.Errorf("%s: the transition model is damaged: %w", name, p.err)
	}
	return &Model{name, transitions}, nil
}

// A modelParser keeps its first error, and reads nothing after it.
type modelParser struct {
	in     *bufio.Reader
	binary bool
	err    error
}

func (p *modelParser) fail(format string, values ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, values...)
	}
}

func (p *modelParser) token() string {
	const longest = 64
	var token []byte
	for p.err == nil && len(token) < longest {
		var c byte
		if c, p.err = p.in.ReadByte(); c > ' ' {
			token = append(token, c)
		} else if len(token) > 0 || p.binary {
			break
		}
	}
	return string(token)
}

func (p *modelParser) expect(want string) { p.check(p.token(), want) }

func (p *modelParser) check(token, want string) {
	if token != want {
		p.fail("%s stands where %s should", lines.Quote(token), want)
	}
}

func (p *modelParser) bytes(size int) []byte {
	data := make([]byte, size)
	if p.err == nil {
		_, p.err = io.ReadFull(p.in, data)
	}
	return data
}

func (p *modelParser) rawInteger() int32 { return int32(binary.LittleEndian.Uint32(p.bytes(4))) }

func (p *modelParser) parseInteger(token string) int32 {
	value, err := strconv.ParseInt(token, 10, 32)
	if err != nil {
		p.fail("%s is not a whole number", lines.Quote(token))
	}
	return int32(value)
}

func (p *modelParser) integer() int32 {
	if !p.binary {
		return p.parseInteger(p.token())
	}
	if size := p.bytes(1)[0]; size != 4 {
		p.fail("an integer has %d bytes", size)
	}
	return p.rawInteger()
}

// each calls read count times, or until an error.
func (p *modelParser) each(count int32, read func()) {
	if count < 0 || count > mostItems {
		p.fail("it claims a count of %d", count)
	}
	for ; count > 0 && p.err == nil; count-- {
		read()
	}
}

func (p *modelParser) vector() (values []int32) {
	p.each(p.integer(), func() { values = append(values, p.rawInteger()) })
	return values
}

func (p *modelParser) binaryTopology() map[int32]hmm {
	p.vector() // the phones, which the next implies
	entryOfPhone, count, classes := p.vector(), p.integer(), int32(1)
	if count == -1 { // self-loops have a pdf class of their own
		count, classes = p.integer(), 2
	}
	var entries []hmm
	p.each(count, func() {
		var entry hmm
		p.each(p.integer(), func() {
			var destinations []int32
			p.each(classes, func() { p.integer() })
			p.each(p.integer(), func() {
				destinations = append(destinations, p.integer())
				p.bytes(int(p.bytes(1)[0])) // the probability
			})
			entry = append(entry, destinations)
		})
		entries = append(entries, entry)
	})
	p.expect("</Topology>")
	topology := map[int32]hmm{}
	for phone, entry := range entryOfPhone {
		if entry >= 0 && int(entry) < len(entries) {
			topology[int32(phone)] = entries[entry]
		}
	}
	return topology
}

func (p *modelParser) textTopology() map[int32]hmm {
	topology := map[int32]hmm{}
	for token := p.token(); token != "</Topology>" && p.err == nil; token = p.token() {
		p.check(token, "<TopologyEntry>")
		p.expect("<ForPhones>")
		var phones []int32
		for token = p.token(); token != "</ForPhones>" && p.err == nil; token = p.token() {
			phones = append(phones, p.parseInteger(token))
		}
		var entry hmm
		for token = p.token(); token != "</TopologyEntry>" && p.err == nil; token = p.token() {
			p.check(token, "<State>")
			var destinations []int32
			for token = p.token(); token != "</State>" && p.err == nil; token = p.token() {
				if token == "<Transition>" {
					destinations = append(destinations, p.integer())
				}
			}
			entry = append(entry, destinations)
		}
		for _, phone := range phones {
			topology[phone] = entry
		}
	}
	return topology
}

func (p *modelParser) triples(topology map[int32]hmm) []transition {
	pdfs, opening, closing := int32(1), p.token(), "</Triples>"
	if opening == "<Tuples>" {
		pdfs, closing = 2, "</Tuples>"
	} else {
		p.check(opening, "<Triples>")
	}
	transitions, triple := make([]transition, 1), int32(0)
	p.each(p.integer(), func() {
		phone, state := p.integer(), p.integer()
		p.each(pdfs, func() { p.integer() })
		entry := topology[phone]
		if state < 0 || int(state) >= len(entry) {
			p.fail("phone %d has no state %d", phone, state)
			return
		}
		triple++
		for _, to := range entry[state] {
			transitions = append(transitions, transition{phone, triple, to == state, int(to) == len(entry)-1})
		}
		if len(transitions) > mostItems {
			p.fail("it is past the limit of %d transition ids", mostItems)
		}
	})
	p.expect(closing)
	return transitions
}
