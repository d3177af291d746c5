package mlf

import (
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

func reader(text string) *Reader { return NewReader(strings.NewReader("#!MLF!#\n"+text), "x.mlf") }

func TestLabels(t *testing.T) {
	for labels, want := range map[string]string{
		"\\'em\n20\n\"new york\"\nsp\ncaf\\303\\251\n":                                                     "'em 20 new york café = 0.00",
		"0 1000000 sil -50.5\n1000000 3000000 20 -99\n4000000 5000000 infinity -80\n":                      "20@0.10-0.30 infinity@0.40-0.50 = 0.00",
		"0 1000000 g -9 go -2\n1000000 3000000 ow -9\n3000000 4000000 sp -1\n4000000 5000000 ay -9 I -3\n": "go@0.00-0.30 I@0.40-0.50 = 0.00",
		"0 1000000 a -30\n///\n0 500000 b -10\n500000 1000000 c -10\n":                                     "a@0.00-0.10 = -3.00\nb@0.00-0.05 c@0.05-0.10 = -2.00",
		"z\n///\na\n": "a = -0.10\nz = 0.00",
		"":            " = 0.00",
	} {
		l := ft.One(t, reader("\"*/u.rec\"\n"+labels+".\n"))
		ft.Equal(t, labels, l.ID+" "+ft.Listing(l, true), "u "+want)
		ft.Equal(t, "has confidences", l.HasPosteriors, false)
	}
}

func TestScoresFromZeroToOneAreConfidences(t *testing.T) {
	l := ft.One(t, reader("\"u.rec\"\n0 100000 a 0.25\n.\n"))
	if !l.Transcript || !l.HasPosteriors || l.Links[0].Posterior != 0.25 {
		t.Errorf("%+v", l)
	}
}

func TestBadEntryIsPlacedAndPassedOver(t *testing.T) {
	for entry, want := range map[string]string{
		"\"*\" -> \"/labels\"\n":   "x.mlf:2: an entry that points to a folder…",
		"\"u.lab\"\n9 5 a\n.\n":    "x.mlf:3: the label ends before it starts",
		"\"u.lab\"\ncaf\\201\n.\n": `x.mlf:3: "caf\x81" is not UTF-8…`,
		"\"u.lab\"\na\n":           "x.mlf:4: the entry before this one lacks…",
	} {
		ft.Expect(t, reader(entry+"\"v.lab\"\nfine\n.\n"), want, "v: fine")
	}
	ft.Expect(t, reader("\"u.lab\"\na\n"), "x.mlf:3: the entry is cut short…")
}
