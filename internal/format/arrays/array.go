// Package arrays reads arrays of numbers from NumPy's .npy and .npz files and from safetensors, a part at a time.
package arrays

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
)

// An Array is floating-point numbers that are yet to be read. It is valid until its file yields the next.
type Array struct {
	// Name is empty unless the file holds several arrays of scores.
	Name  string
	Shape []int
	// Lengths are those of the items of a batch, if the file has them.
	Lengths []int

	kind   *numberKind
	source io.Reader // of the values, with the last index changing fastest
	buffer []byte
}

// Detect reports whether a file opens as one of the formats does.
func Detect(head []byte) bool { return isNPY(head) || input.IsNPZ(head) || isSafetensors(head) }

// Read yields the arrays of a file. Of several, it passes over those that are not floats in two or three dimensions.
func Read(stream *input.Stream) iter.Seq2[*Array, error] {
	return func(yield func(*Array, error) bool) {
		f := &file{stream: stream}
		defer f.close()
		var members []member
		var err error
		switch head := stream.Head(); {
		case isNPY(head):
			members = f.npy()
		case input.IsNPZ(head):
			members, err = f.npz()
		default:
			members, err = f.safetensors()
		}
		if err != nil {
			yield(nil, err)
			return
		}
		yieldScores(members, yield)
	}
}

// A member is an array whose header has been read, or has failed to be.
type member struct {
	name  string
	shape []int
	kind  *numberKind
	open  func() (io.Reader, error)
	err   error
}

func (m *member) holdsScores() bool { return m.err != nil || m.kind.floats != nil && len(m.shape) >= 2 }

func yieldScores(members []member, yield func(*Array, error) bool) {
	scores := slices.DeleteFunc(slices.Clone(members), func(m member) bool { return !m.holdsScores() })
	if len(scores) == 0 {
		err := errors.New("the file holds no arrays")
		if len(members) > 0 {
			err = fmt.Errorf("expected floats of the shape (frames, tokens), and found %s of the shape %s", members[0].kind.name, Shape(members[0].shape))
		}
		yield(nil, err)
		return
	}
	for _, m := range scores {
		a, err := &Array{Shape: m.shape, kind: m.kind}, m.err
		if len(scores) > 1 {
			a.Name = m.name
		} else if err == nil {
			a.Lengths, err = lengthsAmong(members)
		}
		if err == nil {
			a.source, err = m.open()
		}
		if err != nil && m.name != "" {
			err = fmt.Errorf("array %q: %w", m.name, err)
		}
		if !yield(a, err) {
			return
		}
	}
}

// lengthsAmong reads the integers that go with a padded batch, under a name such as lengths or encoded_len.
func lengthsAmong(members []member) ([]int, error) {
	const most = 1 << 24
	for _, m := range members {
		if m.err != nil || m.kind.integer == nil || len(m.shape) != 1 || m.shape[0] > most || !strings.Contains(strings.ToLower(m.name), "len") {
			continue
		}
		source, err := m.open()
		if err != nil {
			return nil, err
		}
		data, err := io.ReadAll(io.LimitReader(source, int64(m.shape[0]*m.kind.size)))
		if len(data) < m.shape[0]*m.kind.size {
			return nil, errors.Join(errCutShort, err)
		}
		var lengths []int
		for value := range slices.Chunk(data, m.kind.size) {
			lengths = append(lengths, m.kind.integer(value))
		}
		return lengths, nil
	}
	return nil, nil
}

var errCutShort = errors.New("the array is cut short")

// Append appends the next count values. Memory is taken as they arrive, whatever the header has promised.
func (a *Array) Append(values []float32, count int) ([]float32, error) {
	const chunk = 1 << 13
	if a.buffer == nil {
		a.buffer = make([]byte, min(chunk, product(a.Shape))*a.kind.size)
	}
	for ; count > 0; count -= chunk {
		size := min(count, chunk)
		data := a.buffer[:size*a.kind.size]
		if _, err := io.ReadFull(a.source, data); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return values, fmt.Errorf("%w of its shape %s", errCutShort, Shape(a.Shape))
		} else if err != nil {
			return values, err
		}
		if a.kind.bigEndian {
			for value := range slices.Chunk(data, a.kind.size) {
				slices.Reverse(value)
			}
		}
		values = slices.Grow(values, size)[:len(values)+size]
		a.kind.floats(values[len(values)-size:], data)
	}
	return values, nil
}

// Finish is for an array that has been read to its end. It returns an error if more follows, or a checksum is wrong.
func (a *Array) Finish() error {
	var more [1]byte
	size, err := io.ReadFull(a.source, more[:])
	if size > 0 {
		return fmt.Errorf("there is more data than the shape %s holds; save one array to a file, or several by numpy.savez", Shape(a.Shape))
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// Shape writes a shape as Python does.
func Shape(shape []int) string {
	return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ") + ")"
}

// maxValues is the limit on the values of an array, and on each of its dimensions.
const maxValues = min(1<<40, math.MaxInt>>5)

// product is past maxValues if the shape is.
func product(shape []int) int {
	size := 1.0
	for _, length := range shape {
		if length < 0 || length > maxValues {
			return maxValues + 1
		}
		size = min(size*float64(length), maxValues+1)
	}
	return int(size)
}

func checkSize(shape []int) error {
	if product(shape) > maxValues {
		return fmt.Errorf("the shape %s is past the limit of %d values", Shape(shape), maxValues)
	}
	return nil
}
