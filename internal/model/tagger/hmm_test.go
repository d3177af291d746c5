package tagger

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lm"
)

// withTags reads sentences of word/TAG.
func withTags(lines ...string) []Sentence {
	sentences := make([]Sentence, len(lines))
	for i, line := range lines {
		for token := range strings.FieldsSeq(line) {
			word, tag, _ := strings.Cut(token, "/")
			sentences[i].Words, sentences[i].Tags = append(sentences[i].Words, word), append(sentences[i].Tags, tag)
		}
	}
	return sentences
}

var fishing = withTags(
	"they/PRO can/AUX fish/VERB", "the/DET can/NOUN rusted/PAST", "the/DET fish/NOUN jumped/PAST",
	"we/PRO can/AUX swim/VERB", "they/PRO walked/PAST", "we/PRO talked/PAST", "they/PRO swim/VERB", "we/PRO fish/VERB",
)

func mustHMM(t testing.TB, sentences []Sentence) *HMM {
	t.Helper()
	h, err := TrainHMM(sentences)
	if err != nil {
		t.Fatal(err)
	}
	return h
}

func tagNames(h *HMM, text string) string {
	var names []string
	for _, tag := range h.Tag(strings.Fields(text)) {
		names = append(names, h.Name(tag))
	}
	return strings.Join(names, " ")
}

func TestHMMUsesContextAndEndings(t *testing.T) {
	sections := fst.Sections{}
	mustHMM(t, fishing).Store(sections, "pos")
	h, err := ViewHMM(sections, "pos")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"We CAN fish": "PRO AUX VERB", "the can jumped": "DET NOUN PAST", "they shouted": "PRO PAST", "": "",
	} {
		if got := tagNames(h, text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
	if got := h.Name(h.likeliest("Can")); got != "AUX" {
		t.Errorf("can is likeliest %s, want AUX", got)
	}
	for name, data := range sections {
		sections[name] = data[:len(data)-4]
		if _, err := ViewHMM(sections, "pos"); err == nil {
			t.Errorf("%s was cut short, and accepted", name)
		}
		sections[name] = data
	}
}

func TestHMMFindsTheBestOfAllTags(t *testing.T) {
	h := mustHMM(t, fishing)
	// best tries every tag for each word, or only the given ones.
	var best func(state fst.State, words []string, only []int) float64
	best = func(state fst.State, words []string, only []int) float64 {
		if len(words) == 0 {
			weight, _ := h.trigrams.Step(state, fst.Final)
			return float64(weight)
		}
		score := math.Inf(-1)
		for _, choice := range h.choices(words[0]) {
			if only == nil || only[0] == tagOf(choice) {
				weight, next := h.trigrams.Step(state, h.labels[tagOf(choice)])
				score = max(score, float64(weight+scoreOf(choice))+best(next, words[1:], only[min(1, len(only)):]))
			}
		}
		return score
	}
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.SampledFrom([]string{"can", "fish", "the", "we", "hopped", "x"}), 1, 5).Draw(t, "words")
		got, want := best(h.trigrams.Start(), words, h.tag(words, 1000)), best(h.trigrams.Start(), words, nil)
		if math.Abs(got-want) > 1e-4 {
			t.Fatalf("the tags score %v, and the best %v", got, want)
		}
	})
}

func TestInducedClassesGroupWordsThatBehaveAlike(t *testing.T) {
	groups := [][]string{{"the", "a"}, {"cat", "dog", "hen"}, {"ran", "sat"}}
	var sentences []Sentence
	for i := range 12 {
		sentences = append(sentences, Sentence{Text: Text{Words: []string{groups[0][i%2], groups[1][i%3], groups[2][i/6]}}})
	}
	tags := induceClasses(sentences, 3)
	if distinct := slices.Compact(slices.Sorted(slices.Values(tags[0]))); len(distinct) != 3 {
		t.Fatalf("the classes are %v", tags[0])
	}
	for i := range tags {
		if !slices.Equal(tags[i], tags[0]) {
			t.Errorf("%v has %v, and the first sentence %v", sentences[i].Words, tags[i], tags[0])
		}
	}
	if h := mustHMM(t, sentences); !strings.HasPrefix(tagNames(h, "the emu"), "C") {
		t.Errorf("the tags are %q", tagNames(h, "the emu"))
	}
	if _, err := TrainHMM(nil); err == nil {
		t.Error("an empty corpus was accepted")
	}
}

func readShared(t testing.TB, path string) (sentences []Sentence) {
	t.Helper()
	for s, err := range corpus.All(testenv.Shared(t, path), corpus.Options{Warn: func(string) {}}) {
		if err != nil {
			t.Fatal(err)
		}
		sentence := Sentence{Text: Text{Words: s.Words}, Tags: s.Tags}
		for _, entity := range s.Entities {
			sentence.Entities = append(sentence.Entities, lm.Entity(entity))
		}
		sentences = append(sentences, sentence)
	}
	return sentences
}

func compressedSize(t testing.TB, sections fst.Sections) int {
	t.Helper()
	var file bytes.Buffer
	encoder, err := zstd.NewWriter(nil)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := sections.WriteTo(&file); err != nil {
		t.Fatal(err)
	}
	return len(encoder.EncodeAll(file.Bytes(), nil))
}

func TestHMMOnNews(t *testing.T) {
	h := mustHMM(t, readShared(t, "data/news/train.conll.zst"))
	right, all := 0, 0
	for _, sentence := range readShared(t, "data/news/dev.conll") {
		for i, tag := range h.Tag(sentence.Words) {
			all++
			if h.Name(tag) == sentence.Tags[i] {
				right++
			}
		}
	}
	sections := fst.Sections{}
	h.Store(sections, "pos")
	accuracy, size := float64(right)/float64(all), compressedSize(t, sections)
	t.Logf("accuracy %.4f, %d bytes", accuracy, size)
	if accuracy < 0.94 || size > 600_000 {
		t.Error("want at least 0.94, in at most 600,000 bytes")
	}
}

func BenchmarkHMM(b *testing.B) {
	h, dev := mustHMM(b, readShared(b, "data/news/train.conll.zst")), readShared(b, "data/news/dev.conll")
	words := 0
	for b.Loop() {
		for _, sentence := range dev {
			words += len(h.Tag(sentence.Words))
		}
	}
	b.ReportMetric(float64(words)/b.Elapsed().Seconds(), "words/s")
}

func BenchmarkInduceClasses(b *testing.B) {
	sentences := readShared(b, "data/news/train.conll.zst")
	for b.Loop() {
		induceClasses(sentences, inducedClasses)
	}
}
