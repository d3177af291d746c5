package spoken

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzNormalise(f *testing.F) {
	f.Add("Mr. O'Neill paid $1,200.50 (3.5%) on 21st Jan. 1999, at 10:30pm in the U.S.", true)
	f.Add("東京 ½ -7 1990s B-52's £3m 1/2 2008-09 don't", false)
	f.Fuzz(func(t *testing.T, text string, knowsWords bool) {
		if !utf8.ValidString(text) { // which every reader refuses
			return
		}
		known := func(word string) bool { return knowsWords && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz") == "" }
		words, last := strings.Fields(text), 0
		tokens := Normalise(words, known)
		for _, token := range tokens {
			if token.Text == "" || !utf8.ValidString(token.Text) || token.Source < last || token.Source >= len(words) {
				t.Fatalf("%q gives %+v", words, tokens)
			}
			last = token.Source
		}
		if gaps := Gaps(words, tokens); len(gaps) < len(tokens) {
			t.Errorf("%d tokens have %d gaps", len(tokens), len(gaps))
		}
		WithoutInterjections(words, tokens, known)
		NameForms(text, known)
	})
}
