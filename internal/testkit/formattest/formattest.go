// Package formattest shows lattices as text that the tests of readers and writers can compare.
package formattest

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice"
)

// T is what testing.T and rapid.T share.
type T interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// A Reader is the reader of any format.
type Reader interface {
	Read() (*lattice.Lattice, error)
}

// Sample opens a file in the shared folder of format samples.
func Sample(t testing.TB, path string) *input.Stream {
	t.Helper()
	stream, err := input.Open(testenv.Shared(t, "formats/"+path))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stream.Close)
	return stream
}

// All returns the lattices of a reader that must not fail.
func All(t T, r Reader) []*lattice.Lattice {
	t.Helper()
	var all []*lattice.Lattice
	for {
		l, err := r.Read()
		if errors.Is(err, io.EOF) {
			return all
		}
		if err != nil {
			t.Fatalf("%v", err)
		}
		all = append(all, l)
	}
}

// One returns the only lattice of a reader.
func One(t T, r Reader) *lattice.Lattice {
	t.Helper()
	all := All(t, r)
	if len(all) != 1 {
		t.Fatalf("read %d lattices, want 1", len(all))
	}
	return all[0]
}

// Outcome is an error's text, or else "id: words of the best path".
func Outcome(l *lattice.Lattice, err error) string {
	if err != nil {
		return err.Error()
	}
	return strings.TrimSpace(l.ID + ": " + Words(l))
}

// Expect checks the Outcome of every Read. A wanted outcome that ends in … need only be a prefix.
func Expect(t T, r Reader, want ...string) {
	t.Helper()
	var got []string
	for l, err := r.Read(); !errors.Is(err, io.EOF) && len(got) <= len(want); l, err = r.Read() {
		got = append(got, Outcome(l, err))
	}
	Match(t, got, want...)
}

// Match checks outcomes as Expect does.
func Match(t T, got []string, want ...string) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(got, want string) bool {
		prefix, open := strings.CutSuffix(want, "…")
		return got == want || open && strings.HasPrefix(got, prefix)
	}) {
		t.Errorf("\n got %q\nwant %q", got, want)
	}
}

// Equal reports a difference between two values.
func Equal[V comparable](t T, what string, got, want V) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

// Near reports a difference of more than a thousandth between two scores.
func Near(t T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-3) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// Scales returns the scales that apply without flags or a model.
func Scales(l *lattice.Lattice) lattice.Scales {
	return l.Scales(lattice.Settings{}, lattice.Settings{})
}

// Best returns the best path under the default scales, and its score.
func Best(l *lattice.Lattice) (lattice.Path, float64) {
	scores, best, last := l.Scores(Scales(l), nil), make([]float64, l.NumNodes()), make([]int32, l.NumNodes())
	for node := 1; node < len(best); node++ {
		best[node] = math.Inf(-1)
	}
	for i, link := range l.Links {
		if score := best[link.From] + scores[i]; score > best[link.To] {
			best[link.To], last[link.To] = score, int32(i)
		}
	}
	var path lattice.Path
	for node := l.End(); node != 0; node = l.Links[last[node]].From {
		path = append(path, last[node])
	}
	slices.Reverse(path)
	return path, best[l.End()]
}

// Score returns the score of the best path.
func Score(l *lattice.Lattice) float64 {
	_, score := Best(l)
	return score
}

// Words returns the words of the best path.
func Words(l *lattice.Lattice) string {
	path, _ := Best(l)
	return strings.Join(l.Spoken(path), " ")
}

// Timed returns the words of the best path as word@start-end.
func Timed(l *lattice.Lattice) string {
	path, _ := Best(l)
	return show(l, path, true)
}

func show(l *lattice.Lattice, path lattice.Path, withTimes bool) string {
	var words []string
	for _, index := range path {
		switch link := l.Links[index]; {
		case l.Kinds[link.Word] != lattice.Word:
		case withTimes && l.Times != nil:
			words = append(words, fmt.Sprintf("%s@%.2f-%.2f", l.Words[link.Word], l.Times[link.From], l.Times[link.To]))
		default:
			words = append(words, l.Words[link.Word])
		}
	}
	return strings.Join(words, " ")
}

// Listing returns every path of a small lattice with its default score, one to a line and sorted.
func Listing(l *lattice.Lattice, withTimes bool) string {
	var listed []string
	scores := l.Scores(Scales(l), nil)
	for _, path := range lattest.Paths(l) {
		// The offset keeps halves, and zero, away from where rounding turns.
		listed = append(listed, fmt.Sprintf("%s = %.2f", show(l, path, withTimes), lattest.Sum(scores, path)+3e-4))
	}
	slices.Sort(listed)
	return strings.Join(listed, "\n")
}
