package tagger

import (
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/svm"
)

// SVMOptions say how to train an SVM. The zero value is the paper's proposed method, with affixes added.
type SVMOptions struct {
	Doubt Doubt
	// NoAffixes leaves only the paper's features.
	NoAffixes bool
	// PartsOfSpeech, if it is nil, is trained on those of the sentences that are true text.
	PartsOfSpeech *HMM
	// Jobs is how many labels are trained at once. It changes no result.
	Jobs int
}

// doubtThreshold is the paper's.
const doubtThreshold = 0.4

// TrainSVM learns from sentences. Those that have confidences are a recogniser's output, with 1 for each word that
// is right and 0 for each that is wrong. If most have capitals, it also learns to do without them.
func TrainSVM(sentences []Sentence, options SVMOptions) (*SVM, error) {
	types, err := newScheme(sentences)
	if err != nil {
		return nil, err
	}
	s := &SVM{
		settings: svmSettings{Types: types, NoAffixes: options.NoAffixes, Doubt: options.Doubt, Threshold: doubtThreshold},
		hmm:      options.PartsOfSpeech, attributes: &fst.Symbols{},
	}
	tags := make([][]int, len(sentences))
	if s.hmm == nil {
		if s.hmm, err = crossTag(sentences, tags); err != nil {
			return nil, err
		}
	}
	cased := 0
	for i, sentence := range sentences {
		if sentence.Confidences != nil && len(sentence.Confidences) != len(sentence.Words) {
			return nil, fmt.Errorf("sentence %d has %d words and %d confidences", i+1, len(sentence.Words), len(sentence.Confidences))
		}
		if tags[i] == nil {
			tags[i] = s.hmm.Tag(sentence.Words)
		}
		if sentence.hasCase() {
			cased, s.settings.Cased = cased+1, true
		}
	}
	s.machine, err = s.trainMachine(sentences, tags, true, options.Jobs)
	if err == nil && 2*cased > len(sentences) {
		s.caseless, err = s.trainMachine(sentences, tags, false, options.Jobs)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *SVM) trainMachine(sentences []Sentence, tags [][]int, withCase bool, jobs int) (*svm.Sparse, error) {
	var examples svm.Examples
	var labels []int
	d := svmDescriber{svmSettings: s.settings, number: func(name []byte) (uint32, bool) { return s.attributes.AddBytes(name), true }}
	for i, sentence := range sentences {
		d.describe(sentence.Text, tags[i], withCase && sentence.hasCase(), examples.Add)
		labels = append(labels, s.settings.Types.labels(len(sentence.Words), sentence.Entities)...)
	}
	// Only a large corpus makes a model large, and only it can spare the pairs of features that weigh little.
	prune := min(1e-5*math.Sqrt(float64(len(labels))), 0.01)
	return svm.TrainOneAgainstAll(&examples, labels, s.settings.Types.size(), svm.Options{
		Kernel: svm.Quadratic, Constant: 15, C: 0.01, Tolerance: 0.3, Epochs: 30, Prune: prune, Jobs: jobs,
	})
}

// crossTag returns an HMM of the sentences that are true text. It sets the tags of each by an HMM of other parts of
// the text: one that had seen the sentence would tag its rare words better than it ever will in use.
func crossTag(sentences []Sentence, tags [][]int) (*HMM, error) {
	var text []Sentence
	var places []int
	for i, sentence := range sentences {
		if sentence.Confidences == nil {
			text, places = append(text, sentence), append(places, i)
		}
	}
	for i, given := range partsOfSpeech(text) {
		text[i].Tags = given
	}
	whole, err := TrainHMM(text)
	const parts, fewest = 4, 100
	if err != nil || len(text) < fewest {
		return whole, err
	}
	for part := range parts {
		from, to := part*len(text)/parts, (part+1)*len(text)/parts
		counts := &hmmCounts{tags: *whole.names} // so that tags keep their numbers
		for _, sentence := range slices.Concat(text[:from], text[to:]) {
			if sentence.Tags != nil {
				counts.addSentence(sentence.Words, sentence.Tags)
			}
		}
		rest, err := counts.estimate()
		if err != nil {
			return nil, err
		}
		for i := from; i < to; i++ {
			tags[places[i]] = rest.Tag(text[i].Words)
		}
	}
	return whole, nil
}
