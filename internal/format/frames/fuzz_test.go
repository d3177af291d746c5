package frames

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/tokens"
)

// FuzzRead gives any shape and numbers to a vocabulary of three tokens.
func FuzzRead(f *testing.F) {
	path := filepath.Join(f.TempDir(), "tokens.txt")
	if err := os.WriteFile(path, []byte("<blk> 0\na 1\nb 2\n"), 0o666); err != nil {
		f.Fatal(err)
	}
	half := "\x00\x00\x00\x3c\x00\x40"
	f.Add("2, 3", false, []byte(half+half))
	f.Add("2, 1, 3", true, []byte(half+half))
	f.Add("3, 2", false, []byte(half+half))
	f.Fuzz(func(t *testing.T, shape string, isFortran bool, values []byte) {
		vocabulary, err := tokens.Read(input.Opener{}, path, tokens.Choices{})
		if err != nil {
			t.Fatal(err)
		}
		order := map[bool]string{true: "True", false: "False"}[isFortran]
		header := fmt.Sprintf("{'descr': '<f2', 'fortran_order': %s, 'shape': (%.100s), }\n", order, shape)
		file := slices.Concat([]byte("\x93NUMPY\x01\x00"), []byte{byte(len(header)), byte(len(header) >> 8)}, []byte(header), values)
		stream, err := input.NewStream(bytes.NewReader(file), "x")
		if err != nil {
			t.Fatal(err)
		}
		defer stream.Close()
		for u, err := range Read(stream, Options{Vocabulary: vocabulary}) {
			switch {
			case err != nil && !strings.HasPrefix(err.Error(), "x:"):
				t.Errorf("%q does not name the file", err)
			case err == nil && len(u.Scores) > 0 && len(u.Scores)%len(u.Tokens) != 0:
				t.Errorf("%d scores are no rows of %d tokens", len(u.Scores), len(u.Tokens))
			}
		}
	})
}
