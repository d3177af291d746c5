package ctc

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

var letterTokens = append([]string{""}, strings.Split(" 'abcdefghijklmnopqrstuvwxyz", "")...)

// heard gives each token a frame, and a blank after it. Where a token is "a/b", b is a close second.
func heard(tokens []string, said ...string) (scores []float32) {
	for _, each := range said {
		for _, choices := range [][]string{strings.Split(each, "/"), {""}} {
			row := slices.Repeat([]float32{-20}, len(tokens))
			for rank, choice := range choices {
				row[slices.Index(tokens, choice)] = -0.5 * float32(rank)
			}
			scores = append(scores, row...)
		}
	}
	return scores
}

// spelt is heard for letters, with a rival in brackets after its letter: "c(k)at".
func spelt(text string) []float32 {
	var said []string
	for i := 0; i < len(text); i++ {
		if text[i] == '(' {
			said[len(said)-1] += "/" + text[i+1:i+2]
			i += 2
		} else {
			said = append(said, text[i:i+1])
		}
	}
	return heard(letterTokens, said...)
}

func decode(t *testing.T, m *Model, scores []float32) (*lattice.Lattice, lattice.Path) {
	t.Helper()
	l, err := m.NewDecoder().Decode(scores, Options{})
	if err != nil {
		t.Fatal(err)
	}
	path, _ := l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	return l, path
}

func expect(t *testing.T, m *Model, scores []float32, want string) {
	t.Helper()
	l, path := decode(t, m, scores)
	if got := strings.Join(l.Spoken(path), " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func harbourLM(t *testing.T) *lm.Model {
	return trained(t, 2, "the ship left the harbour", "the ship met a whale", "we met the captain", "a sheep left")
}

func TestWords(t *testing.T) {
	m := newModel(t, letterTokens, harbourLM(t))
	for _, c := range [][2]string{
		{"the shib(p) left", "the ship left"},
		{"we met the captaim(n)", "we met the captain"},
		{"we met zorvik kwemble", "we met zorvik kwemble"},
		{"  the  ship ", "the ship"},
		{"sil", "sil"},
		{"", ""},
	} {
		expect(t, m, spelt(c[0]), c[1])
	}
}

func TestNames(t *testing.T) {
	names := []string{"zorvick quemble", "chorleywood", "émile øster", "whalen", "shipp", "北京"}
	for _, words := range []*lm.Model{harbourLM(t), nil} {
		m := newModel(t, letterTokens, words, names...)
		for _, c := range [][2]string{
			{"we met zorf(v)ick quemb(p)le", "we met zorvick quemble"},
			{"we met zorvik quemb(p)le's ship", "we met zorvick quemble's ship"},
			{"we left chorli(e)y wood", "we left chorleywood"},
			{"emile oster left", "émile øster left"},
			{"we met zorvick", "we met zorvick"},
			// What was clearly heard stays.
			{"the ship met a whale", "the ship met a whale"},
			{"we left charleywood", "we left charleywood"},
		} {
			expect(t, m, spelt(c[0]), c[1])
		}
		if got := m.Unspelt(); !slices.Equal(got, []int{5}) {
			t.Errorf("the names %v are not spelt", got)
		}
	}
}

func TestWordsLastFromTheirFirstTokenToTheirLast(t *testing.T) {
	silence := heard(letterTokens, "", "", "", "", "")
	l, path := decode(t, newModel(t, letterTokens, harbourLM(t), "ann lee"), slices.Concat(silence, spelt("we "), silence, spelt("ann lee"), silence))
	var frames []int
	for _, index := range path {
		if link := l.Links[index]; link.Word != 0 {
			frames = append(frames, int(math.Round(l.Times[link.From]/DefaultFrameShift)), int(math.Round(l.Times[link.To]/DefaultFrameShift)))
		}
	}
	if want := []int{10, 13, 26, 31, 34, 39}; !slices.Equal(frames, want) {
		t.Errorf("the words span the frames %v, want %v", frames, want)
	}
}

func TestRescoringWithTheSameLMChangesNoScore(t *testing.T) {
	words := harbourLM(t)
	l, _ := decode(t, newModel(t, letterTokens, words), spelt("we met z(s)orvik(c) the shib(p)"))
	rescored, err := l.Expand(decoder.LanguageModel(l, words), 0, 1, 1000)
	if err != nil {
		t.Fatal(err)
	}
	scales := l.Scales(lattice.Settings{}, lattice.Settings{})
	_, before := l.Best(l.Scores(scales, nil))
	_, after := rescored.Best(rescored.Scores(scales, nil))
	if math.Abs(before-after) > 1e-3 || !slices.ContainsFunc(l.Details, func(d lattice.Detail) bool { return d.Pronunciation < 0 }) {
		t.Errorf("the best path scores %g, and %g once rescored; the details are %v", before, after, l.Details)
	}
}

func TestSureFramesGetALighterLM(t *testing.T) {
	m := newModel(t, letterTokens, harbourLM(t))
	sure, _ := decode(t, m, spelt("the ship"))
	unsure, _ := decode(t, m, spelt("t(d)he(a) s(z)hi(e)p"))
	if *sure.Stated.LMScale >= *unsure.Stated.LMScale {
		t.Errorf("the scale is %g for sure frames, and %g for others", *sure.Stated.LMScale, *unsure.Stated.LMScale)
	}
}

func TestCapitalsAndPunctuationStay(t *testing.T) {
	tokens := []string{"", " The", " the", " sh", "ip", "ib", ",", " left", "."}
	expect(t, newModel(t, tokens, harbourLM(t)), heard(tokens, " The", " sh", "ib/ip", ",", " left", "."), "The ship, left.")
}

func TestScriptsWithoutSpaces(t *testing.T) {
	tokens := []string{"", "山", "水", "木", "本", "火"}
	scores := heard(tokens, "山", "水", "火", "本/木", "水")
	expect(t, newModel(t, tokens, trained(t, 2, "山水 木水")), scores, "山水 火 木水")
	expect(t, newModel(t, tokens, nil, "火木水"), scores, "山 水 火木水")
	l, path := decode(t, newModel(t, tokens, trained(t, 2, "山 水 火 木 水")), scores)
	if l.DetailOf(path[0]).Marks != lattice.Joined || strings.Join(l.Spoken(path), "") != "山水火木水" {
		t.Errorf("a model of characters gives %v, with the details %v", l.Spoken(path), l.Details)
	}
}

func TestEachFormOfScoresGivesOneLattice(t *testing.T) {
	m, logits := newModel(t, letterTokens, harbourLM(t)), spelt("the shib(p) le(a)ft")
	var logs, probabilities []float32
	for row := range slices.Chunk(logits, len(letterTokens)) {
		total := 0.0
		for _, logit := range row {
			total += math.Exp(float64(logit))
		}
		for _, logit := range row {
			logs = append(logs, logit-float32(math.Log(total)))
			probabilities = append(probabilities, float32(math.Exp(float64(logit))/total))
		}
	}
	want, _ := decode(t, m, logs)
	padding := func(value float32) []float32 { return slices.Repeat([]float32{value}, 3*len(letterTokens)) }
	for i, scores := range [][]float32{logits, probabilities, slices.Concat(logs, padding(-100)), slices.Concat(probabilities, padding(0))} {
		got, _ := decode(t, m, scores)
		same := func(a, b lattice.Link) bool { return a.To == b.To && math.Abs(float64(a.Acoustic-b.Acoustic)) < 1e-3 }
		if !slices.EqualFunc(got.Links, want.Links, same) || got.Duration() != want.Duration() {
			t.Errorf("form %d gives %v, want %v", i, got.Links, want.Links)
		}
	}
}

func TestBadScores(t *testing.T) {
	d := newModel(t, []string{"", "a"}, nil).NewDecoder()
	for want, scores := range map[string][]float32{
		"frame 11 has NaN in column 1":  {0, -1, -1, float32(math.NaN())},
		"frame 10 has +Inf in column 0": {float32(math.Inf(1)), 0},
		"no multiple of the 2 tokens":   {0, -1, 0},
	} {
		if _, err := d.Decode(scores, Options{FirstFrame: 10}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFlatFramesTakeBoundedWork(t *testing.T) {
	const frames = 2000
	random := rand.New(rand.NewPCG(1, 2))
	for _, noise := range []float32{0, 0.1} {
		scores := make([]float32, frames*len(letterTokens))
		for i := range scores {
			scores[i] = noise*random.Float32() - 3
		}
		for _, words := range []*lm.Model{harbourLM(t), nil} {
			d := newModel(t, letterTokens, words, "anna lee", "abe").NewDecoder()
			l, err := d.Decode(scores, Options{})
			if err != nil {
				t.Fatal(err)
			}
			if steps := len(d.search.steps) + len(d.search.nameSteps); steps > 1500*frames || len(l.Links) > 6*frames {
				t.Errorf("%d frames take %d steps, and give %d links", frames, steps, len(l.Links))
			}
		}
	}
}
