package tagger

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/sys/parallel"
	"github.com/lattent/lattent/internal/text/spoken"
)

// selfTrain adds what the raw text teaches to the courses for the corpus as it is and in spoken form, which may be one.
//
// Each round trains a tagger, counts the words of the entities that it finds, and updates the HMM, as Béchet and
// Charton do. But that tagger sees only a word's context. One that knew the word would just find again what it
// believed already, mistakes and all.
func selfTrain(asItIs, said *trainingSet) error {
	sample, err := sampleOf(asItIs.Unlabelled)
	if err != nil {
		return err
	}
	teacher := said
	if w := writingOf(sample); w.Cased || w.Punctuated && !asItIs.facts.Writing.Cased {
		teacher = asItIs
	}
	surveyed, corpusWords := survey(teacher.prepared, sample), teacher.words()
	update := func(found *typeCounts) (kept int) {
		// However long the raw text is, it must not outweigh the corpus.
		names, usages := found.names(teacher.facts.Types, min(1, float64(corpusWords)/float64(found.words))), found.usages(surveyed)
		for _, c := range []*trainingSet{asItIs, said} {
			c.outsideKnowledge.names, c.outsideKnowledge.usages = slices.Concat(c.Names, names), usages
		}
		return len(names)
	}
	update(&typeCounts{})
	for round := range max(teacher.Rounds, 1) {
		byContext := *teacher
		byContext.view.contextOnly = true
		tagger, err := byContext.tagger()
		if err != nil {
			return err
		}
		found := harvest(tagger, teacher.Unlabelled, teacher.Jobs)
		if kept := update(found); teacher.Report != nil {
			teacher.Report(fmt.Sprintf("self-training, round %d: read %d words; names kept: %d", round+1, found.words, kept))
		}
	}
	tagger, err := teacher.tagger()
	if err != nil {
		return err
	}
	guessed := guess(tagger, sample, min(3*corpusWords, mostGuessed))
	for _, sentence := range guessed {
		if teacher.view.written {
			asItIs.guessed = append(asItIs.guessed, sentence)
		}
		if !said.view.written {
			said.guessed = append(said.guessed, said.facts.Writing.speakSentence(sentence, isSaid))
		}
	}
	return nil
}

// sampleOf returns the start of the raw text.
func sampleOf(raw iter.Seq[Text]) (sample []Sentence, err error) {
	words := 0
	for text := range raw {
		sample, words = append(sample, Sentence{Text: text}), words+len(text.Words)
		if words >= mostSampled {
			break
		}
	}
	if words == 0 {
		return nil, errors.New("the raw text has no words")
	}
	return sample, nil
}

// guess labels sentences, and keeps those with entities, up to so many words.
func guess(tagger *CRF, sentences []Sentence, words int) (guessed []Sentence) {
	for _, sentence := range sentences {
		for _, entity := range tagger.Tag(sentence.Text, 0) {
			sentence.Entities = append(sentence.Entities, entity.Entity)
		}
		if sentence.Entities != nil {
			guessed, words = append(guessed, sentence), words-len(sentence.Words)
			if words <= 0 {
				break
			}
		}
	}
	return guessed
}

const (
	// leastSightings is the paper's α: a word must be found more often than this within entities of one type.
	leastSightings = 5
	// These bound the memory that a stream of any length takes.
	mostRecords = 1_000_000 // distinct words
	mostSampled = 3_000_000 // words to induce classes from
	mostGuessed = 300_000   // words to label and train on
)

// typeCounts are what a tagger found in raw text: each word's expected count within each type of entity.
type typeCounts struct {
	words   int
	records map[string]*record
}

func (c *typeCounts) record(word string) *record {
	r := c.records[word]
	if r == nil {
		r = &record{}
		c.records[word] = r
	}
	return r
}

func harvest(tagger *CRF, texts iter.Seq[Text], jobs int) *typeCounts {
	tagAll := func(texts []Text) *typeCounts {
		part := &typeCounts{records: map[string]*record{}}
		for _, text := range texts {
			words := spoken.FoldAll(text.Words)
			for _, word := range words {
				part.record(word).seen++
			}
			const worthCounting = 0.02
			for _, span := range tagger.Spans(text, 0, worthCounting) {
				entityType, _ := slices.BinarySearch(tagger.facts.Types, span.Type)
				for _, word := range words[span.Start:span.End] {
					r := part.record(word)
					r.types = r.types.plus(fst.Label(entityType), span.Confidence)
				}
			}
			part.words += len(words)
		}
		return part
	}
	all := &typeCounts{records: map[string]*record{}}
	for part := range parallel.Ordered(inBundles(texts), jobs, func() func([]Text) *typeCounts { return tagAll }) {
		all.add(part, mostRecords)
	}
	return all
}

// inBundles groups enough texts to be worth handing to another goroutine.
func inBundles(texts iter.Seq[Text]) iter.Seq[[]Text] {
	return func(yield func([]Text) bool) {
		var bundle []Text
		words := 0
		for text := range texts {
			bundle, words = append(bundle, text), words+len(text.Words)
			if words >= 10_000 {
				if !yield(bundle) {
					return
				}
				bundle, words = nil, 0
			}
		}
		yield(bundle)
	}
}

// add forgets the rarest words when there are more than most, until half are left.
func (c *typeCounts) add(part *typeCounts, most int) {
	c.words += part.words
	for word, from := range part.records {
		r := c.record(word)
		r.seen += from.seen
		for _, entry := range from.types {
			r.types = r.types.plus(entry.tag, entry.weight)
		}
	}
	if len(c.records) > most {
		for rare := 1.0; len(c.records) > most/2; rare *= 2 {
			maps.DeleteFunc(c.records, func(_ string, r *record) bool { return r.seen <= rare })
		}
	}
}

// names returns the pairs of word and type that pass the threshold. The HMM gets no counts of a word outside
// entities, so each pair's count is cut by its share of the word's.
func (c *typeCounts) names(types scheme, weight float64) (names []Name) {
	for _, word := range slices.Sorted(maps.Keys(c.records)) {
		r := c.records[word]
		for _, entry := range r.types {
			if share := entry.weight / r.seen; entry.weight > leastSightings && share > 0.25 {
				names = append(names, Name{Words: []string{word}, Type: types[entry.tag], Count: weight * share * entry.weight})
			}
		}
	}
	return names
}

// usages adds to the survey the type that each word is most often found in, and how often in sixths.
func (c *typeCounts) usages(surveyed map[string]usage) usages {
	values := make(map[uint64]uint32, len(surveyed))
	for word, u := range surveyed {
		values[join(0, hashText(word))] = uint32(u)
	}
	for word, r := range c.records {
		if r.seen < 3 {
			continue
		}
		found, best := uint32(1), r.types.best()
		if sixths := uint32(6 * best.weight / (r.seen + 1)); sixths > 0 {
			found += best.tag<<4 | sixths
		}
		values[join(0, hashText(word))] |= found << 16
	}
	return usages(tableOf(values))
}
