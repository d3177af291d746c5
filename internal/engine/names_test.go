package engine_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice"
)

func listedPipeline(t *testing.T, text string) *engine.Engine {
	model, err := engine.English()
	if err != nil {
		t.Fatal(err)
	}
	list, err := names.Parse(strings.NewReader(text), "list", model.Types())
	if err != nil {
		t.Fatal(err)
	}
	compiled, err := engine.NewNames(list, model, nil)
	if err != nil {
		t.Fatal(err)
	}
	return engine.New(engine.Config{Model: model, Names: compiled})
}

// timedWords gives each word one second.
func timedWords(words []string, transcript bool) *lattice.Lattice {
	b := lattice.Builder{Header: lattice.Header{Transcript: transcript}}
	b.AddNode(0)
	for i, word := range words {
		b.AddLink(lattice.Link{From: int32(i), To: b.AddNode(float64(i + 1)), Word: b.Word(word)})
	}
	l, _ := b.Build(0, int32(len(words)))
	return l
}

func TestNamesAreSpeltAsListed(t *testing.T) {
	p := listedPipeline(t, "U.N.\tORG\nAT&T\tORG\nRolls-Royce\tORG\nEl Niño\nnew york\tLOC\nUS\tLOC\nIT\n")
	for heard, want := range map[string]string{
		"the u. n. said so":            "the U.N. said so",
		"shares of a. t. and t. fell":  "shares of AT&T fell",
		"he joined rolls royce today":  "he joined Rolls-Royce today",
		"They blamed el nino.":         "They blamed El Niño.",
		"She left New York, he stayed": "She left New York, he stayed",
		"it was given to us":           "it was given to us",
	} {
		u, err := p.Decode(timedWords(strings.Fields(heard), true))
		if err != nil || strings.Join(u.Texts(), " ") != want {
			t.Errorf("got %q, %v; want %q", u.Texts(), err, want)
		}
	}
}

func TestListedNamesKeepAnUtteranceSound(t *testing.T) {
	p := listedPipeline(t, "Q.X.\tORG\nZorvath-Quill\tPER\nQuill Inc.\tORG\nZorvath\tLOC\nVell Q.X. Bay\nVell\tPER\n")
	words := strings.Fields(`q. x. Q.X. zorvath zorvath's Zorvath-Quill quill (quill inc. inc., vell vell, bay "bay" president the of iraq , 's`)
	rapid.Check(t, func(t *rapid.T) {
		heard := rapid.SliceOfN(rapid.SampledFrom(words), 1, 12).Draw(t, "words")
		u, err := p.Decode(timedWords(heard, rapid.Bool().Draw(t, "transcript")))
		if err != nil {
			t.Fatal(err)
		}
		end, written := 0.0, u.Texts()
		for _, word := range u.Words {
			if word.Start != end || word.End <= word.Start {
				t.Fatalf("the times of %+v have a gap or an overlap", u.Words)
			}
			end = word.End
		}
		for i, e := range u.Entities {
			if i > 0 && e.First <= u.Entities[i-1].Last || !strings.Contains(strings.Join(written[e.First:e.Last+1], " "), e.Text) ||
				e.Start != u.Words[e.First].Start || e.End != u.Words[e.Last].End {
				t.Fatalf("%+v does not agree with %q", u.Entities, written)
			}
		}
		if end != float64(len(heard)) || slices.ContainsFunc(u.Names, func(name engine.ListedName) bool {
			return !strings.Contains(strings.Join(written[name.First:name.Last+1], " "), name.Text)
		}) {
			t.Fatalf("%+v does not agree with %+v", u.Names, u.Words)
		}
	})
}
