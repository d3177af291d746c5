package main

import (
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/sys/parallel"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

// nGrams is as many as leave the model under 40 MB.
const nGrams = 560_000

// newsWords returns the sentences of the news corpus without its labels, whose licence is too narrow.
func (b builder) newsWords() (sentences []lm.Sentence, err error) {
	for s, err := range corpus.All(b.path("news", "train.conll.zst"), corpus.Options{Warn: report}) {
		if err != nil {
			return nil, err
		}
		sentences = append(sentences, lm.Sentence{Words: s.Words})
	}
	return sentences, nil
}

// trainWords trains the n-grams on the prose as it would be said, and on the words of the news, as the tagger labels them.
func (b builder) trainWords(model *engine.Model) (*engine.Model, error) {
	vocabulary, err := os.ReadFile(b.path("recogniser", "vocabulary.txt"))
	if err != nil {
		return nil, err
	}
	isSaid := map[string]bool{}
	for word := range strings.FieldsSeq(string(vocabulary)) {
		isSaid[word] = true
	}
	sentences, err := b.newsWords()
	if err != nil {
		return nil, err
	}
	err = readLines(b.path("prose"), func(d *document) {
		for _, written := range sentencesOf(d.Text) {
			var s lm.Sentence
			for _, token := range spoken.Normalise(written, func(word string) bool { return isSaid[word] }) {
				s.Words = append(s.Words, token.Text)
			}
			if len(s.Words) > 0 {
				sentences = append(sentences, s)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	network := model.Tagger.(*tagger.Network)
	parallel.Tasks(len(sentences), runtime.NumCPU(), func(_, i int) { sentences[i].Entities = network.Label(sentences[i].Words) })
	hideRareWords(sentences, isSaid)
	entities, err := lm.TrainPruned(sentences, nGrams)
	if err != nil {
		return nil, err
	}
	trained := engine.NewModel(entities)
	trained.Tagger, trained.Method = model.Tagger, model.Method
	return trained, nil
}

func hideRareWords(sentences []lm.Sentence, isSaid map[string]bool) {
	const fewest = 3
	counts := map[string]int{}
	for _, s := range sentences {
		for _, word := range s.Words {
			counts[word]++
		}
	}
	for _, s := range sentences {
		for i, word := range s.Words {
			if !isSaid[word] && (counts[word] < fewest || strings.Trim(word, "abcdefghijklmnopqrstuvwxyz'") != "") {
				s.Words[i] = "<unk>"
			}
		}
	}
}

// tune learns the weights, the confidence and the mishearings on the news lattices.
func (b builder) tune(model *engine.Model) (*engine.Model, error) {
	words, err := lm.Open(b.path("recogniser", "en-us.arpa.zst"))
	if err != nil {
		return nil, err
	}
	dictionary, err := phonetic.Open(b.path("recogniser", "en-us.dict.zst"))
	if err != nil {
		return nil, err
	}
	set, err := b.readSet("news", "tune.lattices.tar.zst")
	if err != nil {
		return nil, err
	}
	network, random := model.Tagger.(*tagger.Network), rand.New(rand.NewPCG(1, 1))
	for i := range set {
		set[i].Reference.Entities = drawEntities(network, set[i].Reference.Words, random)
	}
	sentences, err := b.newsWords()
	if err != nil {
		return nil, err
	}
	var labelled train.Corpus
	for _, s := range sentences[:len(sentences)/4] {
		labelled = append(labelled, tagger.Sentence{Text: tagger.Text{Words: s.Words}, Entities: network.Label(s.Words)})
	}
	tuner := train.Tuner{Model: model, LM: words, Jobs: runtime.NumCPU(), Report: report, Tick: func() {}}
	if err := tuner.Learn(set, labelled); err != nil {
		return nil, err
	}
	return model, tuner.LearnSounds(set, dictionary, report)
}

// readSet pairs a corpus's tuning input with its true words, and leaves out the corpus's labels.
func (b builder) readSet(name, input string) (train.Set, error) {
	lattices := format.Walk([]string{b.path(name, input)}, format.Options{})
	set, err := train.ReadSet(lattices, b.path(name, "tune.conll"), func(err error) { report(err.Error()) }, corpus.Options{Warn: report})
	for i := range set {
		set[i].Reference.Entities = nil
	}
	return set, err
}

// drawEntities keeps each span with its probability. The tagger's best labels would teach that it is never wrong.
func drawEntities(network *tagger.Network, words []string, random *rand.Rand) (entities []metrics.Entity) {
	spans := network.Spans(words, 0, 0.01)
	for i, span := range spans {
		if len(entities) > 0 && span.First < entities[len(entities)-1].End {
			continue
		}
		left := 1.0 // once the earlier spans that overlap it are ruled out
		for _, other := range slices.Backward(spans[:i]) {
			if other.Last >= span.First {
				left -= other.Probability
			}
		}
		if random.Float64()*left < span.Probability {
			entities = append(entities, metrics.Entity{Type: span.Type, Start: span.First, End: span.Last + 1})
		}
	}
	return entities
}
