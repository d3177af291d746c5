package tokens

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
)

// layoutOf takes the names and the contents of files, the first of which is the vocabulary. The blank wins most frames.
func layoutOf(t *testing.T, choices Choices, width, blank int, files ...string) (string, error) {
	t.Helper()
	folder := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.Join(folder, files[i]), []byte(files[i+1]), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	v, err := Read(input.Opener{}, filepath.Join(folder, files[0]), choices)
	if err != nil {
		return "", err
	}
	if !v.Fits(width) {
		return "no fit", nil
	}
	wins := make([]int, width)
	wins[blank] = 50
	layout, err := v.Layout(wins)
	if err != nil {
		return "", err
	}
	return strings.Join(layout.Tokens, ","), nil
}

const (
	vocab     = `{"x": 0, "|": 1, "[UNK]": 2, "[PAD]": 3}`
	languages = `{"aaa": {"<pad>": 0, "a": 1}, "bbb": {"<pad>": 0, "b": 1}, "ccc": {"<pad>": 0, "c": 1, "d": 2, "e": 3, "f": 4}}`
)

func TestProducers(t *testing.T) {
	for _, c := range []struct {
		name         string
		choices      Choices
		width, blank int
		files        []string
		want         string
	}{
		{"Hugging Face", Choices{}, 4, 3, []string{"vocab.json", vocab}, "x, ,,"},
		{"its added tokens", Choices{}, 5, 3, []string{"vocab.json", vocab, "added_tokens.json", `{"y": 4, "</s>": 5}`}, "x, ,,,y"},
		{"those, with no file", Choices{}, 6, 3, []string{"vocab.json", vocab}, "x, ,,,,"},
		{"too many columns", Choices{}, 7, 3, []string{"vocab.json", vocab}, "no fit"},
		{"its settings", Choices{}, 3, 0, []string{"vocab.json", `{"pad": 0, "/": 1, "|": 2}`,
			"tokenizer_config.json", `{"pad_token": {"content": "pad"}, "word_delimiter_token": "/", "target_lang": null}`}, ", ,|"},
		{"MMS, by its settings", Choices{}, 2, 0, []string{"vocab.json", languages, "tokenizer_config.json", `{"target_lang": "bbb"}`}, ",b"},
		{"MMS, by the user", Choices{Language: "aaa"}, 2, 0, []string{"vocab.json", languages, "tokenizer_config.json", `{"target_lang": "bbb"}`}, ",a"},
		{"MMS, by the width", Choices{}, 5, 0, []string{"vocab.json", languages}, ",c,d,e,f"},
		{"tokenizer.json, Unigram", Choices{}, 4, 3, []string{"tokenizer.json",
			`{"added_tokens": [{"id": 3, "content": "blank", "special": true}], "model": {"vocab": [["<unk>", 0], ["▁a", -1.5], ["b", -2]]}}`}, ", a,b,"},
		{"tokenizer.json, bytes", Choices{}, 4, 3, []string{"tokenizer.json",
			`{"decoder": {"type": "ByteLevel"}, "model": {"vocab": {"Ġa": 0, "Ã©": 1, "Å": 2}, "continuing_subword_prefix": null}}`}, " a,é,\xc5,"},
		{"tokenizer.json, suffixes", Choices{}, 3, 2, []string{"tokenizer.json", `{"model": {"vocab": {"a</w>": 0, "b": 1}, "end_of_word_suffix": "</w>"}}`}, "a ,b,"},
		{"pyctcdecode", Choices{}, 4, 2, []string{"alphabet.json", `{"labels": [" ", "a", "", "⁇"], "is_bpe": false}`}, " ,a,,"},
		{"torchaudio", Choices{}, 3, 0, []string{"labels.json", `["-", "|", "E"]`}, ", ,E"},
		{"icefall", Choices{}, 3, 0, []string{"tokens.txt", "<blk> 0 \r\n▁A 2\r\n \r\nB  1\r\n#0 3\r\n#1 4\r\n"}, ",B, A"},
		{"a space", Choices{}, 3, 2, []string{"tokens.txt", "  0\n7 1\n<blk> 2\n"}, " ,7,"},
		{"Kaldi's ids from 1", Choices{}, 3, 0, []string{"units.txt", "<space> 1\na 2\n"}, ", ,a"},
		{"fairseq", Choices{}, 6, 0, []string{"dict.ltr.txt", "| 900\nE 70\n"}, ",,,, ,E"},
		{"NeMo", Choices{}, 5, 4, []string{"tokenizer.vocab", "<unk>\t0\n<0xC3>\t0\n▁a\t-0\nb\t-1\n"}, ",\xc3, a,b,"},
		{"SentencePiece", Choices{}, 3, 2, []string{"tokenizer.model", "\n\x09\n\x05<unk>\x18\x02\n\x06\n\x04▁a\x12\x00"}, ", a,"},
		{"WordPiece", Choices{}, 4, 3, []string{"vocab.txt", "[PAD]\nun\n##do\n"}, ", un,do,"},
		{"subword-nmt", Choices{}, 3, 0, []string{"vocab.txt", "<blank>\nun@@\ndo\n"}, ",un,do "},
		{"an unlisted blank first", Choices{}, 3, 0, []string{"letters.txt", "a\nb\n"}, ",a,b"},
		{"a stated blank", Choices{Blank: "q"}, 2, 1, []string{"letters.txt", "a\nq\n"}, "a,"},
		{"a stated column", Choices{Blank: "-1"}, 2, 1, []string{"letters.txt", "a\nq\n"}, "a,"},
	} {
		if got, err := layoutOf(t, c.choices, c.width, c.blank, c.files...); got != c.want || err != nil {
			t.Errorf("%s: got %q and %v, want %q", c.name, got, err, c.want)
		}
	}
}

func TestFaults(t *testing.T) {
	for _, c := range []struct {
		choices      Choices
		width, blank int
		file, want   string
	}{
		{Choices{Blank: "x"}, 4, 3, vocab, `gives column 0 ("x"), which is the best in 0 of 50 frames, while column 3 ("[PAD]")`},
		{Choices{Blank: "9"}, 4, 3, vocab, "none of the 4 columns"},
		{Choices{}, 4, 0, vocab, `the blank is column 3 ("[PAD]"), which is the best in 0 of 50 frames`},
		{Choices{}, 2, 0, languages, "aaa, bbb; choose one with --target-lang"},
		{Choices{Language: "zzz"}, 2, 0, languages, `no language "zzz" among aaa, bbb, ccc`},
		{Choices{}, 2, 0, "a\nb\n", "name it with --blank"},
		{Choices{}, 2, 0, "a 0\nb\nc 2\n", "line 2 has no number"},
		{Choices{}, 2, 0, "a 0\nb 1\nc 1\n", `line 3 gives "c" the id of "b"`},
		{Choices{}, 2, 0, `{"a": 0, "b": 5000}`, "do not run from 0"},
		{Choices{}, 2, 0, `{"a": "b"}`, "expected each token with its id"},
		{Choices{}, 2, 0, `{"a": 0`, "damaged"},
		{Choices{}, 2, 0, "some words here\nand more\n", "line 1"},
		{Choices{}, 2, 0, "", "no tokens"},
	} {
		if _, err := layoutOf(t, c.choices, c.width, c.blank, "vocabulary", c.file); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{vocab, languages, `{"model": {"vocab": [["▁a", 0]]}}`, `{"labels": ["", "a"]}`, "a 0\n#0 1\n", "a 9\nb 3\n", "\n\x03\n\x01a\n\x03\n\x01b"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		lists, err := parse(data, settings{})
		if err != nil {
			return
		}
		v, width := &Vocabulary{lists: lists, layouts: map[layoutKey]*Layout{}}, len(lists[0].names)
		if layout, err := v.Layout(make([]int, width)); err == nil && len(layout.Tokens) != width {
			t.Errorf("%d columns have %d tokens", width, len(layout.Tokens))
		}
	})
}
