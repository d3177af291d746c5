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

func TestInterjectionsGoUnlessTheyAreNamesOrOfAnotherLanguage(t *testing.T) {
	for _, c := range []struct{ text, known, want string }{
		{"Okay, new uh york and Um Qasr. Um, yes", "the and okay new york qasr um uh yes", "new york and um qasr"},
		{"er kam um acht", "er kam um acht", "er kam um acht"},
	} {
		written, known := strings.Fields(c.text), func(word string) bool { return slices.Contains(strings.Fields(c.known), word) }
		var got []string
		for _, token := range WithoutInterjections(written, Normalise(written, known), known) {
			got = append(got, token.Text)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
