package wordalign

import (
	"fmt"
	"io"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A place is where a phone stands in a word.
type place uint8

const (
	unlisted place = iota
	nonword
	begin
	internal
	end
	singleton
)

var places = map[string]place{"nonword": nonword, "begin": begin, "internal": internal, "end": end, "singleton": singleton}

// Boundaries give the place of each phone.
type Boundaries struct {
	name    string
	ofPhone map[int32]place
}

// ReadBoundaries reads a word_boundary.int. The name is for errors.
func ReadBoundaries(source io.Reader, name string) (*Boundaries, error) {
	b, scanner := &Boundaries{name, map[int32]place{}}, lines.NewScanner(source, name)
	for scanner.Scan() {
		fields := lines.Fields(nil, scanner.Line())
		if len(fields) == 0 {
			continue
		}
		phone, ok := lines.Index(fields[0])
		if !ok || len(fields) != 2 || places[string(fields[1])] == unlisted {
			return nil, scanner.Errorf("%s is not a phone's number and one of nonword, begin, internal, end and singleton, as in word_boundary.int",
				lines.Quote(scanner.Line()))
		}
		b.ofPhone[phone] = places[string(fields[1])]
	}
	if scanner.Err() == nil && len(b.ofPhone) == 0 {
		return nil, fmt.Errorf("%s: the file lists no phones", name)
	}
	return b, scanner.Err()
}

// An Aligner can be used by any number of goroutines.
type Aligner struct {
	*Model
	boundaries string
	places     []place // by transition id
}

// New returns the aligner for a model and the boundaries of its phones.
func New(model *Model, boundaries *Boundaries) (*Aligner, error) {
	a := &Aligner{model, boundaries.name, make([]place, len(model.transitions))}
	for id := 1; id < len(a.places); id++ {
		phone := model.transitions[id].phone
		if a.places[id] = boundaries.ofPhone[phone]; a.places[id] == unlisted {
			return nil, fmt.Errorf("%s does not fit %s: it lacks phone %d", boundaries.name, model.name, phone)
		}
	}
	return a, nil
}

// phoneEnd returns where the phone that starts at ids[start] ends, or -1 if its final transition is still to come.
// Kaldi's graphs usually put a state's self-loops after the transition that leaves it.
func (a *Aligner) phoneEnd(ids []int32, start int) (int, error) {
	phone := a.transitions[ids[start]].phone
	for at := start; at < len(ids); at++ {
		last := a.transitions[ids[at]]
		if last.phone != phone {
			return 0, fmt.Errorf("the model %s does not fit: transition id %d is of phone %d, and comes within phone %d", a.name, ids[at], last.phone, phone)
		}
		if last.final {
			for at++; at < len(ids) && a.transitions[ids[at]].selfLoop && a.transitions[ids[at]].triple == last.triple; {
				at++
			}
			return at, nil
		}
	}
	return -1, nil
}

// wordEnd returns the length of the word or the silence that ids open with, or -1 if more of it is to come.
func (a *Aligner) wordEnd(ids []int32) (at int, err error) {
	for at >= 0 && at < len(ids) {
		here := a.places[ids[at]]
		if opens := here != internal && here != end; opens != (at == 0) {
			return 0, fmt.Errorf("the model %s or %s does not fit: transition id %d is of phone %d, which cannot stand there in a word",
				a.name, a.boundaries, ids[at], a.transitions[ids[at]].phone)
		}
		if at, err = a.phoneEnd(ids, at); err != nil || here != begin && here != internal {
			return at, err
		}
	}
	return -1, nil
}
