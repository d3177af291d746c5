package transcript

import (
	"io"

	"github.com/lattent/lattent/lattice"
)

// A Reader gives out the utterances and the faults that a parser finds, in order.
type Reader struct {
	Queue
	faults []error
	step   func() (more bool)
}

// NewReader calls step whenever it has nothing to give, until that returns false.
func NewReader(step func() (more bool)) *Reader { return &Reader{step: step} }

// Fail notes a fault, which comes out after the utterances that are in the queue or that the same step adds.
func (r *Reader) Fail(err error) {
	const mostHeld = 10_000
	if len(r.faults) < mostHeld {
		r.faults = append(r.faults, err)
	}
}

// Read returns the next utterance, or io.EOF. After any other error it can be called again.
func (r *Reader) Read() (*lattice.Lattice, error) {
	for r.Len() == 0 && len(r.faults) == 0 && r.step != nil {
		if !r.step() {
			r.step = nil
		}
	}
	switch {
	case r.Len() > 0:
		return r.Next()
	case len(r.faults) > 0:
		err := r.faults[0]
		r.faults = r.faults[1:]
		return nil, err
	}
	return nil, io.EOF
}
