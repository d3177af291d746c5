package phonetic

import (
	"bytes"
	"hash/crc32"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

func mustRead(t testing.TB, text string) *Dictionary {
	t.Helper()
	d, err := Read(strings.NewReader(text), "dict")
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func spelt(d *Dictionary, word string, most int) (ways []string) {
	for _, phones := range d.Pronounce(word, most) {
		ways = append(ways, strings.ToLower(d.Spell(phones)))
	}
	return ways
}

func TestFormats(t *testing.T) {
	for name, text := range map[string]string{
		"CMU":      ";;; CMUdict\nREAD  R EH1 D\nREAD(1)  R IY1 D\nREAD(2)  R IY2 D\n'EM  AH0 M\n",
		"cmudict":  "\ufeffread R EH1 D # past\r\n'em AH0 M\r\nread(2) R IY1 D\r\n",
		"Sphinx":   "## words\n<sil> SIL\n[noise] +NSN+\nread R EH D\nread(2) R IY D\n\n'em AH M\n",
		"lexicon":  "!SIL sil\n<unk> spn\nread r_B eh_I d_E #1\n'em ah_B m_E\nread r_B iy_I d_E\n",
		"lexiconp": "read\t0.4\tr iy d\nread\t1\tr eh d\n'em\t1.0\tah m\n",
		"silprob":  "read 0.4 0.2 1.3 0.9 r iy d\nread 1 0.2 1.0 1.0 r eh d\n'em 1 0.1 2.1 0.8 ah m\n",
		"HTK":      "</s> [] sil\nREAD [read] 0.6 r eh d sp\nREAD [read] 0.6 r eh d sil\nREAD [to read] 0.4 r iy d sp\n\\'EM ah m sp\n",
	} {
		d := mustRead(t, text)
		if got := spelt(d, "Read", 9); !slices.Equal(got, []string{"r eh d", "r iy d"}) || !d.Has("'em") || d.Len() != 2 {
			t.Errorf("%s: %d words, and read is %q", name, d.Len(), got)
		}
	}
	if !mustRead(t, "D\xc9J\xc0  D EY2 ZH AA1\n").Has("déjà") {
		t.Error("the one word of CMU's release that is in Latin-1 is lost")
	}
	if got := spelt(mustRead(t, "Öl 2 l\n"), "öl", 1); got[0] != "2 l" {
		t.Errorf("a phone of SAMPA that is a digit: got %q", got)
	}
}

func TestFaults(t *testing.T) {
	var prose strings.Builder
	for i := range 300 {
		prose.WriteString("word " + strings.Repeat("x", i+1) + "\n")
	}
	for text, want := range map[string]string{
		"":                               "dict: the dictionary has no pronunciations",
		"a AH\nword\n":                   `dict:2: "word" has no phones`,
		"\x00\x01\x02\x00\x00\x00":       "dict: not a pronunciation dictionary",
		prose.String():                   "dict:251: ",
		"a" + strings.Repeat(" AH", 256): "dict:1: the pronunciation is past the limit of 255 phones",
		"a AH\nxY\xf7\xd7z\x81 K\n":      `dict:2: "xY\xf7\xd7z\x81" is not UTF-8`,
	} {
		if _, err := Read(strings.NewReader(text), "dict"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// madeUp is a language in which c is S before i and K elsewhere, x is two phones and h is silent.
func madeUp(t testing.TB) *Dictionary {
	syllables := [][2]string{{"ca", "K AA"}, {"ci", "S IY"}, {"ta", "T AA"}, {"ti", "T IY"}, {"xo", "K S OW"}, {"moh", "M OW"}}
	var text strings.Builder
	for _, a := range syllables {
		for _, b := range syllables {
			for _, c := range syllables {
				text.WriteString(a[0] + b[0] + c[0] + " " + a[1] + " " + b[1] + " " + c[1] + "\n")
			}
		}
	}
	return mustRead(t, text.String())
}

func TestLetterToSoundAndItsStoredForm(t *testing.T) {
	learned := madeUp(t)
	var file bytes.Buffer
	if _, err := learned.WriteTo(&file); err != nil {
		t.Fatal(err)
	}
	viewed, err := fst.ViewFile(file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	stored, err := View(viewed.Sections)
	if err != nil {
		t.Fatal(err)
	}
	for word, want := range map[string]string{"cixomohca": "s iy k s ow m ow k aa", "Cí-tá": "s iy t aa", "taxoti": "t aa k s ow t iy", "東京": ""} {
		for _, d := range []*Dictionary{learned, stored} {
			if got := strings.Join(spelt(d, word, 1), ""); got != want {
				t.Errorf("%s: got %q, want %q", word, got, want)
			}
		}
	}
	for name, data := range viewed.Sections {
		damaged := maps.Clone(viewed.Sections)
		damaged[name] = data[:len(data)-1]
		if _, err := View(damaged); err == nil {
			t.Errorf("%s was cut short and not refused", name)
		}
	}
}

func TestADictionaryWithNothingToLearnFrom(t *testing.T) {
	if got := mustRead(t, "42 F AO R T IY T UW\n").Pronounce("word", 1); got != nil {
		t.Errorf("got %q", got)
	}
}

func TestLetterToSoundOnHeldOutEnglish(t *testing.T) {
	stream, err := input.Open(testenv.Shared(t, "data/recogniser/en-us.dict.zst"))
	if err != nil {
		t.Fatal(err)
	}
	defer stream.Close()
	text, err := io.ReadAll(stream)
	if err != nil {
		t.Fatal(err)
	}
	var parts [2]bytes.Buffer
	for line := range bytes.Lines(text) {
		word := withoutVariant(bytes.Fields(line)[0])
		parts[min(crc32.ChecksumIEEE(word)%40, 1)].Write(line)
	}
	held, d := mustRead(t, parts[0].String()), mustRead(t, parts[1].String())
	first, among := 0, 0
	for _, word := range held.words.Names() {
		switch at := slices.IndexFunc(spelt(d, word, 3), func(way string) bool { return slices.Contains(spelt(held, word, 9), way) }); {
		case at == 0:
			first++
		case at > 0:
			among++
		}
	}
	share := func(words int) float64 { return 100 * float64(words) / float64(held.Len()) }
	t.Logf("of %d words, %.1f%% are right, and %.1f%% within three", held.Len(), share(first), share(first+among))
	if share(first) < 73 || share(first+among) < 86 {
		t.Error("that is too few")
	}
}
