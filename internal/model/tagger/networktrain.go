package tagger

import (
	"cmp"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"github.com/lattent/lattent/internal/ml/convnet"
	"github.com/lattent/lattent/internal/ml/crf"
	"github.com/lattent/lattent/internal/sys/parallel"
)

// NetworkOptions may all be left out.
type NetworkOptions struct {
	// Names are known to be entities.
	Names []Name
	// Unlabelled is raw text. A first network labels it, with its capitals and punctuation, and a second learns from
	// that too, mostly without them. It is held in memory.
	Unlabelled iter.Seq[[]string]
	// Passes over the labelled text. Zero chooses by its size.
	Passes int
	Jobs   int
	// Report gets a line for each network, and Tick is called for each pass.
	Report func(string)
	Tick   func()
}

// mostRows is the limit on the words that have a vector of their own, each of 100 bytes.
const mostRows = 50_000

// TrainNetwork trains a tagger on sentences or longer passages, with their words as they are written.
func TrainNetwork(sentences []Sentence, options NetworkOptions) (*Network, error) {
	types, err := newScheme(sentences)
	if err != nil {
		return nil, err
	}
	all := slices.Clone(sentences)
	if options.Unlabelled != nil {
		for words := range options.Unlabelled {
			all = append(all, Sentence{Text: Text{Words: slices.Clone(words)}})
		}
	}
	v := newVocabulary(func(yield func([]string) bool) {
		for _, s := range all {
			if !yield(s.Words) {
				return
			}
		}
	}, options.Names, mostRows)
	t := networkTrainer{
		NetworkOptions: options, network: &Network{vocabulary: v, types: types, chain: newChain(types)},
		noise: newNoise(sentences, options.Names),
	}
	t.network.english = t.noise.writing.English
	t.Passes = cmp.Or(t.Passes, passesFor(sentences))
	raw := all[len(sentences):]
	if len(raw) > 0 {
		t.train(sentences, nil, teachingShares)
		parallel.Tasks(len(raw), max(t.Jobs, 1), func(_, i int) { raw[i].Entities = t.network.Label(raw[i].Words) })
	}
	t.train(sentences, raw, usualShares)
	return t.network, nil
}

// passesFor gives a small corpus enough steps.
func passesFor(sentences []Sentence) int {
	words := 1
	for _, s := range sentences {
		words += len(s.Words)
	}
	return min(max(4_000_000/words, 8), 150)
}

type networkTrainer struct {
	NetworkOptions
	network *Network
	noise   *noise
	featureList
	trellis crf.Trellis
}

// train replaces the network's weights. In each pass, a share of the raw text is mixed with the sentences.
func (t *networkTrainer) train(sentences, raw []Sentence, forms formShares) {
	const rawPasses = 3
	trainer := convnet.NewTrainer(t.network.features(), t.network.types.size(), 1)
	random := rand.New(rand.NewPCG(1, 1))
	rawOrder, rawShare := random.Perm(len(raw)), min(len(raw)*rawPasses/t.Passes, len(raw), 4*len(sentences))
	size := len(sentences) + rawShare
	for pass := range t.Passes {
		for step, i := range random.Perm(size) {
			var tokens []token
			var labels []int
			if i < len(sentences) {
				tokens, labels = t.noise.apply(sentences[i], forms, t.network, random)
			} else {
				tokens, labels = t.noise.apply(raw[rawOrder[(pass*rawShare+i)%len(raw)]], rawShares, t.network, random)
			}
			done := float32(pass*size+step) / float32(t.Passes*size)
			t.learn(trainer, t.describe(t.network.vocabulary, tokens, random), labels, min(1-done, 0.05+50*done))
		}
		if t.Tick != nil {
			t.Tick()
		}
	}
	t.network.weights = trainer.Network()
	if t.Report != nil {
		t.Report(fmt.Sprintf("trained a network in %d passes over %d labelled and %d unlabelled passages", t.Passes, len(sentences), len(raw)))
	}
}

// learn takes a step up the log-likelihood of the labels.
func (t *networkTrainer) learn(trainer *convnet.Trainer, s *convnet.Sequence, labels []int, pace float32) {
	trainer.Score(s)
	t.trellis.Reset(t.network.chain, len(labels))
	for i := range labels {
		copy(t.trellis.Scores(i), trainer.Scores(i))
	}
	t.trellis.Sum()
	for i, label := range labels {
		gradient := trainer.Scores(i)
		clear(gradient)
		for other := range t.network.types.size() {
			const negligible = 1e-7 // below it, products become subnormal numbers, which are slow
			if probability := t.trellis.Marginal(i, other); probability > negligible && probability < 2 {
				gradient[other] = float32(probability)
			}
		}
		gradient[label]--
	}
	trainer.Learn(s, pace)
}
