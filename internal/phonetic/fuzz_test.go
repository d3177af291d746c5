package phonetic

import (
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/fst"
)

func FuzzDictionary(f *testing.F) {
	f.Add(";;; x\nREAD  R EH1 D\nREAD(1)  R IY1 D # now\n")
	f.Add("read 0.4 0.2 1.3 0.9 r_B iy_I d_E\n\\'EM [to read] 0.6 ah m sp\n")
	f.Fuzz(func(t *testing.T, text string) {
		d, err := Read(strings.NewReader(text), "dict")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "dict:") {
				t.Errorf("%q does not name the file", err)
			}
			return
		}
		sections := fst.Sections{}
		d.Store(sections)
		compiled, err := View(sections)
		if err != nil {
			t.Fatal(err)
		}
		if got, want := spelt(compiled, "dear", 3), spelt(d, "dear", 3); !slices.Equal(got, want) {
			t.Errorf("compiled, it says %q, and not %q", got, want)
		}
	})
}
