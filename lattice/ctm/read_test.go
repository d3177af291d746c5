package ctm

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/format/transcript"
	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/lattice"
)

func reader(text string) *Reader { return NewReader(strings.NewReader(text), "x.ctm") }

func TestWordsKeepTheirTimesAndConfidence(t *testing.T) {
	l := ft.One(t, reader(";; comment\nr 1 0.5 0.25 One 0.5 \nr 1 1 0.5 a\\;b;tag 1.004\nr 1 1.4 0.2 overlap -nan\n"))
	ft.Equal(t, "words", ft.Timed(l), "One@0.50-0.75 a;b@1.00-1.50 overlap@1.40-1.60")
	ft.Equal(t, "confidence", l.Links[0].Posterior, 0.5)
	ft.Equal(t, "header", l.Header, lattice.Header{ID: "r", Recording: "r", Channel: "1", Source: "x.ctm:2", Transcript: true, HasPosteriors: true})
}

func TestChannelsAndSpeakersAreUtterances(t *testing.T) {
	ft.Expect(t, reader("r A 0 1 a\nr B 0 1 b\nr A 1 1 c\ns A 0 1 d\n"), "r-A: a c", "r-B: b", "s: d")
	const turns = "r 1 0 1 a 1 lex ann\nr 1 1 1 b 1 lex bob\n"
	ft.Expect(t, reader(turns), "r-0001: a", "r-0002: b")
	ft.Equal(t, "speaker", ft.All(t, reader(turns))[1].Speaker, "bob")
}

func TestAlternatives(t *testing.T) {
	l := ft.One(t, reader("r 1 0 1 a\nr 1 * * <ALT_BEGIN>\nr 1 1 1 b\nr 1 * * <ALT>\nr 1 1 1 @\nr 1 * * <ALT_END>\nr 1 2 1 c\n"))
	ft.Equal(t, "paths", ft.Listing(l, false), "a b c = 0.00\na c = 0.00")
}

func TestBadRowIsPlacedAndPassedOver(t *testing.T) {
	for row, want := range map[string]string{
		"r 1 1 1":             "x.ctm:2: the row has 4 fields…",
		"r 1 soon 1 b":        `x.ctm:2: "soon" is not a start time`,
		"r 1 1 -1 b":          `x.ctm:2: "-1" is not a duration`,
		"r 1 1 1 new york":    `x.ctm:2: "york" is not a confidence`,
		"r 1 1 1 caf\xe9":     `x.ctm:2: "caf\xe9" is not UTF-8…`,
		"r 1 * * <ALT>":       "x.ctm:2: <ALT> follows no <ALT_BEGIN>",
		"r 1 * * <ALT_BEGIN>": "x.ctm:2: <ALT_BEGIN> has no <ALT_END>",
	} {
		ft.Expect(t, reader("r 1 0 1 a\n"+row+"\nr 1 2 1 c\n"), want, "r: a c")
	}
}

func TestLongRecordingIsCutAtPausesAndNotHeldWhole(t *testing.T) {
	const words, sentence = 3 * transcript.MaxBuffered, 40
	var text strings.Builder
	for i := range words {
		fmt.Fprintf(&text, "r 1 %d 1 w%d\n", i+i/sentence, i%sentence)
	}
	source := strings.NewReader(text.String())
	r := NewReader(source, "x.ctm")
	first, err := r.Read()
	if err != nil || source.Len() < text.Len()/2 {
		t.Fatalf("the first utterance came with %d of %d bytes unread: %v", source.Len(), text.Len(), err)
	}
	all := append([]*lattice.Lattice{first}, ft.All(t, r)...)
	ft.Equal(t, "utterances", len(all), words/sentence)
	for i, l := range all {
		if text := ft.Words(l); l.ID != fmt.Sprintf("r-%04d", i+1) || !strings.HasPrefix(text, "w0 ") || !strings.HasSuffix(text, " w39") {
			t.Fatalf("utterance %d is %s: %s", i, l.ID, text)
		}
	}
}

func TestSamplesLoseNoWord(t *testing.T) {
	for _, path := range []string{"ctm/lvc_hyp.ctm", "ctm/lvc_hypc.ctm"} {
		text, _ := io.ReadAll(ft.Sample(t, path))
		ft.Equal(t, "detected", Detect(text), true)
		var got, want []string
		for line := range strings.Lines(string(text)) {
			if f := strings.Fields(line); len(f) >= 5 && f[0] != ";;" && f[2] != "*" && f[4] != "@" {
				var start float64
				_, _ = fmt.Sscan(f[2], &start)
				want = append(want, fmt.Sprint(f[0], f[1], start, untagged(f[4])))
			}
		}
		for _, l := range ft.All(t, reader(string(text))) {
			for _, link := range l.Links {
				if link.Word != 0 {
					got = append(got, fmt.Sprint(l.Recording, l.Channel, l.Times[link.From], l.Words[link.Word]))
				}
			}
		}
		slices.Sort(got)
		slices.Sort(want)
		if len(want) < 1000 || !slices.Equal(got, want) {
			t.Errorf("%s: the %d words read differ from the %d rows", path, len(got), len(want))
		}
	}
}
