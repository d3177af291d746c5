package output

import (
	"bufio"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
)

var long = strings.Repeat("more than one buffer\n", 10_000)

func writing(text string) func(*bufio.Writer) error {
	return func(w *bufio.Writer) error {
		_, err := w.WriteString(text)
		return err
	}
}

func mustWrite(t *testing.T, path, text string) {
	t.Helper()
	if err := Write(path, writing(text)); err != nil {
		t.Fatal(err)
	}
}

// check compares a file's decoded content, and the number of files in the working directory.
func check(t *testing.T, path, want string, files int) {
	t.Helper()
	s, err := input.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if got, err := io.ReadAll(s); string(got) != want || err != nil {
		t.Errorf("%s holds %.20q, %v; want %.20q", path, got, err, want)
	}
	if entries, _ := os.ReadDir("."); len(entries) != files {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestTheNameChoosesTheCompression(t *testing.T) {
	for path, start := range map[string]string{"f.txt": "more", "f.gz": "\x1f\x8b", "f.zst": "\x28\xb5"} {
		t.Chdir(t.TempDir())
		mustWrite(t, path, long)
		check(t, path, long, 1)
		if raw, _ := os.ReadFile(path); !strings.HasPrefix(string(raw), start) {
			t.Errorf("%s begins %.4q", path, raw)
		}
	}
}

func TestNothingIsHalfWritten(t *testing.T) {
	failure := errors.New("bad input")
	for name, end := range map[string]func() error{
		"failure": func() error { return failure },
		"panic":   func() error { panic(failure) },
		"signal": func() error {
			RemoveUnfinished()
			check(t, "f", "old", 1)
			return failure
		},
	} {
		t.Chdir(t.TempDir())
		mustWrite(t, "f", "old")
		err := func() (err error) {
			defer func() {
				if cause, ok := recover().(error); ok {
					err = cause
				}
			}()
			return Write("f", func(w *bufio.Writer) error {
				w.WriteString(long)
				check(t, "f", "old", 2)
				return end()
			})
		}()
		if !errors.Is(err, failure) {
			t.Errorf("%s: got %v", name, err)
		}
		check(t, "f", "old", 1)
	}
}

func TestALinkAndAModeAreKept(t *testing.T) {
	t.Chdir(t.TempDir())
	mustWrite(t, "target", "old")
	if err := errors.Join(os.Chmod("target", 0o600), os.Symlink("target", "link")); err != nil {
		t.Skip(err)
	}
	mustWrite(t, "link", "new")
	check(t, "target", "new", 2)
	if info, err := os.Stat("target"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
}

func TestStandardOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	file, err := os.Create("out")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	defer func(stdout *os.File) { os.Stdout = stdout }(os.Stdout)
	os.Stdout = file
	mustWrite(t, "", "a")
	mustWrite(t, "-", "b")
	check(t, "out", "ab", 1)
}

func TestErrorsNameThePathThatWasGiven(t *testing.T) {
	dir := t.TempDir()
	paths := []string{filepath.Join(dir, "absent", "f"), dir, filepath.Join(dir, strings.Repeat("n", 300))}
	if _, err := os.Stat("/dev/full"); err == nil {
		paths = append(paths, "/dev/full")
	}
	for _, path := range paths {
		err := Write(path, writing(long))
		if err == nil || !strings.HasPrefix(err.Error(), path+": cannot write: ") || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("%.60s: got %.200v", path, err)
		}
	}
}
