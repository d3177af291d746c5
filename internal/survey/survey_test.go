package survey

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

var samples = []struct {
	name, content string
	kind          Kind
	says          string
}{
	{"a.srt", "1\n00:00:01,000 --> 00:00:03,000\nHello from Oslo.\n", speech, "SRT captions\n  holds  1 utterance, 3 words, 2.0 s\n  keeps  words, times\n"},
	{"a.vtt", "WEBVTT\n\n00:01.000 --> 00:03.000\n<v Ada>Hello there.\n", speech, "keeps  words, times, speakers\n"},
	{"a.ctm", "rec 1 0.0 0.5 hello 0.9\nrec 1 0.5 0.5 oslo 0.4\n", speech, "keeps  words, times, confidences\n  lacks  speakers, alternatives"},
	{"a.json", `{"language":"de","segments":[{"start":0,"end":1,"text":"Guten Tag"}]}`, speech, "knows only English"},
	{"a.txt", "the talks opened in oslo\nThey ended in Bern.\n", speech, "plain text\n  holds  2 utterances, 9 words"},
	{"a.fst.txt", "0 1 hello hello\n0 1 yellow yellow 2\n1\n", speech, "alternatives, scores"},
	{"g.fst.txt", "0 0 hello hello\n0 1 oslo oslo\n1\n", transducer, "it is no lattice"},
	{"a.ark", "utt\n0 1 5 1,2,\n1\n\n", speech, "name its symbol table"},
	{"a.arpa", "\\data\\\nngram 1=4\n\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 <unk>\n-1 OSLO\n\n\\end\\\n", nGrams, "4 1-grams\n         its words are in upper case"},
	{"a.dic", "oslo o s l o\nbern b e r n\n", dictionary, "2 words, 7 phones"},
	{"words.txt", "<eps> 0\noslo 1\n", symbols, "2 symbols"},
	{"phones.txt", "sil 0\naa 1\n", symbols, "2 symbols"},
	{"word_boundary.int", "1 nonword\n2 begin\n3 end\n", boundaries, "--word-boundary"},
	{"segments", "u-1 rec 0.0 1.5\nu-2 rec 1.5 3.0\n", segments, "2 rows"},
	{"people.txt", "Kofi Annan\nOslo\nUnited Nations\n", nameList, "3 names"},
	{"people.csv", "name,type\nKofi Annan,PER\n", nameList, "types: PER"},
	{"cast.csv", "The cast,\n,\nname,type\nKofi Annan,PER\n", nameList, "1 name\n         types: PER\n  use"},
	{"things.tsv", "name\ttype\nViking\tSHIP\n", nameList, "need another --model"},
	{"shows.csv", "id;title;date\na;Evening news;2008-03-21\n", metadata, "1 row\n         columns: id, title, date"},
	{"shows.jsonl", `{"id":"a","title":"Evening news"}` + "\n", metadata, "1 row"},
	{"letters.json", `{"<pad>":0,"|":1,"a":2,"b":3,"c":4,"d":5,"e":6,"f":7,"g":8,"h":9,"i":10}`, vocabulary, "11 tokens"},
	{"hotwords.txt", "kofi annan\noslo\n", nameList, "2 names"},
	{"align_lexicon.int", "1 1 4 5 6\n2 2 7 8 9\n", other, "table of numbers"},
	{"a.npy", "\x93NUMPY\x01\x00\x3c\x00{'descr': '<f4', 'fortran_order': False, 'shape': (1, 2), }\n12345678", frameScores, "1 array\n         the first has the shape (1, 2)\n  use"},
	{"a.conll", "in\tO\noslo\tB-LOC\n\nhello\tO\n", labelled, "2 sentences, 3 words, 1 labelled name"},
	{"a.stm", "rec 1 ada 0.0 1.5 hello oslo\n", reference, "1 utterance, 2 words"},
	{"a.trn", "hello oslo (u_1)\n", reference, "1 utterance, 2 words"},
	{"a.rttm", "SPEAKER rec 1 0.0 1.5 <NA> <NA> ada <NA> <NA>\n", other, "RTTM"},
	{"sound", "RIFF\x24\x00\x00\x00WAVEfmt \x10\x00\x00\x00", media, "transcribe"},
	{"a.bin", "\x01\x00\x02\x00\x00\xff\x00\x00\x03", other, "binary data"},
	{"a.lm.bin", "Trie Language Model\x03\x00\x00\x00", other, "sphinx_lm_convert"},
	{"nothing", "", other, "an empty file"},
}

var damagedSamples = []struct{ name, content, says string }{
	{"a.slf", "VERSION=1.0\nN=2 L=1\nI=0\n", "a.slf:"},
	{"empty.slf", "", "the file is empty"},
	{"a.gz", "\x1f\x8b\x08", "gzip header"},
	{"a.zip", "PK\x03\x04\x14\x00\x00\x00", "unzip it"},
	{"a.arpa", "\\data\\\nngram 1=2\n\n\\1-grams:\n-1 oslo\n", "cut short"},
	{"a.npy", "\x93NUMPY\x01\x00\x50\x00{'descr'", "a.npy"},
	{"a.db", "SQLite format 3\x00\x10\x00", "a.db"},
	{"final.mdl", "\x00B<TransitionModel> <Topology> ", "cut short"},
	{"G.carpa", "version https://git-lfs.example/spec/v1\noid sha256:00\n", "git lfs pull"},
	{"segments", "u-1 rec 0.0 1.5\nu-1 rec 1.5 3.0\n", "segments:2"},
}

func reportOn(t *testing.T, name, content string) (*Report, string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	r := slices.Collect(All([]string{path}, Options{}))[0]
	var text strings.Builder
	if err := r.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	return r, text.String()
}

func TestEachKindIsKnown(t *testing.T) {
	for _, sample := range samples {
		r, text := reportOn(t, sample.name, sample.content)
		if r.Kind != sample.kind || !strings.Contains(text, sample.says) || r.Use == "" && r.Next == nil {
			t.Errorf("want the kind %s, %q, and a use or a step; got %s and\n%s", sample.kind, sample.says, r.Kind, text)
		}
	}
}

func TestDamageIsAFaultWithNoNextStep(t *testing.T) {
	for _, sample := range damagedSamples {
		r, text := reportOn(t, sample.name, sample.content)
		if r.Failed == 0 || !strings.Contains(r.Faults[0], sample.says) || r.Next != nil {
			t.Errorf("want the fault %q; got\n%s", sample.says, text)
		}
	}
}

func TestBashReadsEachWordBack(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		testenv.Missing(t, "bash")
	}
	for _, word := range []string{"a b", "it's", "$HOME", "`true`", "*", "~", "a;b", "#1", "", `a\b`, "São", "two\nlines'", "\xff7", "\x1b[0m", "{a,b}", "!!"} {
		line := "printf %s " + quote(word, false)
		if got := testenv.Run(t, "bash", t.TempDir(), "bash", "-c", line); got != word || visible(line) != line {
			t.Errorf("%q gives %q, not %q", line, got, word)
		}
	}
	if got := quote(`C:\it's $5`, true); got != `'C:\it''s $5'` {
		t.Errorf("for PowerShell: %s", got)
	}
}

func FuzzReport(f *testing.F) {
	for i, sample := range samples {
		f.Add(uint8(i), []byte(sample.content))
	}
	f.Fuzz(func(t *testing.T, name uint8, content []byte) {
		// With a slash, a list or a script file could lead to files outside the test.
		content = bytes.ReplaceAll(content, []byte("/"), nil)
		r, text := reportOn(t, samples[int(name)%len(samples)].name, string(content))
		if r.Description == "" || r.Use == "" && r.Next == nil && r.Failed == 0 && r.Notes == nil {
			t.Errorf("the report leads nowhere:\n%s", text)
		}
	})
}

func TestOtherToolkitsModels(t *testing.T) {
	for path, says := range map[string]string{
		"ngram/testdata/pruned-trie.bin": "KenLM binary", "ngram/grammar/testdata/G.carpa": "Kaldi const-ARPA", "ngram/grammar/testdata/G.fst": "OpenFst binary",
	} {
		r := slices.Collect(All([]string{testenv.Root("internal/" + path)}, Options{}))[0]
		if !strings.HasPrefix(r.Description, says) || r.Failed > 0 || !strings.Contains(r.Use, "--lm") {
			t.Errorf("%+v", r)
		}
	}
}
