package beams

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/ngram"
)

// The Python package's tests compare this search with pyctcdecode itself.

// alignments returns the probability of each text, summed over every path through the frames.
func alignments(labels []string, frames [][]float64) map[string]float64 {
	texts := map[string]float64{}
	var walk func(frame, last int, text string, probability float64)
	walk = func(frame, last int, text string, probability float64) {
		if frame == len(frames) {
			texts[strings.Join(strings.Fields(strings.ReplaceAll(text, "▁", " ")), " ")] += probability
			return
		}
		for token, score := range frames[frame] {
			longer := text
			if token != last {
				longer += labels[token]
			}
			walk(frame+1, token, longer, probability*math.Exp(score))
		}
	}
	walk(0, -1, "", 1)
	return texts
}

func TestWideSearchSumsAllAlignments(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		pieces, labels := rapid.Bool().Draw(t, "pieces"), []string{"a", "", " ", "é"}
		if pieces {
			labels = []string{"▁a", "▁ab", "b", "▁", "▁⁇▁", ""}
		}
		frames := rapid.SliceOfN(rapid.SliceOfN(rapid.Float64Range(-4, 0), len(labels), len(labels)), 0, 5).Draw(t, "frames")
		var scores []TokenScore
		for frame, row := range frames {
			for token, score := range row {
				scores = append(scores, TokenScore{int32(frame), int32(token), score})
			}
		}
		results, err := Search(NewAlphabet(labels, pieces), scores, Options{Width: math.MaxInt32, Prune: math.Inf(-1)}, math.MaxInt32)
		want := alignments(labels, frames)
		if err != nil || len(results) != len(want) {
			t.Fatalf("there are %d texts, want %d: %v", len(results), len(want), err)
		}
		for i, result := range results {
			if math.Abs(result.Acoustic-math.Log(want[result.Text])) > 1e-9 || i > 0 && result.Total > results[i-1].Total {
				t.Fatalf("result %d is %+v, want the score %g", i, result, math.Log(want[result.Text]))
			}
		}
	})
}

// spoken returns frames that spell a text, with a blank after each letter. Where it has an @, o is likelier than i.
func spoken(text string) (*Alphabet, []TokenScore) {
	labels := append(strings.Split(" abcdefghijklmnopqrstuvwxyz", ""), "")
	var scores []TokenScore
	for i, letter := range text {
		add := func(frame int, label string, score float64) {
			scores = append(scores, TokenScore{int32(frame), int32(slices.Index(labels, label)), score})
		}
		if letter == '@' {
			add(2*i, "i", math.Log(0.3))
			add(2*i, "o", math.Log(0.7))
		} else {
			add(2*i, string(letter), 0)
		}
		add(2*i+1, "", 0)
	}
	return NewAlphabet(labels, false), scores
}

func TestModelAndHotwordsChooseTheWords(t *testing.T) {
	model, err := ngram.Open("../ngram/testdata/pruned-trie.bin")
	if err != nil {
		t.Fatal(err)
	}
	defer model.Close()
	known, lacked := NewLanguageModel(model, []string{"the", "walrus", "pilot"})
	if !slices.Equal(lacked, []int{1}) {
		t.Errorf("the model lacks %v", lacked)
	}
	weights := Weights{Alpha: 0.5, UnknownOffset: -10}
	for _, c := range []struct {
		Options
		want string
	}{
		{Options{}, "the polot"},
		{Options{LM: known, Weights: weights}, "the pilot"},
		{Options{Hotwords: NewHotwords([]string{"pilot"}), HotwordScore: 2}, "the pilot"},
		{Options{Hotwords: NewHotwords([]string{"pilots"}), HotwordScore: 2}, "the polot"},
	} {
		c.Width, c.Prune = 10, -20
		alphabet, scores := spoken("the p@lot")
		results, err := Search(alphabet, scores, c.Options, 1)
		if err != nil || results[0].Text != c.want || !slices.Equal(results[0].Frames, []int32{0, 5, 8, 17}) {
			t.Errorf("%+v gives %+v, %v", c, results, err)
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	alphabet, good := NewAlphabet([]string{"a", ""}, false), []TokenScore{{0, 0, -1}}
	for _, c := range []struct {
		scores  []TokenScore
		options Options
		cause   string
	}{
		{[]TokenScore{{0, 2, -1}}, Options{Width: 1}, "token 2 of 2"},
		{[]TokenScore{{0, 0, math.NaN()}}, Options{Width: 1}, "NaN"},
		{good, Options{}, "width"},
		{good, Options{Width: 1, Prune: 1}, "at most 0"},
		{good, Options{Width: 1, HotwordScore: math.Inf(1)}, "Inf"},
	} {
		if _, err := Search(alphabet, c.scores, c.options, 1); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}
