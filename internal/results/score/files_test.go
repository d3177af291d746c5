package score

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/text/metrics"
)

// inFolder writes files, given as name and content in turn, to a new working directory.
func inFolder(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.Clean(files[i]), []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// mustScore scores the file "hyp".
func mustScore(t *testing.T, reference string, options Options) *Report {
	t.Helper()
	report, err := Files(reference, "hyp", options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

const (
	labelled = "# id = a\nkofi\tB-PER\nannan\tI-PER\nspoke\tO\n\n# id = b\nin\tO\nghana\tB-LOC\n"
	decoded  = `{"id":"a","words":[{"word":"Kofi"},{"word":"Annan"}],"entities":[{"type":"PER","text":"Kofi Annan"}]}
{"id":"b","words":[{"word":"in"},{"word":"gone"},{"word":"a"}],"entities":[{"type":"LOC","text":"gone"}]}
`
)

func TestEveryFormatGivesTheSameWords(t *testing.T) {
	references := []string{labelled, "kofi annan spoke (a)\nin ghana (b)\n", "a kofi annan spoke\r\nb in ghana"}
	hypotheses := []string{
		decoded, "in gone a (b -1234)\nKOFI ANNAN (a)\n", "a kofi annan\nb in gone a\n",
		"# id = a\nkofi O\nannan O\n\n# id = b\nin O\ngone O\na O\n",
		";; comment\na 1 0.0 0.5 kofi\na 1 0.5 0.5 annan 0.9\nb 1 0 1 in\nb 1 1 1 gone\nb 1 2 1 a\n",
	}
	for i, reference := range references {
		for j, hypothesis := range hypotheses {
			inFolder(t, "ref", reference, "hyp", hypothesis)
			r := mustScore(t, "ref", Options{})
			if r.Words != tally(3, 1, 1, 1) || r.HasEntities != (i == 0 && j%3 == 0) || r.Warnings != nil {
				t.Errorf("%q against %q: %+v, %v, %v", hypothesis, reference, r.Words, r.HasEntities, r.Warnings)
			}
		}
	}
}

func TestFormatsThatLookAlike(t *testing.T) {
	long := strings.Repeat("word ", 20_000)
	for content, want := range map[string]metrics.Utterance{
		"u1 4 0 7 7 2":                   {ID: "u1", Words: []string{"4", "0", "7", "7", "2"}},
		"u1 send an E-mail":              {ID: "u1", Words: []string{"send", "an", "e-mail"}},
		"u1 O say can":                   {ID: "u1", Words: []string{"o", "say", "can"}},
		"call 1 0.5 0.2 7 0.93":          {ID: "call", Words: []string{"7"}},
		"call 1 1001 0.5 2.0 <o,f> (uh)": {ID: "call-1-1001-0.5", Words: []string{"uh"}},
		"{ a / b } and/or {c/@} (u1)":    {ID: "u1", Words: []string{"a", "and/or", "c"}},
		long + "(u1)":                    {ID: "u1", Words: strings.Fields(long)},
	} {
		inFolder(t, "ref", content)
		if got, err := ReadReference(input.Opener{}, "ref"); err != nil || !reflect.DeepEqual(got, []metrics.Utterance{want}) {
			t.Errorf("%.60q: got %.5v, %v", content, got, err)
		}
	}
}

func TestEntitiesAreFoundAmongTheWords(t *testing.T) {
	const words = `{"id":"a","words":[{"word":"Chad","start":0,"end":1},{"word":"chad,","start":1,"end":2}],"entities":`
	for entity, correct := range map[string]int{
		`"text":"Chad","first_word":1,"last_word":1`: 1, `"text":"Chad","start":1`: 1, `"text":"Chad"`: 0,
	} {
		inFolder(t, "ref", "# id = a\nchad O\nchad B-LOC\n", "hyp", words+`[{"type":"LOC",`+entity+`}]}`)
		if r := mustScore(t, "ref", Options{}); r.Slots.Correct != correct || r.F1() != 100 {
			t.Errorf("%s: %+v", entity, r.Counts)
		}
	}
}

func TestPiecesAreJoinedInOrder(t *testing.T) {
	inFolder(t, "ref", "# id = call\nin O\nnew B-LOC\nyork I-LOC\n", "hyp",
		`{"id":"call-10000","words":[{"word":"new"},{"word":"york"}],"entities":[{"type":"LOC","text":"new york"}]}
		{"id":"call-9999","words":[{"word":"in"}]}`)
	if r := mustScore(t, "ref", Options{}); r.WER() != 0 || r.Slots != tally(1, 0, 0, 0) || r.Warnings != nil {
		t.Errorf("%+v, %v", r.Counts, r.Warnings)
	}
}

func TestIDsThatDoNotMatch(t *testing.T) {
	inFolder(t, "ref", "a one two\nb three\n", "hyp", "a one two\nc four\n")
	r := mustScore(t, "ref", Options{})
	want := []string{
		`hyp: no hypothesis for 1 of 2 utterances, such as "b"; counted as empty`,
		`hyp: no reference for 1 of the hypotheses, such as "c"; left out`,
	}
	if r.Words != tally(2, 0, 1, 0) || !reflect.DeepEqual(r.Warnings, want) {
		t.Errorf("%+v, %q", r.Words, r.Warnings)
	}
	if r := mustScore(t, "ref", Options{OnlyDecoded: true}); r.Words != tally(2, 0, 0, 0) || r.Utterances != 1 {
		t.Errorf("only those decoded: %+v", r.Counts)
	}
}

func TestJSONAgainstSTM(t *testing.T) {
	inFolder(t, "ref", "call A ann 0 2 good day\ncall A bob 2 4 hello\n", "hyp",
		`{"id":"y","recording":"call","words":[{"word":"day","start":1,"end":2},{"word":"hello","start":2,"end":3}]}
		{"id":"x","recording":"call","channel":"a","words":[{"word":"good","start":0,"end":1}]}`)
	if r := mustScore(t, "ref", Options{}); r.Words != tally(3, 0, 0, 0) || r.Utterances != 2 {
		t.Errorf("%+v", r.Counts)
	}
}

func TestBadInput(t *testing.T) {
	const ctm, stm = "a 1 0.0 0.5 one\na 1 0.5 0.5 two\n", "a 1 ann 0.0 1.0 one\na 1 ann 1.0 2.0 two\n"
	for _, c := range [][3]string{
		{"a one", "", "hyp: there are no utterances to score"},
		{"a", "a one", "ref: the utterances to score have no words"},
		{"a one", "b one", `hyp: no id matches the reference: the first is "b", and the first in ref is "a"`},
		{"a one\na two", "a one", `ref:2: the id "a" was already used at ref:1`},
		{"a one", "\x00\x01\x02\x03", "hyp: the file is not text"},
		{"a xY\xf7\xd7z\x81", "a one", `ref:1: "xY\xf7\xd7z\x81" is not UTF-8`},
		{"one (a)\ntwo (b)\nthree", "a one", "ref:3: the line does not end with an id"},
		{"{ one / two (a)", "a one", "ref:1: a { has no }"},
		{"one } (a)", "a one", "ref:1: a } closes no {"},
		{strings.Repeat("{ ", 21) + "(a)", "a one", "ref:1: alternatives are nested past the limit"},
		{"a" + strings.Repeat(" x", 100_001), "a one", "ref:1: 100001 words are past the limit of 100000"},
		{labelled + "oops\n", decoded, `ref:9: the row "oops" has 1 columns`},
		{"a one", decoded + `{"id":"c","wor`, "hyp:3: the line is not one JSON object"},
		{"a one", `[{"id":"a"}]`, "hyp:1: the line is a JSON array"},
		{"a one", `{"id":7}`, `hyp:1: "id" cannot be a JSON number`},
		{"a one", decoded + `{"text":"one"}`, `hyp:3: the object has no "id"`},
		{"a one", decoded + `{"id":"c","words":[{"text":"one"}]}`, `hyp:3: word 1 has no "word"`},
		{"a one", `{"id":"a","entities":[{"type":"PER"}]}`, `hyp:1: entity 1 has no "text"`},
		{"a one", `{"id":"a","entities":[{"type":"PER","first_word":0,"last_word":0}]}`, "hyp:1: entity 1 runs from word 0"},
		{"a one", ctm + "a 1 1.0", "hyp:3: the row has 3 fields"},
		{"a one", ctm + "a 1 1.0 NaN three", `hyp:3: "NaN" is not a duration`},
		{"a one", ctm + "a 1 * * <ALT_BEGIN>", "hyp:3: <ALT_BEGIN> has no <ALT_END>"},
		{"a one", ctm + "a 1 * * <ALT>", "hyp:3: <ALT> follows no <ALT_BEGIN>"},
		{"a one", stm, "hyp: STM is a format for the reference"},
		{stm + "a 1 ann 3.0 2.5 three", ctm, "ref:3: the segment ends at 2.5, before it starts at 3.0"},
		{stm + "a 1 ann", ctm, "ref:3: an STM line begins with"},
		{stm, "a one two", "hyp:1: the words have no times"},
		{stm, "a B 0.0 0.5 one", `hyp: no id matches the reference: the first is "a channel B", and the first in ref is "a channel 1"`},
	} {
		inFolder(t, "ref", c[0], "hyp", c[1])
		if _, err := Files("ref", "hyp", Options{}); err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

func TestTextReport(t *testing.T) {
	inFolder(t, "ref", labelled, "hyp", decoded)
	var got strings.Builder
	if err := mustScore(t, "ref", Options{}).WriteText(&got); err != nil {
		t.Fatal(err)
	}
	const want = `word error rate   60.00 [33.33, 100.00]
slot error rate   50.00 [ 0.00, 100.00]
precision         50.00 [ 0.00, 100.00]
recall            50.00 [ 0.00, 100.00]
F1                50.00 [ 0.00, 100.00]

                  reference   correct   substituted   deleted   inserted
words                     5         3             1         1          1
slots                     2         1             1         0          0

                  reference   found   correct                 precision                    recall                        F1
LOC                       1       1         0       0.00 [ 0.00,  0.00]       0.00 [ 0.00,  0.00]       0.00 [ 0.00,  0.00]
PER                       1       1         1   100.00 [100.00, 100.00]   100.00 [100.00, 100.00]   100.00 [100.00, 100.00]

Percentages, with 95% bootstrap intervals over 2 utterances.
`
	if got.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &got, want)
	}
}

func TestJSONReportWithABaseline(t *testing.T) {
	inFolder(t, "ref", "a one two\nb three four\n", "hyp", "a one two\nb three four\n", "old", "a one\nb three\n")
	var text, got bytes.Buffer
	if err := mustScore(t, "ref", Options{Baseline: "old"}).WriteJSON(&text); err != nil {
		t.Fatal(err)
	}
	const want = `{"baseline":{"wer":50.00,"wer_interval":[50.00,50.00]},` +
		`"difference":{"wer":-50.00,"wer_interval":[-50.00,-50.00]},"utterances":2,"wer":0.00,"wer_interval":[0.00,0.00],` +
		`"without_hypothesis":0,"without_reference":0,` +
		`"words":{"correct":4,"deletions":0,"insertions":0,"reference":4,"substitutions":0}}`
	if err := json.Compact(&got, text.Bytes()); err != nil || got.String() != want {
		t.Errorf("got %s, %v", &text, err)
	}
}
