package tagger

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// everyLabelling lists the labels of so many words that make whole entities.
func everyLabelling(s scheme, words int) [][]int {
	all := [][]int{{}}
	for range words {
		var longer [][]int
		for _, labels := range all {
			for label := range s.size() {
				if canFollow(at(labels, len(labels)-1, other), label) {
					longer = append(longer, append(slices.Clone(labels), label))
				}
			}
		}
		all = longer
	}
	return slices.DeleteFunc(all, func(labels []int) bool { return !canClose(at(labels, words-1, other)) })
}

func TestViterbiFindsTheBestWholeEntities(t *testing.T) {
	s := scheme{"LOC", "PER"}
	rapid.Check(t, func(t *rapid.T) {
		words, size := rapid.IntRange(0, 4).Draw(t, "words"), s.size()
		scores := rapid.SliceOfN(rapid.Float32Range(-4, 4), words*size, words*size).Draw(t, "scores")
		var transitions []float32
		if rapid.Bool().Draw(t, "chained") {
			transitions = rapid.SliceOfN(rapid.Float32Range(-4, 4), size*size, size*size).Draw(t, "transitions")
		}
		total := func(labels []int) (sum float64) {
			for i, label := range labels {
				sum += float64(scores[i*size+label])
				if i > 0 && transitions != nil {
					sum += float64(transitions[labels[i-1]*size+label])
				}
			}
			return sum
		}
		want := math.Inf(-1)
		for _, labels := range everyLabelling(s, words) {
			want = max(want, total(labels))
		}
		got := s.viterbi(scores, transitions)
		if math.Abs(total(got)-want) > 1e-6 || !slices.Equal(s.labels(words, s.entities(got)), got) {
			t.Fatalf("%v scores %v, and the best whole entities %v", got, total(got), want)
		}
	})
}

func TestCharacterTypes(t *testing.T) {
	for want, words := range [characterTypes][]string{
		singleKanji: {"山"}, allKanji: {"村山", "人々", "三重"}, hiragana: {"は", "らーめん"}, katakana: {"コーヒー", "ｶﾞｽ"},
		number: {"3,000.5", "１２", "三十"}, singleCapital: {"A", "W."}, allCapital: {"U.S.", "ＮＨＫ"},
		capitalised: {"Évian", "O'Neill"}, roman: {"eBay", "it's"}, otherCharacters: {"", ".", "食べる", "B52", "%"},
	} {
		for _, word := range words {
			if got := characterTypeOf(word); int(got) != want {
				t.Errorf("%q has type %d, want %d", word, got, want)
			}
		}
	}
}

// at returns an element of a sentence, or outside for a position beyond either end.
func at[T any](elements []T, i int, outside T) T {
	if uint(i) < uint(len(elements)) {
		return elements[i]
	}
	return outside
}
