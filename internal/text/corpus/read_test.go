package corpus

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// readAll describes each sentence, or gives its error.
func readAll(source io.Reader) []string {
	var all []string
	for reader := NewReader(source, "dir/f.conll"); ; {
		s, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return all
		case err != nil:
			all = append(all, err.Error())
		default:
			all = append(all, fmt.Sprint(s.ID, " ", s.Words, s.Tags, s.Entities))
		}
	}
}

func check(t *testing.T, text string, want ...string) {
	t.Helper()
	if got := readAll(strings.NewReader(text)); !slices.Equal(got, want) {
		t.Errorf("%q\ngot  %q\nwant %q", text, got, want)
	}
}

func TestSchemes(t *testing.T) {
	for labels, want := range map[string]string{
		"B-PER I-PER B-PER O B-LOC":   "[{PER 0 2} {PER 2 3} {LOC 4 5}]",
		"I-PER I-PER B-PER O I-LOC":   "[{PER 0 2} {PER 2 3} {LOC 4 5}]",
		"B-PER E-PER S-PER O S-LOC":   "[{PER 0 2} {PER 2 3} {LOC 4 5}]",
		"B-PER L-PER U-PER O U-LOC":   "[{PER 0 2} {PER 2 3} {LOC 4 5}]",
		"I-PER I-PER I-LOC O I-LOC":   "[{PER 0 2} {LOC 2 3} {LOC 4 5}]",
		"B-a-b M-a-b E-a-b I-a-b B-人": "[{a-b 0 3} {a-b 3 4} {人 4 5}]",
	} {
		var text strings.Builder
		for label := range strings.FieldsSeq(labels) {
			text.WriteString("w " + label + "\n")
		}
		check(t, text.String(), "f-1 [w w w w w] [] "+want)
	}
}

func TestLayouts(t *testing.T) {
	check(t, "# id = u1\nin\tIN\tO\nnew york\tNNP\tB-LOC\n", "u1 [in new york] [IN NNP] [{LOC 1 2}]")
	check(t, "-DOCSTART- -X- O O\r\n\r\nin IN B-PP O\r\nperu NNP B-NP I-LOC\r\n", "f-1 [in peru] [IN NNP] [{LOC 1 2}]")
	check(t, "# sent_id = s1\n# text = in peru\n1\tin\tO\t-\t-\n2\tperu\tB-LOC\t-\tann\n", "s1 [in peru] [] [{LOC 1 2}]")
	check(t, "1\tO\n2\tO\n#\tO\n#tag\tB-ORG\n", "f-1 [1 2 # #tag] [] [{ORG 3 4}]")
	check(t, "# a comment\n# the letter O\nin O\nperu B-LOC\n", "f-1 [in peru] [] [{LOC 1 2}]")
	conllu := strings.ReplaceAll(`1-2 du _ _ _ _ _ _ _ _
1 de de ADP _ _ 3 case _ _
2 le le DET _ _ 3 det _ _
3 Mans Mans PROPN _ _ 0 root _ SpaceAfter=No|NE=U-LOC
`, " ", "\t")
	check(t, conllu, "f-1 [de le Mans] [ADP DET PROPN] [{LOC 2 3}]")
}

func TestSentenceBoundaries(t *testing.T) {
	check(t, "\n\na I-PER\n\n\n \t\nb I-PER", "f-1 [a] [] [{PER 0 1}]", "f-2 [b] [] [{PER 0 1}]")
	check(t, "# id = u1\na O\n# id = u2\n\nb O\n", "u1 [a] [] []", "u2 [b] [] []")
	check(t, "# id = u1\n\n# id = u2\n# id = u3\nb O\n\n# id = u4\n", "u1 [] [] []", "u2 [] [] []", "u3 [b] [] []", "u4 [] [] []")
	check(t, "# sent_id = s1\n# id = u1\na O\n", "u1 [a] [] []")
}

func TestABadRowCostsOnlyItsSentence(t *testing.T) {
	for row, want := range map[string]string{
		"b":           `the row "b" has 1 columns, and most have 3`,
		"b\tNN\tx\tO": `the row "b\tNN\tx\tO" has 4 columns, and most have 3`,
		"b\tNN\tPER":  `the label "PER" is not O, or a type after B-, I-, E- or S-`,
		"b\tNN\tB-":   `the label "B-" is not O, or a type after B-, I-, E- or S-`,
		"\xe9\tNN\tO": `"\xe9" is not UTF-8, and the file fits no one code page; name its encoding with --encoding`,
	} {
		check(t, "a\tDT\tO\n"+row+"\nc\tNN\tO\n\nd\tNN\tO\n", "dir/f.conll:2: "+want, "f-2 [d] [NN] []")
	}
}

func TestWhatIsNotACorpus(t *testing.T) {
	check(t, " \n", "dir/f.conll:1: the file is empty")
	for _, text := range []string{
		"one two\nthree four\n", "O say can you see", "say O can you see", "send an E-mail", "1 a b c d e f g h i", "\x00\x01",
		"utt 1 0.1 0.2 O 0.9\n",
	} {
		check(t, text, "dir/f.conll:1: not a labelled corpus: no column holds labels such as O, B-PER and I-PER")
	}
}

func TestAFailureToReadIsNotTheEnd(t *testing.T) {
	for text, want := range map[string][]string{
		"":             {"dir/f.conll:1: disk fault"},
		"a O\n\nb O\n": {"f-1 [a] [] []", "dir/f.conll:4: disk fault"},
	} {
		if got := readAll(io.MultiReader(strings.NewReader(text), iotest.ErrReader(errors.New("disk fault")))); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAllWarnsOfStrayInsideLabels(t *testing.T) {
	for text, want := range map[string]string{
		"a B-X\nb I-X\n":        "",
		"a B-X\nb I-Y\n":        "1 I- label follows no B- label, and opens an entity",
		"a B-X\nb I-Y\nc I-Z\n": "2 I- labels follow no B- label, and each opens an entity",
		"a I-X\nb O\nc I-Y\n":   "there is no B- label, so each run of I- labels is one entity, as in the IO scheme: 2 in all",
	} {
		path := filepath.Join(t.TempDir(), "f")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, err := range All(path, Options{Warn: func(warning string) { got += strings.TrimPrefix(warning, path+": ") }}) {
			if err != nil {
				t.Fatal(err)
			}
		}
		if got != want {
			t.Errorf("%q: the warning is %q", text, got)
		}
	}
}

// The counts are those of an awk script over each file.
func TestRealCorpora(t *testing.T) {
	type counts struct{ sentences, words, tags, entities int }
	for path, want := range map[string]counts{
		"news/dev.conll":             {600, 12576, 12576, 1366},
		"parliament/train.conll.zst": {3750, 98592, 98592, 4310},
		"written/wikigold.conll.txt": {1696, 39007, 0, 3558},
		"written/ewt-dev.iob2.zst":   {2001, 25149, 0, 966},
		"written/ewt-dev.conllu.zst": {2001, 25147, 25147, 0},
		"japanese/dev.bio.zst":       {507, 12287, 0, 795},
		"japanese/dev.conllu.zst":    {507, 12287, 12287, 795},
		"french/newspapers.bio.zst":  {11850, 205916, 0, 9836},
	} {
		var got counts
		for s, err := range All(testenv.Shared(t, "data/"+path), Options{Warn: func(string) {}}) {
			if err != nil {
				t.Fatal(err)
			}
			got = counts{got.sentences + 1, got.words + len(s.Words), got.tags + len(s.Tags), got.entities + len(s.Entities)}
		}
		if got != want {
			t.Errorf("%s: got %+v, want %+v", path, got, want)
		}
	}
}
