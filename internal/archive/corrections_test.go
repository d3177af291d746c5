package archive

import (
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// TestCorrectionsAreFoundAndCanBeUndone makes random ones in real lattices.
func TestCorrectionsAreFoundAndCanBeUndone(t *testing.T) {
	a := build(t, func(w *Writer) { add(t, w, copies(1)...) })
	state := func() string {
		return asJSON(must(a.Transcript(t.Context(), "r0-1", Page{})), must(a.Entities(t.Context(), Filter{}, 99)), must(a.Search(t.Context(), Query{Text: "in the"})))
	}
	before := state()
	check(t, a.Edit(func(w *Writer) error {
		rapid.Check(t, func(r *rapid.T) {
			var made []int64
			for range 2 {
				u := rapid.SampledFrom(must(a.Transcript(t.Context(), "r0-1", Page{Limit: 4})).Utterances).Draw(r, "utterance")
				k := NewCorrection(OfWords)
				k.Recording, k.Utterance, k.Position = "r0-1", u.ID, rapid.IntRange(0, len(u.Words)-1).Draw(r, "position")
				k.Heard = Join(u.Words[k.Position:min(k.Position+rapid.IntRange(1, 3).Draw(r, "words"), len(u.Words))])
				k.To = rapid.SampledFrom([]string{"", "Zanzibar", "Port-of Zanzibar Town"}).Draw(r, "to")
				k.Remove = k.To == ""
				made = append(made, must(w.Correct(k)).ID)
				if k.To != "" && len(must(a.Search(t.Context(), Query{Text: k.To}))) == 0 {
					r.Fatalf("%v is not found", k)
				}
			}
			for _, id := range rapid.Permutation(made).Draw(r, "order") {
				must(w.Undo(id))
			}
		})
		return nil
	}))
	if after := state(); after != before {
		t.Errorf("undoing leaves\n%s\nin place of\n%s", after, before)
	}
}

func TestCorrectionsThatCannotBeMeantAreRefused(t *testing.T) {
	build(t, func(w *Writer) {
		for _, k := range []Correction{
			{Kind: OfWords, Heard: "a"}, {Kind: OfWords, Heard: "…", To: "b"}, {Kind: OfWords, Heard: "a", To: "\x1b"}, {Kind: "tune", Heard: "a", To: "b"},
			{Kind: OfName, Heard: "a", To: strings.Repeat("b", LongestCorrection+1)}, {Kind: OfName, Heard: "a", To: "b", Remove: true},
		} {
			k.At = unknown
			if _, err := w.Correct(k); !errors.Is(err, ErrCorrection) {
				t.Errorf("%.80v gives %v", k, err)
			}
		}
	})
}
