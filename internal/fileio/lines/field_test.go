package lines

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var numberLike = rapid.OneOf(
	rapid.StringMatching(`-?[0-9]{0,9}\.?[0-9]{0,9}(e-[0-9]{1,2})?`),
	rapid.StringMatching(`[-+]?[0-9]{0,22}\.?[0-9]{0,22}([eE][-+]?[0-9]{0,4})?`),
	rapid.StringMatching(`[-+.0-9e x]{0,8}`),
	rapid.SampledFrom([]string{"inf", "-Infinity", "NaN", "-0", "1e999", "2147483647", "2147483648"}),
)

func TestFloatEqualsStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, text := range rapid.SliceOfN(numberLike, 50, 50).Draw(t, "texts") {
			want, err := strconv.ParseFloat(text, 64)
			got, ok := Float([]byte(text))
			if ok != (err == nil && !math.IsNaN(want)) || ok && math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("Float(%q) = %v, %v; strconv gives %v, %v", text, got, ok, want, err)
			}
			if got, size := LeadingDecimal([]byte(text + " 1")); size > 0 {
				if want, err := strconv.ParseFloat(text[:size], 64); err != nil || got != want {
					t.Fatalf("LeadingDecimal(%q) = %v, %d; strconv gives %v, %v", text, got, size, want, err)
				}
			}
		}
	})
}

func TestIndexEqualsStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		for _, text := range rapid.SliceOfN(rapid.OneOf(numberLike, rapid.StringMatching(`[0-9]{1,25}`)), 50, 50).Draw(t, "texts") {
			want, err := strconv.ParseUint(text, 10, 31)
			if got, ok := Index([]byte(text)); ok != (err == nil) || ok && uint64(got) != want {
				t.Fatalf("Index(%q) = %v, %v; strconv gives %v, %v", text, got, ok, want, err)
			}
		}
	})
}

func TestFieldsSplitAtBlanksAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching("[ \ta\u00a0\u3000à]{0,20}").Draw(t, "text")
		want := bytes.FieldsFunc([]byte(text), func(r rune) bool { return r == ' ' || r == '\t' })
		if got := Fields(nil, []byte(text)); !slices.EqualFunc(got, want, bytes.Equal) {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func TestCheckUTF8NamesTheWord(t *testing.T) {
	if err := CheckUTF8([]byte("un café noir")); err != nil {
		t.Error(err)
	}
	if err := CheckUTF8([]byte("un caf\xe9 noir")); err == nil || !strings.HasPrefix(err.Error(), `"caf\xe9" is not UTF-8`) {
		t.Errorf("got %v", err)
	}
}

func TestQuoteCutsBetweenCharacters(t *testing.T) {
	if got, want := Quote("\n"+strings.Repeat("é", 50)), `"\n`+strings.Repeat("é", 29)+`"…`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
