package testkit

import (
	"bytes"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lm"
)

var compiledFiles = []string{"combined.model.zst", "svm.model.zst", "tagged.model.zst", "words.lm", "letters.dict.zst"}

func open(name, path string) (io.Closer, error) {
	switch {
	case strings.Contains(name, ".model"):
		return pipeline.OpenModel(path)
	case strings.Contains(name, ".lm"):
		return lm.Open(path)
	}
	return names.OpenDictionary(path)
}

func stored(t testing.TB, name string) []byte {
	t.Helper()
	stream, err := input.Open(testenv.Root("testdata/v1/" + name))
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Close()
	data, err := io.ReadAll(stream)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// damage overwrites some bytes, or with no junk cuts the data short.
func damage(data []byte, at uint32, junk []byte) []byte {
	data = slices.Clone(data)
	at %= uint32(len(data) + 1)
	if copy(data[at:], junk) == 0 {
		return data[:at]
	}
	return data
}

// FuzzCompiledFiles damages a file, which must be refused. It then damages one section behind a right checksum, as a
// faulty writer might. That may open, since opening does not visit the arrays, but opening must not crash.
func FuzzCompiledFiles(f *testing.F) {
	var files [][]byte
	for i, name := range compiledFiles {
		files = append(files, stored(f, name))
		for section := range uint8(12) {
			f.Add(uint8(i), section, uint32(section)*4, []byte{0xff, 1})
			f.Add(uint8(i), section, uint32(section), []byte{})
		}
	}
	f.Fuzz(func(t *testing.T, which, section uint8, at uint32, junk []byte) {
		name, whole, path := compiledFiles[int(which)%len(files)], files[int(which)%len(files)], filepath.Join(t.TempDir(), "file")
		opens := func(data []byte) bool {
			if err := os.WriteFile(path, data, 0o666); err != nil {
				t.Fatal(err)
			}
			opened, err := open(name, path)
			if err != nil && !strings.HasPrefix(err.Error(), path) {
				t.Errorf("%q does not name the file", err)
			}
			return err == nil && opened.Close() == nil
		}
		if damaged := damage(whole, at, junk); opens(damaged) != bytes.Equal(damaged, whole) {
			t.Errorf("%s is misjudged after damage at %d", name, at)
		}
		file, err := fst.ViewFile(whole)
		if err != nil {
			t.Fatal(err)
		}
		chosen := slices.Sorted(maps.Keys(file.Sections))[int(section)%len(file.Sections)]
		file.Sections[chosen] = damage(file.Sections[chosen], at, junk)
		var rewritten bytes.Buffer
		if _, err := file.WriteTo(&rewritten); err != nil {
			t.Fatal(err)
		}
		opens(rewritten.Bytes())
	})
}
