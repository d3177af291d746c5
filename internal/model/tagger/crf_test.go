package tagger

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/text/metrics"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// bracketed reads a sentence such as "[PER Ann Lee ] left".
func bracketed(line string) (s Sentence) {
	for token := range strings.FieldsSeq(line) {
		if entityType, opens := strings.CutPrefix(token, "["); opens {
			s.Entities = append(s.Entities, lm.Entity{Type: entityType, Start: len(s.Words)})
		} else if token == "]" {
			s.Entities[len(s.Entities)-1].End = len(s.Words)
		} else {
			s.Words = append(s.Words, token)
		}
	}
	return s
}

// invented fills the patterns in turn, with a new word for each %s and one with a capital for each %S.
func invented(count int, patterns ...string) (sentences []Sentence) {
	random := rand.New(rand.NewPCG(5, 6))
	for i := range count {
		word := make([]byte, 6)
		for j := range word {
			word[j] = byte('a' + random.IntN(26))
		}
		fill := strings.NewReplacer("%s", string(word), "%S", strings.ToUpper(string(word[:1]))+string(word[1:]))
		sentences = append(sentences, bracketed(fill.Replace(patterns[i%len(patterns)])))
	}
	return sentences
}

// storedCRF trains a tagger, and returns it as it is read from a file.
func storedCRF(t testing.TB, sentences []Sentence, options CRFOptions) (*CRF, fst.Sections) {
	t.Helper()
	c, err := TrainCRF(sentences, options)
	if err != nil {
		t.Fatal(err)
	}
	sections := fst.Sections{}
	if err := c.Store(sections); err != nil {
		t.Fatal(err)
	}
	if c, err = viewCRF(sections); err != nil {
		t.Fatal(err)
	}
	return c, sections
}

func withoutConfidence(found []Entity) (entities []lm.Entity) {
	for _, entity := range found {
		entities = append(entities, entity.Entity)
	}
	return entities
}

func wantEntities(t *testing.T, c *CRF, lines ...string) {
	t.Helper()
	for _, line := range lines {
		want := bracketed(line)
		if got := withoutConfidence(c.Tag(want.Text, 0)); !slices.Equal(got, want.Entities) {
			t.Errorf("%q: got %v", line, got)
		}
		if got := c.BestPath(want.Text, 0); !slices.Equal(got, want.Entities) {
			t.Errorf("%q: the best path has %v", line, got)
		}
	}
}

var travels = invented(90, "[PER mr %s ] flew to [LOC rome ]", "we flew to [LOC %s ] today", "they like [LOC new %s city ] a lot", "we like %s")

func TestCRFTagsByContext(t *testing.T) {
	c, sections := storedCRF(t, travels, CRFOptions{})
	wantEntities(t, c, "[PER MR Okri ] flew to [LOC lagos ] today", "they like [LOC new york city ] a lot", "we like tea", "")
	text := bracketed("we flew to lagos today").Text
	if few, many := c.Tag(text, -1e6), c.Tag(text, 1e6); len(few) != 0 || len(many) != len(text.Words) {
		t.Errorf("the extremes of bias give %v and %v", few, many)
	}
	const repeats = 5000
	if found := c.Tag(Text{Words: slices.Repeat(text.Words, repeats)}, 0); len(found) != repeats {
		t.Errorf("a long text has %d entities, want %d", len(found), repeats)
	}
	for name, data := range sections {
		delete(sections, name)
		if _, err := viewCRF(sections); err == nil {
			t.Errorf("%s is missing, and the tagger was accepted", name)
		}
		sections[name] = data
	}
}

func TestSpansSumOverAllLabellings(t *testing.T) {
	c, _ := storedCRF(t, travels, CRFOptions{})
	types := c.facts.Types
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(rapid.SampledFrom([]string{"mr", "to", "new", "city", "rome", "okri"}), 1, 5).Draw(t, "words")
		bias, least := rapid.Float64Range(-2, 2).Draw(t, "bias"), rapid.Float64Range(0.001, 0.5).Draw(t, "least")
		var d workspace
		transitions := c.score(&d, Text{Words: words}, 0).model.Transitions()
		want, total := map[lm.Entity]float64{}, 0.0
		for _, labels := range everyLabelling(types, len(words)) {
			entities := types.entities(labels)
			sum := bias * float64(len(entities))
			for i, label := range labels {
				sum += float64(d.trellis.Scores(i)[label])
				if i > 0 {
					sum += float64(transitions[labels[i-1]*types.size()+label])
				}
			}
			total += math.Exp(sum)
			for _, entity := range entities {
				want[entity] += math.Exp(sum)
			}
		}
		for _, span := range c.Spans(Text{Words: words}, bias, least) {
			if p := want[span.Entity] / total; math.Abs(span.Confidence-p) > 1e-4 || span.Confidence < least {
				t.Fatalf("got %v, want the probability %v", span, p)
			}
			delete(want, span.Entity)
		}
		for entity, weight := range want {
			if weight/total > least+1e-4 {
				t.Fatalf("%v is missing, with the probability %v", entity, weight/total)
			}
		}
	})
}

func TestWrittenCorpusServesBothKindsOfInput(t *testing.T) {
	c, _ := storedCRF(t, invented(120, "We saw [PER %S ] .", "We saw %s .", "We saw %s .", "The law came in [DATE 1995 ] , said [PER Mr. %S ] ."), CRFOptions{})
	wantEntities(t, c,
		"We saw [PER Okri ] .", "We saw okri .",
		"the law came in [DATE nineteen ninety five ] said [PER mr okri ]",
		"the law came in [DATE 1995 ] , said [PER mr. okri ] .")
	// This is how package pipeline hands over "We saw Okri."
	text := Text{Words: []string{"we", "saw", "okri", "."}, Written: []string{"We", "saw", "Okri.", "Okri."}}
	if got := withoutConfidence(c.Tag(text, 0)); !slices.Equal(got, []lm.Entity{{Type: "PER", Start: 2, End: 3}}) {
		t.Errorf("got %v", got)
	}
}

func TestListedNamesAreFound(t *testing.T) {
	sentences := invented(150, "we saw [PER %s ]", "we saw [LOC %s ]", "we saw %s")
	names := []Name{{Words: []string{"Okri"}, Type: "PER", Count: 1}, {Words: []string{"lagos"}, Type: "LOC", Count: 1}, {Words: []string{"untyped"}, Count: 1}}
	for _, sentence := range sentences {
		for _, entity := range sentence.Entities {
			names = append(names, Name{Words: sentence.Words[entity.Start:entity.End], Type: entity.Type, Count: 1})
		}
	}
	c, _ := storedCRF(t, sentences, CRFOptions{Names: names})
	wantEntities(t, c, "we saw [PER okri ]", "we saw [LOC lagos ]", "we saw tea")
	if hmm := c.spoken.hmm; hmm.Name(hmm.likeliest("lagos")) != semanticTag("LOC") {
		t.Errorf("the HMM takes lagos for %q", hmm.Name(hmm.likeliest("lagos")))
	}
}

func TestSelfTrainingCarriesNamesToOtherContexts(t *testing.T) {
	// Only the raw text has the words of "we saw" in a context that tells what they are.
	corpus := invented(180, "we saw [PER %s ]", "we saw [LOC %s ]", "we saw %s", "ask [PER %s ] now", "fly to [LOC %s ]", "eat some %s")
	var raw []Text
	for i, sentence := range append(corpus, bracketed("we saw okri"), bracketed("we saw lagos"), bracketed("we saw tea")) {
		if i%6 < 3 {
			line := fmt.Sprintf([]string{"ask %s now", "fly to %s", "eat some %s"}[i%6], sentence.Words[2])
			raw = append(raw, slices.Repeat([]Text{bracketed(line).Text}, 10)...)
		}
	}
	options := CRFOptions{Unlabelled: slices.Values(raw), Rounds: 2, Jobs: 1}
	c, sections := storedCRF(t, corpus, options)
	wantEntities(t, c, "we saw [PER okri ]", "we saw [LOC lagos ]", "we saw tea")
	if hmm := c.spoken.hmm; hmm.Name(hmm.likeliest("okri")) != semanticTag("PER") {
		t.Errorf("the HMM takes okri for %q", hmm.Name(hmm.likeliest("okri")))
	}
	options.Jobs = 3
	if _, again := storedCRF(t, corpus, options); !maps.EqualFunc(sections, again, slices.Equal) {
		t.Error("the tagger depends on the number of jobs")
	}
}

func TestCapitalsOfRawTextServeACorpusWithout(t *testing.T) {
	var raw []Text
	for _, sentence := range append(invented(100, "Then %S came", "Then %s came"), bracketed("Then Okri came"), bracketed("Then tea came")) {
		raw = append(raw, sentence.Text)
	}
	c, _ := storedCRF(t, invented(100, "we saw [PER %s ]", "we saw %s"), CRFOptions{Unlabelled: slices.Values(raw)})
	wantEntities(t, c, "we saw [PER okri ]", "we saw tea")
}

func TestHarvestForgetsRareWordsFirst(t *testing.T) {
	all := &typeCounts{records: map[string]*record{}}
	for i := range 100 {
		all.add(&typeCounts{records: map[string]*record{"often": {seen: 2}, fmt.Sprint(i): {seen: 1}}}, 10)
		if len(all.records) > 10 {
			t.Fatalf("%d words are held", len(all.records))
		}
	}
	if seen := all.records["often"].seen; seen != 200 {
		t.Errorf("the common word was seen %v times, want 200", seen)
	}
}

func TestCRFOnATenthOfNews(t *testing.T) {
	corpus := readShared(t, "data/news/train.conll.zst")
	c, _ := storedCRF(t, corpus[:len(corpus)/10], CRFOptions{})
	var total metrics.Counts
	for _, sentence := range readShared(t, "data/news/dev.conll") {
		said, found := metrics.Utterance{Words: sentence.Words}, metrics.Utterance{Words: sentence.Words}
		for _, entity := range sentence.Entities {
			said.Entities = append(said.Entities, metrics.Entity(entity))
		}
		for _, entity := range c.Tag(sentence.Text, 0) {
			found.Entities = append(found.Entities, metrics.Entity(entity.Entity))
		}
		total.Add(metrics.Compare(said, found))
	}
	if total.F1() < 73 {
		t.Errorf("F1 is %.1f, want at least 73", total.F1())
	}
}

func BenchmarkCRF(b *testing.B) {
	corpus, words := readShared(b, "data/news/train.conll.zst"), 0
	c, sections := storedCRF(b, corpus, CRFOptions{})
	for b.Loop() {
		for _, sentence := range corpus {
			c.Tag(sentence.Text, 0)
			words += len(sentence.Words)
		}
	}
	b.ReportMetric(float64(words)/b.Elapsed().Seconds(), "words/s")
	b.ReportMetric(float64(compressedSize(b, sections))/1e6, "MB-compressed")
}
