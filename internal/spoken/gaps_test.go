package spoken

import (
	"slices"
	"strings"
	"testing"
)

func TestGapsLeaveOutTheDotsOfInitials(t *testing.T) {
	written := strings.Fields(`u. s. troops , Mr. Lee (Rome). Then`)
	tokens := Normalise(written, func(word string) bool { return slices.Contains(strings.Fields("u. s. troops mr lee rome then"), word) })
	if got, want := Gaps(written, tokens), []string{"", "", "", ",", "", "(", ")."}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
