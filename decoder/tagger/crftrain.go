package tagger

import (
	"cmp"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/batch"
	"github.com/lattent/lattent/internal/crf"
)

// CRFOptions are the settings of TrainCRF. The zero value is sound.
type CRFOptions struct {
	// Names add their words to the HMM, and are features of the CRF as whole phrases.
	Names []Name
	// Words are for the HMM alone.
	Words []Name
	// OneForm trains on the corpus only as it is written, with no second tagger for its spoken form.
	OneForm bool
	// Jobs is all the cores if it is zero. The tagger does not depend on it.
	Jobs int
	// Tick, unless it is nil, is called after each iteration.
	Tick func()
}

// The settings of the CRF's training, chosen on news.
const (
	crfL1, crfL2  = 0.4, 0.8
	crfIterations = 50
)

// TrainCRF trains a tagger on labelled sentences. The types of entity are those that they hold.
func TrainCRF(sentences []Sentence, options CRFOptions) (*CRF, error) {
	types, err := newScheme(sentences)
	if err != nil {
		return nil, err
	}
	options.Jobs = cmp.Or(options.Jobs, runtime.GOMAXPROCS(0))
	w := writingOf(sentences)
	c := &CRF{facts: crfFacts{types, w}}
	if w != (writing{}) {
		if c.written, err = trainReader(sentences, types, true, options); err != nil || options.OneForm {
			return c, err
		}
		sentences = slices.Clone(sentences)
		for i := range sentences {
			sentences[i] = w.speakSentence(sentences[i])
		}
		for _, names := range []*[]Name{&options.Names, &options.Words} {
			*names = slices.Clone(*names)
			for i, name := range *names {
				(*names)[i].Words, _ = w.speak(name.Words)
			}
		}
	}
	c.spoken, err = trainReader(sentences, types, false, options)
	return c, err
}

func trainReader(sentences []Sentence, types scheme, written bool, options CRFOptions) (*reader, error) {
	trainer := crf.NewTrainer(types.size(), canFollow)
	k, err := describeCorpus(sentences, types, written, options, trainer.Add)
	if err != nil {
		return nil, err
	}
	model, err := trainer.Train(crf.Options{L1: crfL1, L2: crfL2, Iterations: crfIterations, Jobs: options.Jobs, Tick: options.Tick})
	return &reader{k, model, written}, err
}

// describeCorpus gives the features and labels of each sentence to add, and returns the knowledge of them all.
//
// Knowledge is nearly always right about the text that it came from, and a CRF that learnt there would trust it far
// too much. So each fold of the corpus is described with the knowledge of the others. A fold is a run of sentences,
// since neighbours share their names.
func describeCorpus(sentences []Sentence, types scheme, written bool, options CRFOptions, add func(*crf.Sequence, []int)) (*knowledge, error) {
	lessons, names, list := lessonsOf(sentences), slices.Concat(options.Names, options.Words), listOf(options.Names, types)
	all, err := learn(lessons, names, list, types)
	if err != nil {
		return nil, err
	}
	const folds = 8
	var bounds [][2]int
	for fold := range folds {
		bounds = append(bounds, [2]int{fold * len(lessons) / folds, (fold + 1) * len(lessons) / folds})
	}
	type fold struct {
		lessons []lesson
		others  *knowledge
	}
	learnOthers := func(b [2]int) fold {
		others, err := learn(slices.Concat(lessons[:b[0]], lessons[b[1]:]), names, list, types)
		if err != nil { // the others have no words
			others = all
		}
		return fold{lessons[b[0]:b[1]], others}
	}
	var d describer
	for f := range batch.Ordered(slices.Values(bounds), options.Jobs, func() func([2]int) fold { return learnOthers }) {
		for _, l := range f.lessons {
			add(d.describe(f.others, l.Text, written), types.labels(len(l.Words), l.Entities))
		}
	}
	return all, nil
}
