package lines

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"
)

func scanAll(s *Scanner) []string {
	var all []string
	for s.Scan() {
		all = append(all, string(s.Line()))
	}
	return all
}

func TestScanGivesBackTheLines(t *testing.T) {
	lengths := rapid.OneOf(rapid.IntRange(0, 5), rapid.IntRange(bufferSize-3, bufferSize+1), rapid.IntRange(0, 3*bufferSize))
	readers := []func(io.Reader) io.Reader{iotest.HalfReader, iotest.DataErrReader, func(r io.Reader) io.Reader { return r }}
	rapid.Check(t, func(t *rapid.T) {
		var want []string
		for i, length := range rapid.SliceOfN(lengths, 0, 8).Draw(t, "lengths") {
			want = append(want, strings.Repeat(string(rune('a'+i)), length))
		}
		want = append(want, "last")
		ending := rapid.SampledFrom([]string{"\n", "\r\n"}).Draw(t, "ending")
		text := strings.Join(want, ending) + rapid.SampledFrom([]string{"", ending}).Draw(t, "last ending")
		s := NewScanner(rapid.SampledFrom(readers).Draw(t, "reader")(strings.NewReader(text)), "f")
		if got := scanAll(s); !slices.Equal(got, want) || s.Number() != len(want) || !errors.Is(s.End(), io.EOF) || s.Scan() {
			t.Fatalf("got %d lines, want %d", len(got), len(want))
		}
	})
}

func TestUnread(t *testing.T) {
	s := NewScanner(strings.NewReader("a\nb\n"), "f")
	s.Scan()
	s.Unread()
	if got := scanAll(s); !slices.Equal(got, []string{"a", "b"}) || s.Errorf("bad").Error() != "f:2: bad" {
		t.Errorf("got %q and %v", got, s.Errorf("bad"))
	}
}

func TestAReadErrorDropsTheHalfLineAndIsGivenOnce(t *testing.T) {
	failure := errors.New("disk fault")
	for _, wrap := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.DataErrReader} {
		s := NewScanner(wrap(io.MultiReader(strings.NewReader("a\nb\nhal"), iotest.ErrReader(failure))), "f")
		got, err := scanAll(s), s.Err()
		if !slices.Equal(got, []string{"a", "b"}) || !errors.Is(err, failure) || err.Error() != "f:3: disk fault" {
			t.Errorf("got %q and %v", got, err)
		}
		if s.Scan() || s.Err() != nil {
			t.Error("the scanner goes on after its error")
		}
	}
}

type endless struct{}

func (endless) Read(into []byte) (int, error) {
	clear(into)
	return len(into), nil
}

func TestAnEndlessLineIsRefused(t *testing.T) {
	s := NewScanner(io.MultiReader(strings.NewReader("a\n"), endless{}), "f")
	if got, err := scanAll(s), s.Err(); len(got) != 1 || err == nil || err.Error() != "f:2: the line is past the limit of 64 MB" {
		t.Errorf("got %d lines and %v", len(got), err)
	}
}

func TestScanDoesNotAllocate(t *testing.T) {
	s := NewScanner(strings.NewReader(strings.Repeat("J=1 S=2 a=-3.5\n", 100_000)), "f")
	fields := make([][]byte, 3)
	if allocations := testing.AllocsPerRun(50_000, func() { s.Scan(); Fields(fields, s.Line()) }); allocations > 0 {
		t.Errorf("%v allocations a line", allocations)
	}
}
