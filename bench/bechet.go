package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

// bechet measures the crf method, and repeats the experiments of Béchet and Charton.
func (e *experiment) bechet() error {
	corpus, err := e.readCorpus()
	if err != nil {
		return err
	}
	if err := e.showCRF(); err != nil {
		return err
	}
	if err := e.addKnowledge(corpus); err != nil || e.corpus != "news" {
		return err
	}
	return e.removeCase() // it has corpora of its own, so once is enough
}

// showCRF is the paper's Table 3: the slot error rate as word errors grow.
func (e *experiment) showCRF() error {
	model, err := e.modelOf("crf")
	if err != nil {
		return err
	}
	oracle := condition{"lattice oracle", e.oracle, engine.Config{LM: e.recogniser}}
	return e.showModel("crf", "the crf method", model, slices.Insert(e.usualConditions(), 1, oracle))
}

// addKnowledge labels a tenth of the corpus. The rest stands in for Wikipedia, as a list of its names, and for raw text.
func (e *experiment) addKnowledge(corpus train.Corpus) error {
	labelled, rest := corpus[:len(corpus)/10], corpus[len(corpus)/10:]
	list := nameListOf(rest, labelled.EntityTypes())
	raw := func(yield func([]string) bool) {
		for _, sentence := range rest {
			if !yield(sentence.Words) {
				return
			}
		}
	}
	results := newTable("knowledge-"+e.corpus,
		fmt.Sprintf("%s, %s split, true text: the crf method with %d labelled sentences", e.corpus, e.split, len(labelled)),
		"knowledge", "F1", "SER", "change in SER")
	var baseline []metrics.Counts
	for _, condition := range []struct {
		name    string
		trainer train.CRFTrainer
	}{
		{"none", train.CRFTrainer{}},
		{fmt.Sprintf("a list of %d names", len(list.Entries)), train.CRFTrainer{Names: list}},
		{fmt.Sprintf("%d sentences of raw text", len(rest)), train.CRFTrainer{Unlabelled: raw, Rounds: 2}},
		{"both", train.CRFTrainer{Names: list, Unlabelled: raw, Rounds: 2}},
	} {
		progress("%s: training crf on a tenth; knowledge: %s", e.corpus, condition.name)
		c, err := condition.trainer.Train(labelled)
		if err != nil {
			return err
		}
		counts := scoreText(e.lattices.References(), likely(c))
		if baseline == nil {
			baseline = counts
		}
		total := metrics.Sum(counts)
		results.add(condition.name, percent(total.F1()), percent(total.SER()), interval(metrics.Difference(counts, baseline, metrics.Counts.SER, 0)))
	}
	return e.out.show(results)
}

// nameListOf lists the people, places and organisations of some sentences, once each.
func nameListOf(sentences train.Corpus, types []string) *names.List {
	list, listed := &names.List{}, map[names.Entry]bool{}
	for _, sentence := range sentences {
		for _, entity := range sentence.Entities {
			entry := names.Entry{Text: strings.Join(sentence.Words[entity.Start:entity.End], " "), Type: entity.Type, Weight: 1}
			isName := slices.Contains([]string{"PER", "PERSON", "LOC", "PLACE", "ORG"}, entity.Type)
			if isName && slices.Contains(types, entity.Type) && !listed[entry] {
				list.Entries, listed[entry] = append(list.Entries, entry), true
			}
		}
	}
	return list
}

// removeCase is the paper's Figure 1, on written corpora.
func (e *experiment) removeCase() error {
	results := newTable("letter-case", "F1 of the crf method on written corpora, with and without letter case and punctuation",
		"corpus", "as written", "without, trained only as written", "without, trained in both forms")
	for _, source := range textCorpora {
		if source.name == "news" {
			continue
		}
		learnt, held, err := source.read(e.data)
		if errors.Is(err, os.ErrNotExist) {
			warn(err.Error())
			continue
		} else if err != nil {
			return err
		}
		progress("%s: training crf in one form and in both", source.name)
		one, oneErr := tagger.TrainCRF(learnt, tagger.CRFOptions{OneForm: true})
		both, err := tagger.TrainCRF(learnt, tagger.CRFOptions{})
		if err := errors.Join(oneErr, err); err != nil {
			return err
		}
		f1 := func(sentences train.Corpus, c *tagger.CRF) string {
			return percent(metrics.Sum(scoreText(sentences, likely(c))).F1())
		}
		results.add(source.name, f1(held, both), f1(plain(held), one), f1(plain(held), both))
	}
	return e.out.show(results)
}

// plain returns sentences in lower case, without punctuation.
func plain(sentences train.Corpus) train.Corpus {
	plain := make(train.Corpus, len(sentences))
	for i, sentence := range sentences {
		s, kept := &plain[i], []int{0} // how many words are kept before each
		for _, word := range sentence.Words {
			if _, core, _ := spoken.Trim(word); core != "" {
				s.Words = append(s.Words, spoken.Fold(word))
			}
			kept = append(kept, len(s.Words))
		}
		for _, entity := range sentence.Entities {
			entity.Start, entity.End = kept[entity.Start], kept[entity.End]
			if entity.Start < entity.End {
				s.Entities = append(s.Entities, entity)
			}
		}
	}
	return plain
}

// A finder returns the entities of a sentence, given its number and its text.
type finder func(int, tagger.Text) []lm.Entity

func likely(c *tagger.CRF) finder {
	return func(_ int, text tagger.Text) (entities []lm.Entity) {
		for _, entity := range c.Tag(text, 0) {
			entities = append(entities, entity.Entity)
		}
		return entities
	}
}

// scoreText scores the entities that are found in true text.
func scoreText(sentences train.Corpus, find finder) []metrics.Counts {
	counts := make([]metrics.Counts, len(sentences))
	for i, sentence := range sentences {
		counts[i] = metrics.Compare(asUtterance(sentence.Words, sentence.Entities), asUtterance(sentence.Words, find(i, sentence.Text)))
	}
	return counts
}
