package recovery

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
)

const smallDictionary = `they DH EY
met M EH T
uh AH
sore S AO R
baton B AE T AH N
zorbatan Z AO R B AE T AH N
sorbatan S AO R B AE T AH N
mills M IH L Z
mill M IH L
mill's M IH L Z
fill F IH L
packet P AE K IH T
cart K AA R T
ark AA R K
`

func matcherOf(t *testing.T, list, dictionary string) *Matcher {
	t.Helper()
	d, err := phonetic.Read(strings.NewReader(dictionary), "dict")
	if err != nil {
		t.Fatal(err)
	}
	parsed, err := names.Parse(strings.NewReader(list), "list", nil)
	if err != nil {
		t.Fatal(err)
	}
	return NewMatcher(parsed, d, nil)
}

func transcript(t *testing.T, sentence string) Heard {
	t.Helper()
	l, err := text.Sentence("id", strings.Fields(sentence))
	if err != nil {
		t.Fatal(err)
	}
	h := Heard{Lattice: l}
	for i, word := range strings.Fields(sentence) {
		h.Words = append(h.Words, HeardWord{Text: word, Link: int32(i)})
	}
	return h
}

func likeliest(m *Matcher, h Heard) (best Match) {
	for _, match := range m.NewFinder(nil, nil).Find(h, 0) {
		if match.Probability > best.Probability {
			best = match
		}
	}
	return best
}

func TestWhatIsFound(t *testing.T) {
	for _, c := range []struct{ list, heard, want string }{
		{"Zorbatan Mills", "they met sore baton mills", "Zorbatan Mills 2-4 [{-1 8} {4 4}]"},
		{"Zorbatan Mills", "they met sore uh baton mills", "Zorbatan Mills 2-5 [{-1 8} {5 4}]"},
		{"Zorbatan Mill", "sore baton mill's", "Zorbatan Mill 0-2 [{-1 8} {2 3}]"},
		{"Zorbatan\nZorbatan Mills", "sore baton mills", "Zorbatan Mills 0-2 [{-1 8} {2 4}]"},
		{"Zorbatan Mills", "they met Zorbatan Mills", ""},
		{"Zorbatan Mills\nSorbatan Mills", "they met sorbatan mills", ""},
		{"Zorbatan Mills", "they met", ""},
		{"Baton", "met-baton-met", ""},
		{"Zorbatan Mills", "", ""},
	} {
		got := ""
		for _, match := range matcherOf(t, c.list, smallDictionary).NewFinder(nil, nil).Find(transcript(t, c.heard), 1e-6) {
			got += fmt.Sprintf("%s %d-%d %v", match.Text, match.First, match.Last, match.Words)
		}
		if got != c.want {
			t.Errorf("%q in %q: got %q, want %q", c.list, c.heard, got, c.want)
		}
	}
}

func TestWhatMakesANameLikelier(t *testing.T) {
	probability := func(list string, change func(*Heard)) float64 {
		h := transcript(t, "cart met sore baton")
		change(&h)
		return likeliest(matcherOf(t, list, smallDictionary), h).Probability
	}
	same := func(*Heard) {}
	doubted := func(h *Heard) {
		h.Lattice.HasPosteriors = true
		for i := range h.Lattice.Links {
			h.Lattice.Links[i].Posterior = 0.3
		}
	}
	named := func(h *Heard) { h.Entities = []HeardEntity{{Type: "PER", Confidence: 1}} }
	const list = "Zorbatan\tPER\nArk\tPER\n"
	usual := probability(list, same)
	for cause, p := range map[string]float64{
		"doubt":                  probability(list, doubted),
		"a weight":               probability("Zorbatan\tPER\t5\nArk\tPER\n", same),
		"a listed name close by": probability(list+"Cart\tPER\n", named),
	} {
		if !(p > usual && usual > 0) {
			t.Errorf("%s takes the probability from %.3f to %.3f", cause, usual, p)
		}
	}
	if p := probability(list, named); p >= usual {
		t.Errorf("an unlisted name close by takes the probability from %.3f to %.3f", usual, p)
	}
}

// The chosen words are far from the name, and their rivals hold the rest of it.
func TestRivalsRecoverWhatTheBestPathCannot(t *testing.T) {
	var b lattice.Builder
	for _, time := range []float64{0, 0.3, 0.8} {
		b.AddNode(time)
	}
	for i, word := range []string{"fill", "sore", "packet", "baton"} {
		b.AddLink(lattice.Link{From: int32(i / 2), To: int32(i/2 + 1), Word: b.Word(word)})
	}
	l, err := b.Build(0, 2)
	if err != nil {
		t.Fatal(err)
	}
	m := matcherOf(t, "Zorbatan", smallDictionary)
	h := Heard{Lattice: l, Words: []HeardWord{{Text: "fill", Link: 0}, {Text: "packet", Link: 2}}, Posteriors: []float64{0.6, 0.4, 0.6, 0.4}}
	if got := likeliest(m, h); got.Text != "Zorbatan" || got.First != 0 || got.Last != 1 {
		t.Errorf("with rivals: got %+v", got)
	}
	h.Posteriors = []float64{1, 0, 1, 0}
	if likeliest(m, h).Text != "" {
		t.Errorf("without: got %+v", likeliest(m, h))
	}
}

// A made-up recogniser hears k as t in names. What it says with a doubt is wrong, and what it is sure of is right.
func TestLearningAndItsStoredForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var dictionary, list strings.Builder
	var labelled []Example
	heard := func(word string, posterior float32) Heard {
		h := transcript(t, word)
		h.Lattice.HasPosteriors, h.Lattice.Links[0].Posterior = true, posterior
		return h
	}
	var name, misheard string
	for range 80 {
		name = "ka"
		for range 4 {
			name += string("bdlmnsz"[random.IntN(7)]) + string("aeiou"[random.IntN(5)])
		}
		misheard = "t" + name[1:]
		for _, word := range []string{name, misheard} {
			fmt.Fprintln(&dictionary, word, strings.Join(strings.Split(word, ""), " "))
		}
		fmt.Fprintln(&list, name)
		labelled = append(labelled, Example{Heard: heard(misheard, 0.3), Said: []string{name}}, Example{Heard: heard(misheard, 1), Said: []string{misheard}})
	}
	plain := matcherOf(t, list.String(), dictionary.String())
	parsed, _ := names.Parse(strings.NewReader(list.String()), "list", nil)
	sections := fst.Sections{}
	if err := (Trainer{Dictionary: plain.dictionary, List: parsed}).Learn(labelled, func(warning string) { t.Error(warning) }).Store(sections); err != nil {
		t.Fatal(err)
	}
	model, err := View(sections)
	if err != nil {
		t.Fatal(err)
	}
	m := NewMatcher(parsed, plain.dictionary, model)
	if doubtful, sure := likeliest(m, heard(misheard, 0.3)), likeliest(m, heard(misheard, 1)); doubtful.Text != name || doubtful.Probability < 0.7 || sure.Probability > 0.3 {
		t.Errorf("in doubt: %+v; when sure: %+v", doubtful, sure)
	}
	sections[decisionsSection] = []byte(`{"decisions": [[1], [1], [1], [1]]}`)
	if _, err := View(sections); err == nil {
		t.Error("damage was not refused")
	}
}

func TestGradientAgreesWithFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	draw := func(size int) []float64 {
		numbers := make([]float64, size)
		for i := range numbers {
			numbers[i] = random.NormFloat64() / 3
		}
		return numbers
	}
	var e examples
	for i := range 10 {
		e.add(draw(featureCount), i%3 == 0)
	}
	weights := draw(featureCount + 1 + 2*unitSize)
	gradient := slices.Clone(weights)
	want := fd.Gradient(nil, func(at []float64) float64 { return e.loss(at, gradient) }, weights, &fd.Settings{Formula: fd.Central})
	e.loss(weights, gradient)
	if !floats.EqualApprox(gradient, want, 1e-5) {
		t.Errorf("got %.4f, want %.4f", gradient, want)
	}
}
