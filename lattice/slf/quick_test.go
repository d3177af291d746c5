package slf

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// padding keeps lines clear of the end of the text, which the assembly leaves alone.
var padding = strings.Repeat("#", 100)

// A comment at the end of a line sends it to the general parser, and changes nothing else.
func TestQuickEqualsGeneral(t *testing.T) {
	number := rapid.OneOf(
		rapid.StringMatching(`-?[0-9]{1,4}\.[0-9]{1,9}`), rapid.StringMatching(`[0-9]\.[0-9]{1,5}e-0[0-9]`),
		rapid.StringMatching(`-?[0-9]{1,9}(\.[0-9]{0,16})?(e-?[0-9]{1,3})?`), rapid.StringMatching(`[-0-9.e]{0,4}`))
	word := rapid.StringMatching(`[a-c]{1,40}|[a'"\\é=!]{0,4}a`)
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
			lines = append(lines, fmt.Sprintf("I=%d%s", node, fields("tWval")))
		}
		for link, ends := range [][2]int{{0, 1}, {1, 2}, {rapid.IntRange(0, 1).Draw(t, "from"), rapid.IntRange(2, 3).Draw(t, "to")}} {
			lines = append(lines, fmt.Sprintf("J=%d%sS=%d\tE=%d%s", link, blank.Draw(t, "blank"), ends[0], ends[1], fields("Walrp")))
		}
		read := func(ending string) string {
			l, err := NewReader(strings.NewReader(strings.Join(lines, ending)+ending+padding), "x").Read()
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
func TestScanRowsEqualsItsTwin(t *testing.T) {
	const common = `[IJ]=[0-9]{1,8}([ \t]{1,70}a=-?[0-9]{1,4}(\.[0-9]{0,6})?(e-0[0-9])?)?( W=[a-cé][a-c']{0,20})?[ \t]{0,70}\r?\n`
	const odd = `[IJJa]=[0-9]{0,10}( S=[0-9.]{0,2}[0-9]{0,8}\tE=[0-9]{0,9}x?)?([ \t]{1,30}[alpSEW#é]=?-?[0-9.]{0,17}(e-?[0-9]{1,3})?[x\x01é\\\r]?){0,4}\n`
	rapid.Check(t, func(t *rapid.T) {
		text := []byte(rapid.StringMatching(common).Draw(t, "first") + rapid.StringMatching(odd).Draw(t, "second") + padding)
		var got, want [3]row
		count := scanRows(text, got[:])
		if count == 0 || scanRowsPortably(text, want[:]) < count || !slices.EqualFunc(got[:count], want[:count], sameRow) {
			t.Fatalf("%q: got %v, want %v", text, got[:count], want)
		}
	})
}

func FuzzRows(f *testing.F) {
	f.Add("J=0\tS=1\tE=0\ta=-12.500000\tp=2.5e-05\nI=12   t=0.25  W=café" + strings.Repeat(" ", 60) + "v=1\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		var got, want [4]row
		count := scanRows([]byte(text+padding), got[:])
		if scanRowsPortably([]byte(text+padding), want[:]) < count || !slices.EqualFunc(got[:count], want[:count], sameRow) {
			t.Fatalf("got %v, want %v", got[:count], want)
		}
	})
}

func sameRow(a, b row) bool {
	for field := range fieldI {
		if field != noField && a.has(field) && math.Float64bits(a.decimals[field]) != math.Float64bits(b.decimals[field]) {
			return false
		}
	}
	a.decimals, a.divisors = b.decimals, b.divisors
	return a == b
}
