package input

import (
	"io"
	"strings"
	"testing"
)

// FuzzWalk tries layers of compression and tar archives.
func FuzzWalk(f *testing.F) {
	plain := archived(f, "a", "one", "sub/b.gz", gzipped("two"), "link@", "")
	for _, seed := range []string{plain, gzipped(plain), zstdPacked(archived(f, "inner.tar", plain)), "BZh91AY&SY\x00", "\xff\xfeo\x00n\x00"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		stream, err := NewStream(strings.NewReader(content), "x")
		if err != nil {
			return
		}
		walker{yield: func(s *Stream, err error) bool {
			if err != nil && !strings.HasPrefix(err.Error(), "x") {
				t.Errorf("%q does not name the file", err)
			}
			if err == nil {
				if strings.Contains("/"+s.Below+"/", "/../") {
					t.Errorf("the member %q lies outside its archive", s.Below)
				}
				_, _ = io.Copy(io.Discard, s) // it has only to end
			}
			return true
		}}.stream(stream, 0)
	})
}
