package ctc

import (
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lmtest"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// vocabularies part words in each way, and have tokens of several letters and more than one blank.
var vocabularies = [][]string{
	{"", " ", "a", "b"},
	{"a", " a", "b", " ab", ""},
	{"", "a", "a ", "b ", ""},
}

func trained(t rapid.TB, order int, sentences ...string) *lm.Model {
	counter, err := lm.NewCounter(order)
	if err != nil {
		t.Fatal(err)
	}
	for _, sentence := range sentences {
		counter.Add(strings.Fields(sentence))
	}
	m, err := counter.Estimate(lm.WittenBell)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func newModel(t rapid.TB, tokens []string, words *lm.Model, names ...string) *Model {
	var model *LM
	if words != nil {
		model = NewLM(words)
	}
	var list []lm.Name
	for _, name := range names {
		list = append(list, lm.Name{Words: strings.Fields(name)})
	}
	m, err := NewModel(tokens, model, list)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func drawModel(t *rapid.T, names ...string) *Model {
	tokens := rapid.SampledFrom(vocabularies).Draw(t, "tokens")
	switch rapid.IntRange(0, 3).Draw(t, "kind of LM") {
	case 0:
		return newModel(t, tokens, nil, names...)
	case 1:
		return newModel(t, tokens, trained(t, 2, "▁a b ▁ab", "a ▁ b a"), names...)
	}
	return newModel(t, tokens, lmtest.WordModels().Draw(t, "LM"), names...)
}

func drawScores(t *rapid.T, width, mostFrames, spread int) (scores []float32) {
	for range rapid.IntRange(0, mostFrames).Draw(t, "frames") {
		row, total := rapid.SliceOfN(rapid.IntRange(-spread, 0), width, width).Draw(t, "row"), 0.0
		for _, logit := range row {
			total += math.Exp(float64(logit) / 2)
		}
		for _, logit := range row {
			scores = append(scores, float32(float64(logit)/2-math.Log(total)))
		}
	}
	return scores
}

func drawWeights(t *rapid.T) weights {
	return weights{float32(rapid.IntRange(0, 3).Draw(t, "scale")) / 2, float32(rapid.IntRange(-2, 2).Draw(t, "penalty")) / 2}
}

// overAlignments tries every column in every frame.
func overAlignments(m *Model, tokens []string, scores []float32, w weights) map[string]float64 {
	totals := map[string]float64{}
	var walk func(rest []float32, last int, spelt []rune, score float64)
	walk = func(rest []float32, last int, spelt []rune, score float64) {
		if len(rest) == 0 {
			text := ""
			for _, column := range spelt {
				text += tokens[column]
			}
			words := strings.Fields(text)
			totals[strings.Join(words, " ")] += math.Exp(score + float64(w.scale)*m.simpleScore(spelt, words) + float64(w.penalty)*float64(len(words)))
			return
		}
		for column, token := range tokens {
			longer := spelt
			if token != "" && column != last {
				longer = append(slices.Clone(spelt), rune(column))
			}
			walk(rest[len(tokens):], column, longer, score+float64(rest[column]))
		}
	}
	walk(scores, none, nil, 0)
	for words, total := range totals {
		totals[words] = math.Log(total)
	}
	return totals
}

func columnsOf(m *Model) []string {
	return vocabularies[slices.IndexFunc(vocabularies, func(v []string) bool { return slices.Equal(newAlphabet(v).tokens, m.tokens) })]
}

// overPaths searches with no beam, and sums the lattice's paths by their words.
func overPaths(t *rapid.T, m *Model, scores []float32, w weights) map[string]float64 {
	l, err := m.NewDecoder().Decode(scores, Options{LMScale: new(float64(w.scale)), WordPenalty: new(float64(w.penalty)), Beam: math.Inf(1)})
	if err != nil {
		t.Fatal(err)
	}
	scales := l.Scales(lattice.Settings{}, lattice.Settings{})
	linkScores, reached := l.Scores(scales, nil), make([]map[string]float64, l.NumNodes())
	reached[0] = map[string]float64{"": 1}
	for i, link := range l.Links {
		if reached[link.To] == nil {
			reached[link.To] = map[string]float64{}
		}
		for words, probability := range reached[link.From] {
			reached[link.To][strings.TrimSpace(words+" "+l.Words[link.Word])] += probability * math.Exp(linkScores[i]*scales.LMScale)
		}
	}
	totals := reached[l.End()]
	for words, total := range totals {
		totals[words] = math.Log(total)
	}
	return totals
}

func logSum(scores map[string]float64) float64 {
	total := 0.0
	for score := range maps.Values(scores) {
		total += math.Exp(score)
	}
	return math.Log(total)
}

const tolerance = 2e-3

func TestSimpleSearchEqualsTheSumOverAllAlignments(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, w := drawModel(t), drawWeights(t)
		scores := drawScores(t, len(m.tokens), 5, 8)
		want, got := overAlignments(m, columnsOf(m), scores, w), m.simple(scores, w)
		if !maps.EqualFunc(want, got, func(a, b float64) bool { return math.Abs(a-b) < tolerance }) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestLatticeSumsToAllAlignments(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, w := drawModel(t), drawWeights(t)
		scores := drawScores(t, len(m.tokens), 5, 8)
		all, paths := overAlignments(m, columnsOf(m), scores, w), overPaths(t, m, scores, w)
		if got, want := logSum(paths), logSum(all); !(math.Abs(got-want) < tolerance) {
			t.Fatalf("the paths sum to %g, and the alignments to %g", got, want)
		}
	})
}

// Prefixes with different pasts merge only where the LM has forgotten those. This LM forgets none of its sentences.
func TestEachSentenceScoresAsInTheSimpleSearch(t *testing.T) {
	known := []string{"a", "b", "ab", "aa"}
	sentences := slices.Clone(known)
	for _, first := range known {
		for _, second := range known {
			sentences = append(sentences, first+" "+second)
		}
	}
	words := trained(t, 4, sentences...)
	rapid.Check(t, func(t *rapid.T) {
		m, w := newModel(t, rapid.SampledFrom(vocabularies).Draw(t, "tokens"), words), drawWeights(t)
		scores := drawScores(t, len(m.tokens), 6, 8)
		want, got := m.simple(scores, w), overPaths(t, m, scores, w)
		for _, sentence := range sentences {
			if math.Abs(got[sentence]-want[sentence]) > tolerance {
				t.Fatalf("%q scores %g, want %g", sentence, got[sentence], want[sentence])
			}
		}
	})
}

func TestAnyFramesGiveALatticeWhateverCameBefore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t, "abba", "a b", "bab ab")
		if rapid.Bool().Draw(t, "no spaces") {
			m = newModel(t, []string{"", "a", "b"}, trained(t, 2, "aba bb", "a"), "abba")
		}
		options := Options{Beam: rapid.SampledFrom([]float64{0.01, 2, 0, 30}).Draw(t, "beam"), FirstFrame: 7}
		used, scores := m.NewDecoder(), drawScores(t, len(m.tokens), 40, 60)
		_, err := used.Decode(drawScores(t, len(m.tokens), 20, 10), Options{})
		again, errAgain := used.Decode(scores, options)
		l, errFresh := m.NewDecoder().Decode(scores, options)
		if err != nil || errAgain != nil || errFresh != nil {
			t.Fatal(err, errAgain, errFresh)
		}
		if !slices.Equal(l.Links, again.Links) {
			t.Fatalf("a new decoder gives %v, and a used one %v", l.Links, again.Links)
		}
		for _, link := range l.Links {
			if l.Times[link.To] < l.Times[link.From] || l.Times[link.From] < 7*DefaultFrameShift {
				t.Fatalf("a link runs from %g to %g", l.Times[link.From], l.Times[link.To])
			}
		}
	})
}

func TestLetterModelSumsToOne(t *testing.T) {
	m := newModel(t, letterTokens, trained(t, 1, "banana bandana cabana nab"))
	for _, before := range []string{"", "ba", "bana", "zzz"} {
		var history uint64
		for _, letter := range []byte(before) {
			history = history<<8 | uint64(letter)
		}
		total := math.Exp(float64(m.letters.score(history, endOfWord)))
		for letter := range byte(63) { // it shares what is unseen among 64
			total += math.Exp(float64(m.letters.score(history, 'a'+letter)))
		}
		if math.Abs(total-1) > 1e-5 {
			t.Errorf("after %q the letters sum to %g", before, total)
		}
	}
}
