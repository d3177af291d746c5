package tagger

import "github.com/lattent/lattent/internal/ml/svm"

// SVMFeatures numbers the features that TrainSVM with OneForm learns from, and those that its tagger would then see in
// some other sentences, so that another learner can be given the same. It returns those of each word, in order.
func SVMFeatures(sentences, others []Sentence) (learnt, seen [][]uint32, err error) {
	var r svmReader
	var examples svm.Examples
	d := svmFeaturiser{written: writingOf(sentences) != writing{}}
	if err := r.learnFeatures(d, sentences, examples.Add); err != nil {
		return nil, nil, err
	}
	split := examples.Len()
	d.number = r.attributes.FindBytes
	for _, sentence := range others {
		d.describe(sentence.Text, r.hmm.Tag(sentence.Words), examples.Add)
	}
	words := make([][]uint32, examples.Len())
	for i := range words {
		words[i] = examples.At(i)
	}
	return words[:split], words[split:], nil
}
