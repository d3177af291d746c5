package spill

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestEqualsAMap(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	rapid.Check(t, func(t *rapid.T) {
		s, want := New(rapid.IntRange(1, 3000).Draw(t, "limit")), map[string][]string{}
		defer s.Close()
		text := rapid.StringMatching(`[ab\x00]{0,3}`)
		for range rapid.IntRange(0, 60).Draw(t, "records") {
			key, value := text.Draw(t, "key"), text.Draw(t, "value")
			s.Add(key, value)
			want[key] = slices.Compact(slices.Sorted(slices.Values(append(want[key], value))))
		}
		var keys []string
		joined := s.Cursor()
		for key, values := range s.Groups() {
			keys = append(keys, key)
			if !slices.Equal(values, want[key]) || len(key) == 2 && !slices.Equal(joined.Find(key), values) {
				t.Fatalf("%q: got %q, want %q", key, values, want[key])
			}
		}
		if !slices.Equal(keys, slices.Sorted(maps.Keys(want))) || s.Err() != nil {
			t.Fatalf("got the keys %q, and %v", keys, s.Err())
		}
	})
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v are left", left)
	}
}

func TestMissingFolderIsAnError(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	s := New(1)
	s.Add("a", "b")
	if s.Err() == nil || !strings.Contains(s.Err().Error(), "TMPDIR") {
		t.Errorf("got %v", s.Err())
	}
}
