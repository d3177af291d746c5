package formats

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

func readAll(t ft.T, text string, options Options) (all []*lattice.Lattice) {
	for l, err := range Read(strings.NewReader(text), "x", options) {
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		all = append(all, l)
	}
	return all
}

func TestReadingWhatWasWritten(t *testing.T) {
	for _, format := range WriterNames() {
		if format == "htk" { // it changes the graph, and has its own test
			continue
		}
		t.Run(format, rapid.MakeCheck(func(t *rapid.T) {
			w, _ := NewWriter(format, Options{}, lattice.Settings{})
			want := rapid.SliceOfN(lattest.Lattices(), 1, 3).Draw(t, "lattices")
			var text strings.Builder
			for i, l := range want {
				l.ID = fmt.Sprint(100 + i)
				for node := range l.Times {
					l.Times[node] += float64(i)
				}
				ft.Equal(t, "error", w.Write(&text, l), nil)
			}
			got := readAll(t, text.String(), Options{Words: w.Words()})
			if len(got) != len(want) {
				t.Fatalf("read %d lattices from\n%s", len(got), &text)
			}
			for i, l := range want {
				ft.Equal(t, "paths", got[i].ID+ft.Listing(got[i], true), l.ID+ft.Listing(l, format != "openfst"))
			}
		}))
	}
}

func TestGivenTable(t *testing.T) {
	words, _ := symtab.Read(strings.NewReader("<eps> 0\ncafé 7\num 9\n"), "words.txt")
	options := Options{Words: words}
	for _, format := range []string{"kaldi", "kaldi-binary", "openfst"} {
		w, _ := NewWriter(format, options, lattice.Settings{})
		var text strings.Builder
		err := w.WriteAlone(&text, readAll(t, "<s> unlisted", options)[0])
		ft.Match(t, []string{fmt.Sprint(err) + text.String()}, `x:1: the word "unlisted" is not in the symbol table; add it, or leave out --words`)
		ft.Equal(t, "error", w.WriteAlone(&text, readAll(t, "<s> um [noise] café", options)[0]), nil)
		ft.Match(t, outcomes(Read(strings.NewReader(text.String()), "x"+w.Extension(), options)), "x: um café")
		ft.Equal(t, "made-up table", w.Words(), nil)
	}
}

func TestSettings(t *testing.T) {
	l, settings := readAll(t, smallSLF, Options{})[0], lattice.Settings{LMScale: new(2.0), WordPenalty: new(-3.0)}
	for format, want := range map[string]float64{"slf": -4, "openfst": -4, "kaldi": -0.2} {
		var text strings.Builder
		warnings := 0
		w, _ := NewWriter(format, Options{Warn: func(string) { warnings++ }}, settings)
		ft.Equal(t, "errors", [2]error{w.Write(&text, l), w.Write(&text, l)}, [2]error{})
		ft.Near(t, format, ft.Score(readAll(t, text.String(), Options{Words: w.Words()})[0]), want)
		ft.Equal(t, format+" warns once", warnings == 1, format == "kaldi")
	}
	_, err := NewWriter("wav", Options{}, settings)
	ft.Match(t, []string{fmt.Sprint(err)}, `"wav" is not a lattice format that is written…`)
}

func TestNumeralsStayWordsInOpenFst(t *testing.T) {
	w, _ := NewWriter("openfst", Options{}, lattice.Settings{})
	var text strings.Builder
	ft.Equal(t, "error", w.WriteAlone(&text, readAll(t, "9 1 1", Options{})[0]), nil)
	ft.Match(t, readText(text.String(), "x"), "x: 9 1 1")
}
