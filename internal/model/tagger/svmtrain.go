package tagger

import (
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/svm"
)

// SVMOptions say how to train an SVM. The zero value is the paper's proposed method, with affixes added.
type SVMOptions struct {
	LowConfidence LowConfidence
	// NoAffixes leaves only the paper's features.
	NoAffixes bool
	// OneForm trains on the corpus only as it is written, with no second tagger for its spoken form.
	OneForm bool
	// PartsOfSpeech, if it is nil, is trained on those of the sentences that are true text.
	PartsOfSpeech *HMM
	// Jobs is how many labels are trained at once. It changes no result.
	Jobs int
}

// doubtThreshold is the paper's.
const doubtThreshold = 0.4

// TrainSVM learns from sentences. Those that have confidences are a recogniser's output, with 1 for each word that
// is right and 0 for each that is wrong.
func TrainSVM(sentences []Sentence, options SVMOptions) (*SVM, error) {
	types, err := newScheme(sentences)
	if err != nil {
		return nil, err
	}
	for i, sentence := range sentences {
		if sentence.Confidences != nil && len(sentence.Confidences) != len(sentence.Words) {
			return nil, fmt.Errorf("sentence %d has %d words and %d confidences", i+1, len(sentence.Words), len(sentence.Confidences))
		}
	}
	w := writingOf(sentences)
	s := &SVM{settings: svmSettings{types, w, options.NoAffixes, options.LowConfidence, doubtThreshold}}
	if w != (writing{}) {
		written := slices.DeleteFunc(slices.Clone(sentences), func(s Sentence) bool { return s.Confidences != nil && !w.holdsFor(s.Text) })
		if s.written, err = s.trainReader(written, true, options); err != nil || options.OneForm {
			return s, err
		}
		sentences = slices.Clone(sentences)
		for i, sentence := range sentences {
			sentences[i] = w.speakSentence(sentence, isSaid)
			if sentence.Confidences != nil {
				_, sources := w.speak(sentence.Words, isSaid)
				sentences[i].Confidences = sentence.confidencesAt(sources)
			}
		}
	}
	s.spoken, err = s.trainReader(sentences, false, options)
	return s, err
}

// learnFeatures gives the reader its HMM, unless it has one, and its attributes. It yields the features of each word.
func (r *svmReader) learnFeatures(d svmFeaturiser, sentences []Sentence, yield func(features []uint32)) (err error) {
	tags := make([][]int, len(sentences))
	if r.hmm == nil {
		if r.hmm, err = crossTag(sentences, tags); err != nil {
			return err
		}
	}
	r.attributes = &fst.Symbols{}
	d.number = func(name []byte) (uint32, bool) { return r.attributes.AddBytes(name), true }
	for i, sentence := range sentences {
		if tags[i] == nil {
			tags[i] = r.hmm.Tag(sentence.Words)
		}
		d.describe(sentence.Text, tags[i], yield)
	}
	return nil
}

func (s *SVM) trainReader(sentences []Sentence, written bool, options SVMOptions) (_ *svmReader, err error) {
	r := &svmReader{hmm: options.PartsOfSpeech}
	var examples svm.Examples
	if err := r.learnFeatures(svmFeaturiser{svmSettings: s.settings, written: written}, sentences, examples.Add); err != nil {
		return nil, err
	}
	var labels []int
	for _, sentence := range sentences {
		labels = append(labels, s.settings.Types.labels(len(sentence.Words), sentence.Entities)...)
	}
	// Only a large corpus makes a model large, and only it can spare the pairs of features that weigh little.
	prune := min(1e-5*math.Sqrt(float64(len(labels))), 0.01)
	r.machine, err = svm.TrainOneAgainstAll(&examples, labels, s.settings.Types.size(), svm.Options{
		Kernel: svm.Quadratic, Constant: 15, C: 0.01, Tolerance: 0.3, Epochs: 30, Prune: prune, Jobs: options.Jobs,
	})
	return r, err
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
