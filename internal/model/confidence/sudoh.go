package confidence

import (
	"encoding/json"
	"errors"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/svm"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/spoken"
)

// Sudoh is the word confidence of Sudoh, Tsukada and Isozaki (2006): a quadratic SVM over the word, its part of
// speech and its posterior in ten bins, two words either side.
type Sudoh struct {
	tags    *tagger.HMM
	words   *fst.Symbols
	machine *svm.Sparse
	sigmoid svm.Sigmoid
}

// A SudohExample is the words of a best path, with their posteriors and whether each is right.
type SudohExample struct {
	Words      []string
	Posteriors []float64
	Right      []bool
}

const (
	sudohReach = 2
	sudohBins  = 10
	// sudohSlots is the features of one example: three for each word of the window.
	sudohSlots = 3 * (2*sudohReach + 1)
)

// TrainSudoh learns with the paper's soft margin. The paper's sigmoid has a fixed slope; this one is fitted, on the
// last fifth of the examples, by a machine that has not seen them.
func TrainSudoh(examples []SudohExample, tags *tagger.HMM) (*Sudoh, error) {
	s := &Sudoh{tags: tags, words: frequentWords(examples)}
	cut := len(examples) * 4 / 5
	if err := s.train(examples[:cut]); err != nil {
		return nil, err
	}
	var scores []float64
	var right []bool
	for _, example := range examples[cut:] {
		scores, right = append(scores, s.scores(example.Words, example.Posteriors)...), append(right, example.Right...)
	}
	var err error
	if s.sigmoid, err = svm.FitSigmoid(scores, right); err != nil {
		return nil, err
	}
	return s, s.train(examples)
}

// frequentWords leaves out the words seen once, which then teach the machine about unknown words.
func frequentWords(examples []SudohExample) *fst.Symbols {
	words, counts := new(fst.Symbols), map[string]int{}
	for _, example := range examples {
		for _, word := range spoken.FoldAll(example.Words) {
			counts[word]++
			if counts[word] == 2 {
				words.Add(word)
			}
		}
	}
	return words
}

func (s *Sudoh) train(examples []SudohExample) (err error) {
	var rows svm.Examples
	var right []bool
	for _, example := range examples {
		s.describe(example.Words, example.Posteriors, rows.Add)
		right = append(right, example.Right...)
	}
	s.machine, err = svm.TrainSparse(&rows, right, svm.Options{Kernel: svm.Quadratic, Loss: svm.SquaredHinge, C: 0.01, Prune: 0.005})
	return err
}

// describe calls use with the features of each word in turn.
func (s *Sudoh) describe(words []string, posteriors []float64, use func([]uint32)) {
	const unknown, first = 1, 2
	values := make([][3]uint32, len(words)+2*sudohReach) // zero beyond both ends
	for i, tag := range s.tags.Tag(words) {
		word := uint32(unknown)
		if label, ok := s.words.Find(spoken.Fold(words[i])); ok {
			word = first + label
		}
		values[sudohReach+i] = [3]uint32{word, first + uint32(tag), first + uint32(max(0, min(posteriors[i]*sudohBins, sudohBins-1)))}
	}
	var features [sudohSlots]uint32
	for i := range words {
		for slot := range features {
			features[slot] = values[i+slot/3][slot%3]*sudohSlots + uint32(slot)
		}
		use(features[:])
	}
}

func (s *Sudoh) scores(words []string, posteriors []float64) []float64 {
	scores := make([]float64, 0, len(words))
	s.describe(words, posteriors, func(features []uint32) { scores = append(scores, float64(s.machine.Score(features))) })
	return scores
}

// Confidences returns the probability that each word of a best path is right.
func (s *Sudoh) Confidences(words []string, posteriors []float64) []float64 {
	confidences := s.scores(words, posteriors)
	for i, score := range confidences {
		confidences[i] = s.sigmoid.Probability(score)
	}
	return confidences
}

const sudohPrefix = prefix + "sudoh/"

func (s *Sudoh) store(sections fst.Sections) (err error) {
	s.tags.Store(sections, sudohPrefix+"tags/")
	sections[sudohPrefix+"words"], sections[sudohPrefix+"svm"] = s.words.Bytes(), s.machine.Bytes()
	sections[sudohPrefix+"sigmoid"], err = json.Marshal(s.sigmoid)
	return err
}

func viewSudoh(sections fst.Sections) (*Sudoh, error) {
	if sections[sudohPrefix+"svm"] == nil {
		return nil, nil
	}
	s := new(Sudoh)
	var errs [4]error
	s.tags, errs[0] = tagger.ViewHMM(sections, sudohPrefix+"tags/")
	s.words, errs[1] = fst.ViewSymbols(sections[sudohPrefix+"words"])
	s.machine, errs[2] = svm.ViewSparse(sections[sudohPrefix+"svm"])
	errs[3] = json.Unmarshal(sections[sudohPrefix+"sigmoid"], &s.sigmoid)
	return s, errors.Join(errs[:]...)
}
