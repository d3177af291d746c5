package tagger

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// visits returns sentences in which a person of one to three words visits a place.
func visits(count int) []Sentence {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(choices string) []string {
		all := strings.Split(choices, ",")
		return strings.Fields(all[random.IntN(len(all))])
	}
	sentences := make([]Sentence, count)
	for i := range sentences {
		opening, person := pick(",today,we hear that"), pick("Ann,Bob Lee,Eva Maria Roth,Tom Hill,Sam")
		verb, place := pick("flew to,lives in,has left"), pick("Oslo,New York,Lima,Cape Town")
		words := slices.Concat(opening, person, verb, place)
		sentences[i] = Sentence{Text: Text{Words: slices.Concat(words, pick(",again,by night"))}, Entities: []lm.Entity{
			{Type: "PER", Start: len(opening), End: len(opening) + len(person)}, {Type: "LOC", Start: len(words) - len(place), End: len(words)},
		}}
	}
	return sentences
}

func mustSVM(t *testing.T, sentences []Sentence, options SVMOptions) (*SVM, fst.Sections) {
	t.Helper()
	trained, err := TrainSVM(sentences, options)
	if err != nil {
		t.Fatal(err)
	}
	sections := fst.Sections{}
	if err := trained.Store(sections); err != nil {
		t.Fatal(err)
	}
	viewed, err := viewSVM(sections)
	if err != nil {
		t.Fatal(err)
	}
	return viewed.(*SVM), sections
}

func svmFinds(s *SVM, sentence string, bias float64, confidences ...float64) string {
	var found []string
	words := strings.Fields(sentence)
	for _, entity := range s.Tag(Text{Words: words, Confidences: confidences}, bias) {
		found = append(found, entity.Type+" "+strings.Join(words[entity.Start:entity.End], " "))
	}
	return strings.Join(found, ", ")
}

func TestSVMFindsEntitiesWithAndWithoutCapitals(t *testing.T) {
	s, _ := mustSVM(t, visits(200), SVMOptions{})
	for sentence, want := range map[string]string{
		"today Eva Maria Roth flew to New York": "PER Eva Maria Roth, LOC New York",
		"Zed lives in Quito again":              "PER Zed, LOC Quito",
		"bob lee has left lima by night":        "PER bob lee, LOC lima",
		"bob lee , has left lima .":             "PER bob lee, LOC lima",
		"BOB LEE HAS LEFT LIMA BY NIGHT":        "PER BOB LEE, LOC LIMA",
		"":                                      "",
	} {
		if got := svmFinds(s, sentence, 0); got != want {
			t.Errorf("%q: got %q, want %q", sentence, got, want)
		}
	}
	if got := svmFinds(s, "Ann flew to Oslo", -20); got != "" {
		t.Errorf("a low bias gives %q", got)
	}
	if got := svmFinds(s, "Ann flew to Oslo", 20); !strings.Contains(got, "flew") {
		t.Errorf("a high bias gives only %q", got)
	}
}

func TestSVMLearnsToDropDoubtedNames(t *testing.T) {
	sentences := visits(300)
	for i := range sentences[:100] { // the place was misheard as another
		heard := &sentences[i]
		heard.Confidences = slices.Repeat([]float64{1}, len(heard.Words))
		clear(heard.Confidences[heard.Entities[1].Start:heard.Entities[1].End])
		heard.Entities = heard.Entities[:1]
	}
	const sentence, both = "ann flew to oslo", "PER ann, LOC oslo"
	for doubt, want := range map[LowConfidence]string{MarkDoubted: "PER ann", RejectDoubted: "PER ann", IgnoreDoubt: both} {
		s, _ := mustSVM(t, sentences, SVMOptions{LowConfidence: doubt})
		if got := svmFinds(s, sentence, 0, 1, 1, 1, 0.3); got != want {
			t.Errorf("way %d: got %q, want %q", doubt, got, want)
		}
		if got := svmFinds(s.WithThreshold(0.2), sentence, 0, 1, 1, 1, 0.3); got != both {
			t.Errorf("way %d: above the threshold, got %q", doubt, got)
		}
	}
}

func TestSVMDoesNotDependOnJobsAndRefusesDamage(t *testing.T) {
	_, sections := mustSVM(t, visits(120), SVMOptions{})
	if _, again := mustSVM(t, visits(120), SVMOptions{Jobs: 3}); !reflect.DeepEqual(sections, again) {
		t.Error("three jobs give another model")
	}
	for name, data := range sections {
		sections[name] = data[:len(data)/2]
		if _, err := viewSVM(sections); err == nil {
			t.Errorf("half of %s was accepted", name)
		}
		sections[name] = data
	}
}

func TestClosedSumsAddUpEveryLabelling(t *testing.T) {
	types := scheme{"A", "B"}
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.IntRange(1, 4).Draw(t, "words")
		outputs := rapid.SliceOfN(rapid.Float32Range(-2, 2), words*types.size(), words*types.size()).Draw(t, "outputs")
		var total func(word, stop, before int) float64
		total = func(word, stop, before int) (sum float64) {
			if word == stop && canClose(before) {
				return 1
			}
			for label := 0; label < types.size() && word < stop; label++ {
				if canFollow(before, label) {
					sum += math.Exp(SVMSharpness*float64(outputs[word*types.size()+label])) * total(word+1, stop, label)
				}
			}
			return sum
		}
		first, last := types.closedSums(outputs, false), types.closedSums(outputs, true)
		for n := range words + 1 {
			if math.Abs(first[n]-math.Log(total(0, n, other))) > 1e-9 || math.Abs(last[n]-math.Log(total(words-n, words, other))) > 1e-9 {
				t.Fatalf("the sums over %d words are wrong", n)
			}
		}
	})
}
