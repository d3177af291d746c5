package draw_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/results/draw"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

type drawing func(io.Writer, *lattice.Lattice, draw.Options) error

func optionsFor(l *lattice.Lattice) draw.Options {
	scores := l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil)
	best, _ := l.Best(scores)
	return draw.Options{Posteriors: l.Posteriors(scores), Best: best, MinPosterior: draw.DefaultMinPosterior}
}

func render(t rapid.TB, write drawing, l *lattice.Lattice, options draw.Options) string {
	t.Helper()
	var picture bytes.Buffer
	if err := write(&picture, l, options); err != nil {
		t.Fatal(err)
	}
	return picture.String()
}

// texts returns what an SVG displays, and fails if it is not well formed.
func texts(t rapid.TB, svg string) (all []string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all
		}
		if element, ok := token.(xml.StartElement); ok && element.Name.Local == "text" {
			all = append(all, "")
			err = decoder.DecodeElement(&all[len(all)-1], &element)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

// pictures returns the texts of each kind of picture, with Graphviz to render the graphs.
func pictures(t *testing.T, l *lattice.Lattice, options draw.Options) map[string][]string {
	t.Helper()
	all, dir := map[string][]string{"SVG": texts(t, render(t, draw.SVG, l, options))}, t.TempDir()
	for name, write := range map[string]drawing{"DOT": draw.DOT, "unmerged": draw.UnmergedDOT} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(render(t, write, l, options)), 0o600); err != nil {
			t.Fatal(err)
		}
		all[name] = texts(t, testenv.Run(t, "graphviz", dir, "dot", "-Tsvg", name))
	}
	return all
}

// rivals makes a lattice in which each word is spoken with two endings, and each is half as likely as the last.
func rivals(t *testing.T, words ...string) *lattice.Lattice {
	t.Helper()
	b := lattice.Builder{Header: lattice.Header{ID: words[0], HasLM: true}}
	start, endings, end := b.AddNode(0), []int32{b.AddNode(0.4), b.AddNode(0.45)}, b.AddNode(0.5)
	for _, ending := range endings {
		for i, word := range words {
			b.AddLink(lattice.Link{From: start, To: ending, Word: b.Word(word), LM: -float32(i) * math.Ln2})
		}
		b.AddLink(lattice.Link{From: ending, To: end, Word: b.Word("<sil>")})
	}
	l, err := b.Build(start, end)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestOverlappingLinksMergeAndLimitsApply(t *testing.T) {
	l := rivals(t, "annan", "hannan", "anon")
	for _, c := range []struct {
		minPosterior float64
		maxWords     int
		entities     []draw.Entity
		want         []string
	}{
		{0, 0, nil, []string{"annan", "0.57", "hannan", "0.29", "anon", "0.14"}},
		{0.2, 0, nil, []string{"annan", "0.57", "hannan", "0.29"}},
		{0, 1, nil, []string{"annan", "0.57", "hannan", "0.29"}},
		{1, 0, []draw.Entity{{Type: "PER", Links: []int32{4}, Confidence: 0.9}}, []string{"PER 0.90", "annan", "0.57", "anon", "0.14"}},
	} {
		options := optionsFor(l)
		options.MinPosterior, options.MaxWords, options.Entities = c.minPosterior, c.maxWords, c.entities
		isTick := func(text string) bool { return strings.HasSuffix(text, " s") }
		if got := slices.DeleteFunc(texts(t, render(t, draw.SVG, l, options))[2:], isTick); !slices.Equal(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestWordsStayText(t *testing.T) {
	words := []string{`</text><b>x`, `"];x`, `a\N\`, "&lt;", "at&t", "%s", "北京", "bell\a\xff"}
	l := rivals(t, words...)
	options := optionsFor(l)
	options.MinPosterior, options.Entities = 0, []draw.Entity{{Type: `<"T">`, Links: options.Best}}
	for name, shown := range pictures(t, l, options) {
		for _, word := range append(words[:len(words)-1:len(words)-1], "bell\uFFFD\uFFFD", `<"T">`) {
			if !slices.ContainsFunc(shown, func(text string) bool { return strings.HasPrefix(text+" ", word+" ") }) {
				t.Errorf("%s: %q is not among %q", name, word, shown)
			}
		}
	}
}

func TestARealLatticeIsReadable(t *testing.T) {
	for l, err := range formats.Walk([]string{testenv.Root("testdata/lattices/annan-blair.slf")}, formats.Options{}) {
		if err != nil {
			t.Fatal(err)
		}
		for name, shown := range pictures(t, l, optionsFor(l)) {
			if all := strings.Join(shown, " "); len(shown) > 200 || !strings.Contains(all, " annan 0.") || !strings.Contains(all, " hannan 0.") {
				t.Errorf("%s: want both names among at most 200 texts, got %q", name, shown)
			}
		}
	}
}

func TestEveryLatticeShowsItsBestPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		if l.Times != nil { // with words of no length, and long pauses
			l.Times = slices.Sorted(slices.Values(
				rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.01, 1, 1e9}), l.NumNodes(), l.NumNodes()).Draw(t, "times")))
		}
		options := optionsFor(l)
		options.MinPosterior = 2
		svg := render(t, draw.SVG, l, options)
		got := slices.DeleteFunc(texts(t, svg), func(text string) bool { return !slices.Contains(lattest.Words, text) })
		if want := l.Spoken(options.Best); !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
			t.Fatalf("got %q, want %q", got, want)
		}
		options.MinPosterior = 0
		for _, write := range []drawing{draw.SVG, draw.DOT, draw.UnmergedDOT} {
			picture := render(t, write, l, options)
			if strings.Contains(picture, "NaN") || strings.Contains(picture, "Inf") || picture != render(t, write, l, options) {
				t.Fatalf("the picture has a bad number, or changes:\n%s", picture)
			}
		}
	})
}

func TestOptionsMustFitTheLattice(t *testing.T) {
	l := rivals(t, "word")
	stray := optionsFor(l)
	stray.Entities = []draw.Entity{{Links: []int32{99}}}
	for _, write := range []drawing{draw.SVG, draw.DOT, draw.UnmergedDOT} {
		if write(io.Discard, l, draw.Options{}) == nil || write(io.Discard, l, stray) == nil {
			t.Error("options for another lattice were accepted")
		}
	}
}
