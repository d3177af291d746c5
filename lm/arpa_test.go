package lm_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lm"
)

func readARPA(t interface{ Fatal(...any) }, text string) *lm.Model {
	m, err := lm.ReadARPA(strings.NewReader(text), "test.arpa")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// log10s scores each word in turn, with no history or after <s>.
func log10s(m *lm.Model, sentenceStart bool, words []string) []float64 {
	var scores []float64
	var state uint32
	if sentenceStart {
		state = m.Automaton().Start()
	}
	for _, word := range words {
		var score float32
		reading, _ := m.Lookup(word)
		score, state = m.Automaton().Step(state, reading.Label)
		scores = append(scores, float64(score)/math.Ln10)
	}
	return scores
}

func near(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Abs(x-y) < 2e-5 })
}

func TestKenLMValues(t *testing.T) {
	m, err := lm.Open(testenv.Shared(t, "formats/arpa/kenlm/test.arpa"))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		start bool
		words string
		want  []float64 // of the last words
	}{
		{true, "looking on a little the biarritz OOV more . </s>", []float64{
			-0.484652, -0.348837, -0.0155266, -0.00306122, -4.04005, -1.9889, -2.29666, -21.20632, -0.51363, -0.0191651,
		}},
		{true, "looking on a little more loin", []float64{-0.00181395, -0.0432557}},
		{false, "also would consider higher looking", []float64{-1.687872, -2, -3, -4, -5}},
		{false, "OOV OOV OOV", []float64{-1.995635, -15, -17}},
		{false, "OOV however OOV", []float64{-1.995635, -4, -6}},
		{false, "foo bar bar", []float64{-3.141592, -6, 0.281719}},
		{false, "to look a", []float64{-1.687872, -0.2922095, -7}},
	} {
		got := log10s(m, c.start, strings.Fields(c.words))
		got = got[len(got)-len(c.want):]
		if !near(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.words, got, c.want)
		}
	}
}

func TestEverySample(t *testing.T) {
	refused := map[string]string{
		"not-enough-ngrams.arpa": "cut short", "too-many-ngrams.arpa": "cut short", "lm_phone_bg.ilm.gz": "compile-lm --text yes",
	}
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "formats/arpa"), "*", "*"))
	if len(paths) < 17 {
		t.Fatalf("found %d samples", len(paths))
	}
	for _, path := range paths {
		m, err := lm.Open(path)
		if cause, ok := refused[filepath.Base(path)]; ok {
			if err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%s: got %v, want a refusal with %q", path, err, cause)
			}
			continue
		}
		if err != nil {
			t.Fatal(err)
		}
		if text, _ := os.ReadFile(path); !strings.HasSuffix(path, ".gz") {
			checkAgainstRule(t, m, parsePlainly(string(text)))
		}
	}
}

// A plainModel maps each n-gram to its log10 probability and back-off weight.
type plainModel map[string][2]float64

func parsePlainly(text string) plainModel {
	model, order := plainModel{}, 0
	for line := range strings.Lines(text[strings.LastIndex(text, `\data\`):]) {
		fields := strings.Fields(strings.ReplaceAll(line, "<UNK>", "<unk>"))
		if len(fields) == 1 && strings.HasSuffix(fields[0], "-grams:") {
			order = int(fields[0][1] - '0')
		} else if order > 0 && len(fields) > order {
			probability, _ := strconv.ParseFloat(fields[0], 64)
			backoff, _ := strconv.ParseFloat(append(fields, "0")[order+1], 64)
			gram := strings.Join(fields[1:order+1], " ")
			if earlier, twice := model[gram]; !twice || probability > earlier[0] {
				model[gram] = [2]float64{probability, backoff}
			}
		}
	}
	return model
}

func (p plainModel) score(words []string) float64 {
	if values, ok := p[strings.Join(words, " ")]; ok || len(words) == 1 {
		return values[0]
	}
	return p[strings.Join(words[:len(words)-1], " ")][1] + p.score(words[1:])
}

// checkAgainstRule scores each listed n-gram, and its words backwards, by the automaton and by ARPA's definition.
func checkAgainstRule(t interface{ Fatalf(string, ...any) }, m *lm.Model, plain plainModel) {
	for gram := range plain {
		words := strings.Fields(gram)
		backwards := slices.Clone(words)
		slices.Reverse(backwards)
		words = append(words, backwards...)
		if end := slices.Index(words, "</s>"); end >= 0 {
			words = words[:end+1]
		}
		var want []float64
		for i := range words {
			want = append(want, plain.score(words[max(0, i+1-m.Order()):i+1]))
		}
		if got := log10s(m, false, words); !near(got, want) {
			t.Fatalf("%v: got %v, want %v", words, got, want)
		}
	}
}

// Random models lack prefixes and suffixes, as pruned ones do, and have positive back-off weights.
func TestRandomModelsFollowTheRule(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := []string{"a", "b", "c"}
		text := "\\data\\\n"
		for order := range rapid.IntRange(1, 5).Draw(t, "order") {
			grams := [][]string{{"a"}, {"b"}, {"c"}}
			if order > 0 {
				grams = rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(words), order+1, order+1), 1, 8).Draw(t, "grams")
			}
			text += "\\" + strconv.Itoa(order+1) + "-grams:\n"
			for _, gram := range grams {
				text += strconv.Itoa(rapid.IntRange(-4, 0).Draw(t, "probability")) + " " + strings.Join(gram, " ") + " " +
					strconv.Itoa(rapid.IntRange(-2, 1).Draw(t, "backoff")) + "\n"
			}
		}
		text += "\\end\\\n"
		m := readARPA(t, text)
		checkAgainstRule(t, m, parsePlainly(text))
	})
}

const tiny = "\\data\\\nngram 1=5\nngram 2=2\n\n\\1-grams:\n-0.7\t</s>\n-99\t<s>\t-0.5\n-0.3\t<unk>\n-0.9\tcafé\t-0.25\n-1.5\tnoir\n" +
	"\n\\2-grams:\n-0.1\t<s> café\n-0.2\tcafé noir\n\n\\end\\\n"

func TestExportGivesTheSameText(t *testing.T) {
	var compiled, exported bytes.Buffer
	if _, err := readARPA(t, tiny).WriteTo(&compiled); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "tiny.lm")
	if err := os.WriteFile(path, compiled.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	m, err := lm.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	if err := m.WriteARPA(&exported); err != nil || exported.String() != tiny {
		t.Errorf("got %v and\n%s", err, &exported)
	}
}

func TestLookup(t *testing.T) {
	m := readARPA(t, tiny)
	cafe, _ := m.Lookup("café")
	for word, want := range map[string]lm.Match{"cafe\u0301": lm.Exact, "CAFÉ": lm.Recased} {
		if reading, match := m.Lookup(word); reading != cafe || match != want {
			t.Errorf("%s: got %v and match %d", word, reading, match)
		}
	}
	rarest, _ := m.Lookup("noir")
	if unknown, match := m.Lookup("thé"); match != lm.Unknown || m.Unigram(unknown) > m.Unigram(rarest)+1e-6 {
		t.Errorf("an unknown word scores %g, above the rarest word's %g", m.Unigram(unknown), m.Unigram(rarest))
	}
	closed := readARPA(t, strings.Replace(tiny, "-0.3\t<unk>\n", "", 1))
	if got := log10s(closed, false, []string{"thé"}); !near(got, []float64{-8}) {
		t.Errorf("without <unk>, an unknown word scores %v", got)
	}
}

func TestBadARPA(t *testing.T) {
	for text, want := range map[string]string{
		"":                                      "test.arpa:1: the file is empty",
		"some words\n":                          `test.arpa:1: not an ARPA language model`,
		"mmap lm http://kheafie":                "KenLM binary",
		tiny[:len(tiny)-7]:                      "test.arpa:14: the file is cut short",
		"\\data\\\n\\end\\\n":                   "test.arpa:2: the model has no n-grams",
		strings.Replace(tiny, "-1.5", "NaN", 1): `test.arpa:10: "NaN" is not a log probability`,
		strings.Replace(tiny, "café noir", "café", 1):     "test.arpa:14: \"-0.2\\tcafé\" has 2 fields",
		strings.Replace(tiny, "2-grams", "1-grams", 1):    "test.arpa:12:",
		strings.Replace(tiny, "2-grams", "1000-grams", 1): "past the limit of 255",
	} {
		if _, err := lm.ReadARPA(strings.NewReader(text), "test.arpa"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReadARPA(f *testing.F) {
	f.Add(tiny)
	f.Fuzz(func(t *testing.T, text string) {
		m, err := lm.ReadARPA(strings.NewReader(text), "fuzz")
		if err != nil {
			return
		}
		if score := m.Score(strings.Fields(text), new(lm.Tally)); math.IsNaN(score) || math.IsInf(score, 0) {
			t.Errorf("the score is %g", score)
		}
	})
}
