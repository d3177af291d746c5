package input

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	w.Write([]byte(text))
	w.Close()
	return packed.String()
}

func zstdPacked(text string) string {
	w, _ := zstd.NewWriter(nil)
	return string(w.EncodeAll([]byte(text), nil))
}

func bzipped(t *testing.T, text string) string {
	t.Helper()
	dir := t.TempDir()
	write(t, filepath.Join(dir, "f"), text)
	return testenv.Run(t, "bzip2", dir, "bzip2", "-c", "f")
}

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func decode(content string) (string, error) {
	s, err := NewStream(strings.NewReader(content), "f")
	if err != nil {
		return "", err
	}
	defer s.Close()
	text, err := io.ReadAll(s)
	return string(text), err
}

func numberedLines(count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "line %d of São Tomé\n", i*i)
	}
	return text.String()
}

func TestEveryFormGivesTheSameText(t *testing.T) {
	for _, text := range []string{"", numberedLines(2), numberedLines(20_000), "\n" + strings.Repeat("a", 1<<16-6) + " Tomé\n"} {
		for name, content := range map[string]string{
			"plain":                text,
			"gzip":                 gzipped(text),
			"two gzip members":     gzipped(text[:len(text)/2]) + gzipped(text[len(text)/2:]),
			"zstd":                 zstdPacked(text),
			"pzstd":                "\x50\x2a\x4d\x18\x04\x00\x00\x00size" + zstdPacked(text),
			"bzip2":                bzipped(t, text),
			"nested":               gzipped(zstdPacked(gzipped(text))),
			"byte-order mark":      "\ufeff" + text,
			"UTF-16LE":             utf16(text, unicode.LittleEndian, unicode.UseBOM),
			"UTF-16BE":             utf16(text, unicode.BigEndian, unicode.UseBOM),
			"UTF-16LE, no mark":    utf16(text, unicode.LittleEndian, unicode.IgnoreBOM),
			"UTF-16BE, no mark":    utf16(text, unicode.BigEndian, unicode.IgnoreBOM),
			"Windows-1252":         strings.NewReplacer("ã", "\xe3", "é", "\xe9").Replace(text),
			"loose accents":        norm.NFD.String(text),
			"carriage returns":     strings.ReplaceAll(text, "\n", "\r"),
			"all of them together": gzipped(utf16(strings.ReplaceAll(text, "\n", "\r"), unicode.BigEndian, unicode.UseBOM)),
		} {
			if got, err := decode(content); got != text || err != nil {
				t.Errorf("%s of %d bytes: got %d bytes, %v", name, len(text), len(got), err)
			}
		}
	}
}

func TestOtherBytesAreUntouched(t *testing.T) {
	for _, content := range []string{"a\r\nb\r\n", "BZh is not bzip2", "key \x00B\x04\r\x00\x00\x00\x01", "\x1f"} {
		if got, err := decode(content); got != content || err != nil {
			t.Errorf("%q: got %q, %v", content, got, err)
		}
	}
}

func TestDataThatIsCutShortFails(t *testing.T) {
	text := numberedLines(30)
	for name, packed := range map[string]string{"gzip": gzipped(text), "zstd": zstdPacked(text), "bzip2": bzipped(t, text)} {
		for size := 4; size < len(packed); size++ {
			if _, err := decode(packed[:size]); err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Errorf("%s cut to %d of %d bytes: got %v", name, size, len(packed), err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"\xfd7zXZ\x00": "f: xz compression is not read",
		"PK\x03\x04":   "f: zip archives are not read",
		gzipped(gzipped(gzipped(gzipped(gzipped("a"))))): "f: compression is nested past the limit of 4",
	} {
		if _, err := decode(content); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestPathIsSetOnlyForTheFilesOwnBytes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	for content, want := range map[string]string{"\x01\x02": path, gzipped("\x01\x02"): ""} {
		write(t, path, content)
		s, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		if s.Path != want || string(s.Head()) != "\x01\x02" {
			t.Errorf("%q: the path is %q and the head %q", content, s.Path, s.Head())
		}
		s.Close()
	}
}

func TestLookingAheadLosesNothing(t *testing.T) {
	long := strings.Repeat("word ", 50_000) + "\n"
	text := long + numberedLines(20_000)
	for _, limit := range []int{len(text) / 2, 2 * len(text)} {
		s, err := NewStream(strings.NewReader(gzipped(text)), "f")
		if err != nil {
			t.Fatal(err)
		}
		if got := s.WholeLines(limit); string(got) != long {
			t.Errorf("got %d bytes of whole lines, want %d", len(got), len(long))
		}
		if detached := s.Detach(limit); (detached != nil) != (limit > len(text)) {
			t.Errorf("the limit of %d is not kept", limit)
		} else if detached != nil {
			s.Close()
			s = detached
		}
		if _, err := decode(numberedLines(9000)); err != nil { // this takes any buffer that was given up
			t.Fatal(err)
		}
		if got, err := io.ReadAll(s); string(got) != text || err != nil {
			t.Errorf("got %d of %d bytes, %v", len(got), len(text), err)
		}
		s.Close()
	}
}

func TestABombIsRefused(t *testing.T) {
	s, err := NewStream(strings.NewReader(gzipped(strings.Repeat(zstdPacked(strings.Repeat("a b\n", 1<<20)), 10_000))), "f")
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if size, err := io.Copy(io.Discard, s); size > 2*freeSize || err == nil || !strings.Contains(err.Error(), "expands past the limit") {
		t.Errorf("got %d bytes, and %v", size, err)
	}
}
