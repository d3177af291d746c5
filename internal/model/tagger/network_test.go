package tagger

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

func tokensOf(text string) []token {
	tokens := appendTokens(nil, strings.Fields(text), func(hash uint64) entry {
		return map[uint64]entry{hashText("usa"): 23 << rowBits, hashText("paris"): 23 << rowBits, hashText("went"): 18 << rowBits}[hash]
	})
	distrust(tokens)
	return tokens
}

func TestWrittenAndSpokenFormsShareTokens(t *testing.T) {
	for text, want := range map[string]string{
		`"The U.S.-led (force)," Zoë's`: "the us led force zoe",
		"the u. s. led force zoe 's":    "the us led force zoe",
		"a u s a flag, a u n flag i i":  "a usa flag a un flag i i",
		"$1,500 -- 20% of AT&T":         "$0,000 00% of at&t",
	} {
		var keys []string
		for _, token := range tokensOf(text) {
			keys = append(keys, token.key)
		}
		if got := strings.Join(keys, " "); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestCapitalsCountOnlyWhereTheyCanBeTrusted(t *testing.T) {
	stretch := strings.Repeat("and ", 100)
	for text, want := range map[string]letterCase{
		"Then we saw bush":               lowerCase,
		"then I saw bush":                unknownCase,
		"THEN WE SAW BUSH":               unknownCase,
		"Then we saw NATO":               upperCase,
		"He said: WE WENT HOME":          unknownCase,
		"Then in paris we saw bush":      unknownCase,
		"We left. " + stretch + "bush":   unknownCase,
		stretch + "so Mary saw the bush": lowerCase,
	} {
		if tokens := tokensOf(text); tokens[len(tokens)-1].letters != want {
			t.Errorf("%s: the last word's case is %d, and should be %d", text, tokens[len(tokens)-1].letters, want)
		}
	}
}

var smallNetwork = sync.OnceValues(func() (Tagger, error) {
	random, syllables := rand.New(rand.NewPCG(1, 2)), strings.Fields("ka lo mi ru zen tor bel")
	name := func() string {
		return "O" + syllables[random.IntN(7)] + syllables[random.IntN(7)] + syllables[random.IntN(7)]
	}
	var sentences []Sentence
	for range 150 {
		sentences = append(sentences, Sentence{
			Text:     Text{Words: strings.Fields(fmt.Sprintf("Then Mr. %s %s flew to %s, and the rest stayed.", name(), name(), name()))},
			Entities: []lm.Entity{{Type: "PER", Start: 2, End: 4}, {Type: "LOC", Start: 6, End: 7}},
		})
	}
	network, err := TrainNetwork(sentences, NetworkOptions{Passes: 12})
	sections := fst.Sections{}
	if err == nil {
		err = network.Store(sections)
	}
	if err != nil {
		return nil, err
	}
	return View(NeuralMethod, sections)
})

func mustNetwork(t *testing.T) *Network {
	network, err := smallNetwork()
	if err != nil {
		t.Fatal(err)
	}
	return network.(*Network)
}

func TestNetworkTagsUnseenNamesInEveryForm(t *testing.T) {
	for _, text := range []string{
		"Then Mr. Ada Quill flew to Oslo, and the rest stayed.", "then mister ada quill flew to oslo and the rest stayed",
		"THEN MR. ADA QUILL FLEW TO OSLO, AND THE REST STAYED.",
	} {
		if got := fmt.Sprint(mustNetwork(t).Label(strings.Fields(text))); got != "[{PER 2 4} {LOC 6 7}]" {
			t.Errorf("%s: got %s", text, got)
		}
	}
}

func TestNetworkSpansAreProbabilitiesWithinTheWords(t *testing.T) {
	network := mustNetwork(t)
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOf(rapid.OneOf(rapid.StringMatching(`[a-cA-C'’s.,"/—é1-]{0,6}`), rapid.SampledFrom([]string{"Mr.", "to", "Oka"}))).Draw(t, "words")
		begun := map[[2]int]float64{}
		for _, span := range network.Spans(words, 0, 1e-4) {
			if span.From >= len(words[span.First]) || span.To > len(words[span.Last]) || span.First == span.Last && span.From >= span.To {
				t.Fatalf("%+v is outside its words", span)
			}
			begun[[2]int{span.First, span.From}] += span.Probability
		}
		for place, sum := range begun {
			if sum > 1.001 || math.IsNaN(sum) {
				t.Fatalf("the entities that begin at %v sum to %g", place, sum)
			}
		}
	})
}
