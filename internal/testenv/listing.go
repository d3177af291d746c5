package testenv

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// KeepsListing compares lines with the file that lists what users may rely on. With LATTENT_EXTEND=1 it adds the new
// lines to that file. It never takes one out.
func KeepsListing(t *testing.T, path string, lines []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range listed {
		if !slices.Contains(lines, line) {
			t.Errorf("gone or changed, which breaks users' programs: %s", line)
		}
	}
	if os.Getenv("LATTENT_EXTEND") != "" {
		all := slices.Compact(slices.Sorted(slices.Values(append(listed, lines...))))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range lines {
		if !slices.Contains(listed, line) {
			t.Errorf("new; if it can be kept for good, add it to %s with LATTENT_EXTEND=1: %s", path, line)
		}
	}
}
