package slf

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// A comment at the end of a line sends it to the general parser, and changes nothing else.
func TestQuickEqualsGeneral(t *testing.T) {
	number := rapid.OneOf(
		rapid.StringMatching(`-?[0-9]{1,4}\.[0-9]{1,9}`), rapid.StringMatching(`[0-9]\.[0-9]{1,5}e-0[0-9]`),
		rapid.StringMatching(`-?[0-9]{1,9}(\.[0-9]{0,16})?(e-?[0-9]{1,3})?`), rapid.StringMatching(`[-0-9.e]{0,4}`))
	word := rapid.StringMatching(`[a-c]{1,20}|[a'"\\é=!]{0,4}a`)
	blank := rapid.SampledFrom([]string{"\t", "\t", " ", "   ", " \t"})
	rapid.Check(t, func(t *rapid.T) {
		fields := func(letters string) (text string) {
			for _, letter := range letters {
				if value := number; rapid.IntRange(0, 3).Draw(t, "present") > 0 {
					if letter == 'W' {
						value = word
					}
					text += blank.Draw(t, "blank") + string(letter) + "=" + value.Draw(t, "value")
				}
			}
			return text + rapid.SampledFrom([]string{"", "", " "}).Draw(t, "trailing")
		}
		lines := []string{rapid.SampledFrom([]string{"", "base=10 acscale=0.5 tscale=2 "}).Draw(t, "header") + "N=3 L=3"}
		for node := range 3 {
			lines = append(lines, fmt.Sprintf("I=%d%s", node, fields("tWv")))
		}
		for link, ends := range [][2]int{{0, 1}, {1, 2}, {rapid.IntRange(0, 1).Draw(t, "from"), rapid.IntRange(2, 3).Draw(t, "to")}} {
			lines = append(lines, fmt.Sprintf("J=%d%sS=%d\tE=%d%s", link, blank.Draw(t, "blank"), ends[0], ends[1], fields("Walrp")))
		}
		read := func(ending string) string {
			l, err := NewReader(strings.NewReader(strings.Join(lines, ending)+ending), "x").Read()
			if err != nil {
				return err.Error()
			}
			return fmt.Sprint(l.Words, l.Times, l.Links, l.HasLM, l.HasPosteriors)
		}
		if quick, general := read(rapid.SampledFrom([]string{"\n", "\r\n"}).Draw(t, "ending")), read(" #\n"); quick != general {
			t.Fatalf("%q\nquick:   %s\ngeneral: %s", lines, quick, general)
		}
	})
}

// The assembly may stop sooner than its portable twin, but what both take they must read alike.
func TestScanNumbersEqualsItsTwin(t *testing.T) {
	common := rapid.StringMatching(`[aJ]=-?[0-9]{1,4}(\.[0-9]{0,6})?(e-0[0-9])?`)
	odd := rapid.StringMatching(`[a-cS@é]=?-?[0-9.]{0,17}(e-?[0-9]{1,3})?[x\x01é]?`)
	rapid.Check(t, func(t *rapid.T) {
		first := common.Draw(t, "first")
		line := first + rapid.StringMatching(`[ \t]{1,2}`).Draw(t, "blank") + odd.Draw(t, "second")
		var w window
		copy(w[:], line+"\n123")
		var got, want numbers
		place := scanNumbers(&w, 0, len(line), &got)
		if place < len(first) || scanNumbersPortably(&w, 0, place, &want) != place {
			t.Fatalf("%q: stopped at %d", line, place)
		}
		if got.present != want.present || got.values != want.values || got.notWhole&^want.notWhole != 0 {
			t.Fatalf("%q: got %v, want %v", line, got, want)
		}
	})
}
