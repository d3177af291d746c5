package format

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice/symtab"
)

var examples = map[string][]string{
	"slf":     {smallSLF},
	"kaldi":   {"u \n0 1 1 1,2,3_3\n1 2 2\n2 0,0,\n\n", "7\n0 1 a\n1\n\n", "u\n0 1 5 1 1,2\n1 2 5 0\n2\n\n", "0 1 1 1,2,\n1\n"},
	"scp":     {"u exp/lat.ark:17\n", "u lat.1.ark:2\n", "u gunzip -c lat.1.gz |\n"},
	"openfst": {"0 1 a a 0.5\n1 2 b b\n2\n", "0 1 1 0.5\n1 0.5\n", "u\n0 1 1 1 2.5\n1\n\n", "u\n0 1 1 2.5\n1\n\n"},
	"sphinx": {"# -logbase 1.0001\nFrames 9\nNodes 2 (NODEID)\n0 </s> 5 8 8\n1 a(2) 0 4 4\nInitial 1\nFinal 0\n" +
		"Edges (FROM-NODEID TO-NODEID ASCORE)\n1 0 -9\nEnd\n"},
	"plf":  {"((('a', -0.5, 1),('b', (0, -1), 2),),(('c', {'f': 0}, 1),),)\n()\n", "()\n"},
	"mesh": {"name u\nnumaligns 2\nposterior 1\nalign 0 a 0.6 *DELETE* 0.4\ninfo 0 a 0.1 0.2 0 0 : :\nalign 1 b 1\n"},
	"nbest": {"-10.5 -2 3 20 30 40\n-11 -2 1 b\n", "NBestList2.0\n(-8) a ( st: 0.10 et: 0.29 g: -1 a: -7 )\n", "u-0 1.5 -2.5 -1 | a b\nu-1 1 -3 -1 | b\n",
		"# u\n# langwt 9.5\nT -9 A -5 L -1 0 -5 -1 a 7\nEnd;\n", "## id=u lmscale=10\n0 0 0\n", "a b -30773\na -30812\n"},
	"mlf": {"#!MLF!#\n\"*/u.rec\"\n0 100 a -1.5\n///\n0 100 ah -2 b\n.\n"},
	"json": {`{"segments": [{"speaker": "A", "words": [{"word": "a", "start": 0, "end": 1, "score": NaN}]}], "words": []}`,
		`[{"alternatives": [{"confidence": 1, "text": "a"}]}, {"result": [{"word": "b"}]}]`},
	"srt":   {"1\n00:00:01,000 --> 00:00:02,000\nANN: <i>hello</i>\n", "WEBVTT\n\n00:01.000 --> 00:02.000\n<v Ann>a<00:01.500><c> b</c>\n"},
	"ttml":  {`<tt xmlns="http://www.w3.org/ns/ttml" xml:lang="en"><body><div><p begin="1s" dur="00:00:01:12">a<br/><span begin="0.5s">b</span></p></div></body></tt>`},
	"ohms":  {"<ROOT><record><sync>1:|1(1)</sync><transcript>AL: a b\nc</transcript></record></ROOT>"},
	"rows":  {"start\tend\ttext\n0\t900\ta\n", "[00:00.000 --> 00:01.000]  a\n"},
	"conll": {"1\tO\n2\tO\n\nkofi\tB-PER\n", "# id = a\n1 kofi NNP B-PER\n2 left VBD O\n", "( O\n{ O\nname O\n"},
	"ctm": {"2347 1 0.05 0.24 a\n2347 1 1 0.5 20\n", "2347 1 5 1 a 0.5\n", "u-1 1 0.05 0.24 a\nu-2 1 0.05 0.24 b\n", "1 1 0.5 0.25 20\n", "r A 0.5 0.25 a -12345\n",
		"r A * * <ALT_BEGIN>\nr A 0 1 a\nr A * * <ALT>\nr A 0 1 @\nr A * * <ALT_END>\n"},
	"keyed text": {"utt-1 hello world\nutt-2 again\n"},
	"jsonl":      {`{"id":"u","text":"a","words":[{"word":"a","start":0,"end":1,"confidence":0.5}],"entities":[]}`},
	"text": {"name your price\n", "1 2 3\n", "9 1 1 what is it\n4 5 6 go\n", "10 20 years ago\n", "(laughs) yes\n", "[music] la\n", "{breath} so\n",
		"at 10:30\n", "it fell to -40\n", "john 3:16\n", "see example.com\n", "covid-19 2020 was long\n", "hello\n1 2 3\n", "Frames of mind\n", "1\n2\n3\n"},
}

func formatOf(t *testing.T, stream *input.Stream, err error) string {
	if err != nil {
		t.Fatal(err)
	}
	f, err := Detect(stream)
	if err != nil {
		return err.Error()
	}
	return f.Name
}

func TestDetection(t *testing.T) {
	for want, texts := range examples {
		for _, text := range texts {
			stream, err := input.NewStream(strings.NewReader(text), "x")
			ft.Equal(t, text, formatOf(t, stream, err), want)
			stream.Close()
		}
	}
	ft.Match(t, readText(t, "name u\nnodes 3 NULL a NULL\ninitial 0\n", "x"), "x:1: SRILM's own lattice formats are not read…")
}

func TestDetectionOfSamples(t *testing.T) {
	for path, want := range map[string]string{
		"formats/ctm": "ctm", "formats/htk-babel": "slf", "formats/htk-book": "slf", "formats/kaldi-to-htk": "slf",
		"formats/pocketsphinx": "slf", "formats/sphinx3": "slf", "formats/sphinx4": "slf", "formats/sphinx-native": "sphinx",
		"formats/nbest": "nbest", "formats/plf/fisher_dev.plf": "plf", "formats/plf/fisher_dev.1best": "text",
		"formats/kaldi-binary/punjabi/lat.1.gz": "kaldi", "formats/kaldi-binary/punjabi/10.txt": "keyed text",
		"formats/kaldi-text/lattice.ark.txt": "kaldi", "formats/kaldi-text/lattice.char.ark.txt": "kaldi", "formats/kaldi-text/theanolm.lat": "kaldi",
		"data/earnings/ctm.tar.zst": "ctm", "data/news/dev.ctm": "ctm", "data/news/dev.conll": "conll", "data/news/dev.best.txt": "keyed text",
		"data/written": "conll", "data/french": "conll",
	} {
		for stream, err := range input.Walk(testenv.Shared(t, path)) {
			got := formatOf(t, stream, err)
			ft.Equal(t, stream.Name, got, want)
		}
	}
}

func TestKaldiSpecifiers(t *testing.T) {
	ft.InFolder(t, map[string]string{"a.ark": "u \n0 1 1 1,2,3\n1\n\n", "a.gz": ft.Gzip("v \n0 1 1 1,2,3\n1\n\n"), "index": "w a.ark:2\n", "htk.scp": "a.ark\n"})
	words, err := symtab.Read(strings.NewReader("<eps> 0\nyes 1\n"), "words")
	ft.Equal(t, "error", err, nil)
	ft.Match(t, outcomes(Walk([]string{"ark:a.ark", "ark,t:a.gz", "t,ark,s,cs:a.ark", "scp,p:index", "index", "ark:gunzip -c a.gz |", "htk.scp"}, Options{Words: words})),
		"u: yes", "v: yes", "u: yes", "w: yes", "w: yes", "ark:gunzip -c a.gz |: commands are not run; name the files themselves…",
		"htk.scp:1: the line is not a key and a file; give a list of files, such as an HTK script, with --list")
}

func TestReadList(t *testing.T) {
	ft.InFolder(t, map[string]string{"beam=8/a.slf": "", "none": "\n",
		"list": "# lattices\na.slf\r\n\n my dir/b.slf \n\"c d.slf\"\nlogical.lat=e.slf\n\"f=g h.slf\"\ni='j k.slf'\nbeam=8/a.slf\n"})
	paths, err := List{}.Read(input.Opener{}, "list")
	ft.Equal(t, "error", err, nil)
	ft.Match(t, paths, "a.slf", "my dir/b.slf", "c d.slf", "e.slf", "g h.slf", "j k.slf", "beam=8/a.slf")
	_, err = List{}.Read(input.Opener{}, "none")
	ft.Equal(t, "error", fmt.Sprint(err), "none:1: the list names no files")
}

const smallSLF = "VERSION=1.0\nN=3 L=2\nI=0 t=0\nI=1 t=0.5\nI=2 t=1\nJ=0 S=0 E=1 W=um a=-1\nJ=1 S=1 E=2 W=café a=-1\n"

func outcomes(lattices Sequence) (all []string) {
	for l, err := range lattices {
		all = append(all, ft.Outcome(l, err))
	}
	return all
}

// readText reads a file of the given name and content.
func readText(t *testing.T, text, name string) []string {
	ft.InFolder(t, map[string]string{name: text})
	return outcomes(Walk([]string{name}, Options{}))
}

func TestFormatsPageHasTheTables(t *testing.T) {
	page, err := os.ReadFile(testenv.Root("docs/formats.md"))
	ft.Equal(t, "error", err, nil)
	inputs, outputs := Tables()
	if !strings.Contains(string(page), "\n\n"+inputs+"\n") || !strings.Contains(string(page), "\n\n"+outputs+"\n") {
		t.Error("docs/formats.md should have the tables that `lattent help formats` prints")
	}
}
