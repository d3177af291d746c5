package engine

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lattice"
)

// Whatever is recovered from any lattice, entities stay apart and spell their words, and times run on.
func TestRecoveryKeepsAnUtteranceWhole(t *testing.T) {
	vocabulary := []string{"bush", "bash", "in", "iraq", "a", "rack", "paris", "pair", "is", "uh", "<unk>", "<sil>", "東京"}
	dictionary, err := phonetic.Open(saved(t, []byte("bush B UH SH\nbash B AE SH\nin IH N\niraq IH R AE K\na AH\nrack R AE K\n"+
		"paris P EH R IH S\npair P EH R\nis IH Z\nuh AH\n")))
	if err != nil {
		t.Fatal(err)
	}
	list, err := names.Parse(strings.NewReader("Bashin\tPER\nBush Irack\tPER\nParisa Rack\tLOC\nIn Paris In\nPairis & Bash\tORG\n"), "list", nil)
	if err != nil {
		t.Fatal(err)
	}
	model, err := English()
	if err != nil {
		t.Fatal(err)
	}
	model.Sounds = nil
	listed, _ := must(NewNames(list, model, nil)).WithSounds(dictionary)
	p := New(Config{Model: model, Names: listed, RecoveryThreshold: new(0.0)})
	recovered := 0
	rapid.Check(t, func(t *rapid.T) {
		var b lattice.Builder
		b.AddNode(0)
		size := int32(rapid.IntRange(1, 14).Draw(t, "size"))
		for from := range size {
			to := b.AddNode(float64(from + 1))
			for range rapid.IntRange(1, 2).Draw(t, "rivals") {
				b.AddLink(lattice.Link{From: from, To: to, Word: b.Word(rapid.SampledFrom(vocabulary).Draw(t, "word"))})
			}
		}
		l, err := b.Build(0, size)
		if err != nil {
			t.Fatal(err)
		}
		u, err := p.Decode(l)
		if err != nil {
			t.Fatal(err)
		}
		end := 0.0
		for _, word := range u.Words {
			if !(word.Start >= end && word.End > word.Start && word.Confidence >= 0 && word.Confidence <= 1) {
				t.Fatalf("the words are %+v", u.Words)
			}
			end = word.End
		}
		last := -1
		for _, e := range u.Entities {
			if e.First <= last || e.Start != u.Words[e.First].Start || e.End != u.Words[e.Last].End || e.Type == "" {
				t.Fatalf("%q has the entities %+v", u.Texts(), u.Entities)
			}
			last = e.Last
			if e.Heard != "" {
				recovered++
				if e.Text != strings.Join(u.Texts()[e.First:e.Last+1], " ") {
					t.Fatalf("%q has the entity %+v", u.Texts(), e)
				}
			}
		}
	})
	if recovered < 10 {
		t.Errorf("only %d names were recovered", recovered)
	}
}

func TestCorrectSharesTimesByPhonesAndKeepsAPossessive(t *testing.T) {
	u := &Utterance{}
	for i, text := range strings.Fields("paris and (mary lou eyes smith's) rome") {
		u.Words = append(u.Words, Word{Text: text, Start: float64(i), End: float64(i + 1), Confidence: 1})
	}
	u.Entities = []Entity{{Text: "paris"}, {Text: "and mary", First: 1, Last: 2}, {Text: "rome", First: 6, Last: 6}}
	*u = corrected(*u, []recovery.Match{{
		Entry: names.Entry{Text: "Marie Louise Smith", Type: "PER"}, First: 2, Last: 5, Probability: 0.75,
		Words: []recovery.MatchWord{{Heard: -1, Phones: 4}, {Heard: -1, Phones: 8}, {Heard: 5, Phones: 4}},
	}})
	var got []string
	for _, word := range u.Words[2:5] {
		got = append(got, fmt.Sprintf("%s %g-%g %g", word.Text, word.Start, word.End, word.Confidence))
	}
	for _, e := range u.Entities {
		got = append(got, fmt.Sprintf("%s %d-%d %s", e.Text, e.First, e.Last, e.Heard))
	}
	want := []string{
		"(Marie 2-3 0.75", "Louise 3-5 0.75", "Smith's) 5-6 1",
		"paris 0-0 ", "Marie Louise Smith's 2-4 (mary lou eyes smith's)", "rome 5-5 ",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
