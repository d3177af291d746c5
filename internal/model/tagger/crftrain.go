package tagger

import (
	"cmp"
	"iter"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/ml/crf"
	"github.com/lattent/lattent/internal/sys/parallel"
)

// CRFOptions are the settings of TrainCRF. The zero value is sound.
type CRFOptions struct {
	// Names add their words to the HMM, and are features of the CRF as whole phrases.
	Names []Name
	// Unlabelled is raw text for self-training. It is read once, and again for each of the Rounds, or at least one.
	Unlabelled iter.Seq[Text]
	Rounds     int
	// OneForm trains on the corpus only as it is written, with no second tagger for its spoken form.
	OneForm bool
	// Jobs is all the cores if it is zero. The tagger does not depend on it.
	Jobs int
	// Report gets a line for each round, and Tick is called after each iteration. Either may be nil.
	Report func(string)
	Tick   func()
}

// The penalties were chosen on news. CRFsuite calls them c1 and c2.
const crfL1, crfL2 = 0.4, 0.8

// iterationsFor gives a small corpus more iterations, which cost it little.
func iterationsFor(words int) int { return min(max(4_000_000/max(words, 1), 50), 150) }

// TrainCRF trains a tagger on labelled sentences. The types of entity are those that they hold.
func TrainCRF(sentences []Sentence, options CRFOptions) (*CRF, error) {
	first, err := newTrainingSet(sentences, options)
	if err != nil {
		return nil, err
	}
	last := first
	if first.view.written && !options.OneForm {
		last = first.inSpokenForm()
	}
	if options.Unlabelled != nil {
		if err := selfTrain(first, last); err != nil {
			return nil, err
		}
	}
	c, err := first.tagger()
	if err == nil && last != first {
		c.spoken, err = last.train()
	}
	return c, err
}

// A trainingSet is all that one reader is trained on.
type trainingSet struct {
	CRFOptions
	facts            crfFacts
	view             view
	prepared         []preparedSentence
	outsideKnowledge outsideKnowledge
	guessed          []Sentence // raw text that a tagger labelled
}

// newTrainingSet returns the set for the corpus as it is.
func newTrainingSet(sentences []Sentence, options CRFOptions) (*trainingSet, error) {
	types, err := newScheme(sentences)
	if err != nil {
		return nil, err
	}
	options.Jobs = cmp.Or(options.Jobs, runtime.GOMAXPROCS(0))
	w := writingOf(sentences)
	return &trainingSet{
		CRFOptions: options, facts: crfFacts{Types: types, Writing: w}, view: view{written: w != writing{}},
		prepared: lessonsOf(sentences), outsideKnowledge: outsideKnowledge{listOf(options.Names, types), usages(tableOf(nil)), options.Names},
	}, nil
}

// inSpokenForm returns the set for the corpus as a recogniser would give it.
func (c *trainingSet) inSpokenForm() *trainingSet {
	said, sentences := *c, make([]Sentence, len(c.prepared))
	for i, l := range c.prepared {
		sentences[i] = c.facts.Writing.speakSentence(*l.Sentence, isSaid)
	}
	said.Names = slices.Clone(c.Names)
	for i, name := range c.Names {
		said.Names[i].Words, _ = c.facts.Writing.speak(name.Words, isSaid)
	}
	said.view, said.prepared = view{}, lessonsOf(sentences)
	said.outsideKnowledge.list, said.outsideKnowledge.names = listOf(said.Names, c.facts.Types), said.Names
	return &said
}

// words counts those of the sentences.
func (c *trainingSet) words() (count int) {
	for _, l := range c.prepared {
		count += len(l.Words)
	}
	return count
}

// tagger returns a tagger with one reader.
func (c *trainingSet) tagger() (*CRF, error) {
	r, err := c.train()
	if c.view.written {
		return &CRF{facts: c.facts, written: r}, err
	}
	return &CRF{facts: c.facts, spoken: r}, err
}

func (c *trainingSet) train() (*reader, error) {
	trainer := crf.NewTrainer(c.facts.Types.size(), canFollow)
	k, err := c.describe(trainer.Add)
	if err != nil {
		return nil, err
	}
	model, err := trainer.Train(crf.Options{
		L1: crfL1, L2: crfL2, Iterations: iterationsFor(c.words()), Tolerance: 1e-4, Jobs: c.Jobs, Tick: c.Tick,
	})
	return &reader{k, model, c.view}, err
}

// describe gives the features and labels of each sentence to add, and returns the knowledge of them all.
//
// Knowledge is nearly always right about the text that it came from, and a CRF that learnt there would trust it far
// too much. So each fold of the corpus is described with the knowledge of the others. A fold is a run of sentences,
// since neighbours share their names.
func (c *trainingSet) describe(add func(*crf.Sequence, []int)) (*knowledge, error) {
	types := c.facts.Types
	all, err := learn(c.prepared, c.outsideKnowledge, types)
	if err != nil {
		return nil, err
	}
	type fold struct {
		start, stop int
		others      *knowledge
	}
	folds := make([]fold, 8)
	for i := range folds {
		folds[i] = fold{i * len(c.prepared) / len(folds), (i + 1) * len(c.prepared) / len(folds), all}
	}
	learnOthers := func(f fold) fold {
		// This fails only if the others have no words.
		if others, err := learn(slices.Concat(c.prepared[:f.start], c.prepared[f.stop:]), c.outsideKnowledge, types); err == nil {
			f.others = others
		}
		return f
	}
	var d featuriser
	for f := range parallel.Ordered(slices.Values(folds), c.Jobs, func() func(fold) fold { return learnOthers }) {
		for _, l := range c.prepared[f.start:f.stop] {
			add(d.describe(f.others, l.Text, c.view), types.labels(len(l.Words), l.Entities))
		}
	}
	for _, s := range c.guessed {
		add(d.describe(all, s.Text, c.view), types.labels(len(s.Words), s.Entities))
	}
	return all, nil
}
