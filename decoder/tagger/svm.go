package tagger

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/svm"
)

// An SVM finds entities as Sudoh, Tsukada and Isozaki (2006) do. A quadratic support vector machine for each label
// scores each word from the words, parts of speech, character types and confidences around it, and a Viterbi search
// picks labels that make whole entities.
type SVM struct {
	settings   svmSettings
	hmm        *HMM
	attributes *fst.Symbols
	machine    *svm.Sparse
	// caseless, where there is one, reads text without capitals, in which a machine that relies on them finds nothing.
	caseless *svm.Sparse
}

type svmSettings struct {
	Types     scheme  `json:"types"`
	Cased     bool    `json:"cased"` // the corpus had capitals
	NoAffixes bool    `json:"no_affixes"`
	Doubt     Doubt   `json:"doubt"`
	Threshold float64 `json:"threshold"`
}

// A Doubt is what an SVM does with a word whose confidence is no higher than its threshold.
type Doubt int

// The ways to treat a doubted word.
const (
	MarkDoubted   Doubt = iota // it gets the confidence feature
	RejectDoubted              // it gets that feature, and loses all others
	IgnoreDoubt                // it is like any other word
)

// WithThreshold returns a tagger that shares all with this one, and doubts words at another confidence.
func (s *SVM) WithThreshold(confidence float64) *SVM {
	changed := *s
	changed.settings.Threshold = confidence
	return &changed
}

// SVMSharpness is the log odds that a unit of an SVM's output is worth, as fitted on development data.
// The paper's offset for words outside entities is −bias ÷ SVMSharpness.
const SVMSharpness = 2

// Tag returns entities in order, which never overlap. A higher bias gives more of them.
func (s *SVM) Tag(text Text, bias float64) []Entity {
	types := s.settings.Types
	outputs, word := make([]float32, len(text.Words)*types.size()), 0
	d := svmDescriber{svmSettings: s.settings, number: s.attributes.FindBytes}
	machine, cased := s.machine, s.settings.Cased && text.hasCase()
	if !cased && s.caseless != nil {
		machine = s.caseless
	}
	d.describe(text, s.hmm.Tag(text.Words), cased, func(features []uint32) {
		row := outputs[word*types.size():]
		machine.Scores(row, features)
		row[other] -= float32(bias / SVMSharpness)
		word++
	})
	logSigmoids := make([]float32, len(outputs))
	for i, output := range outputs {
		logSigmoids[i] = float32(-logSum(0, -float64(output)))
	}
	labels := types.viterbi(logSigmoids, nil)
	found := types.entities(labels)
	if len(found) == 0 {
		return nil
	}
	before, after := types.closedSums(outputs, false), types.closedSums(outputs, true)
	entities := make([]Entity, len(found))
	for i, entity := range found {
		logShare := before[entity.Start] + after[len(labels)-entity.End] - before[len(labels)]
		for word := entity.Start; word < entity.End; word++ {
			logShare += SVMSharpness * float64(outputs[word*types.size()+labels[word]])
		}
		entities[i] = Entity{entity, math.Exp(min(logShare, 0))}
	}
	return entities
}

// closedSums returns, for each n, the log of the total weight of all ways to label the first n words, or the last n,
// with whole entities. A way weighs exp(SVMSharpness × the sum of its outputs).
func (s scheme) closedSums(outputs []float32, backwards bool) []float64 {
	words, opens, closes := len(outputs)/s.size(), begin, end
	if backwards {
		opens, closes = end, begin
	}
	closed, open := make([]float64, words+1), slices.Repeat([]float64{math.Inf(-1)}, len(s))
	for n := range words {
		row := outputs[n*s.size():]
		if backwards {
			row = outputs[(words-1-n)*s.size():]
		}
		sum := closed[n] + SVMSharpness*float64(row[other])
		for entityType := range s {
			weight := func(position int) float64 { return SVMSharpness * float64(row[labelOf(entityType, position)]) }
			sum = logSum(sum, logSum(closed[n]+weight(single), open[entityType]+weight(closes)))
			open[entityType] = logSum(closed[n]+weight(opens), open[entityType]+weight(middle))
		}
		closed[n+1] = sum
	}
	return closed
}

// logSum returns ln(exp(a) + exp(b)). One of them must be finite.
func logSum(a, b float64) float64 { return max(a, b) + math.Log(1+math.Exp(-math.Abs(a-b))) }

// Types returns the types of entity, in the order of their names.
func (s *SVM) Types() []string { return slices.Clone(s.settings.Types) }

// Store adds the tagger to the sections of a file.
func (s *SVM) Store(sections fst.Sections) (err error) {
	s.hmm.Store(sections, "svm/hmm")
	sections["svm/attributes"], sections["svm/machine"] = s.attributes.Bytes(), s.machine.Bytes()
	if s.caseless != nil {
		sections["svm/caseless"] = s.caseless.Bytes()
	}
	sections["svm/settings"], err = json.Marshal(s.settings)
	return err
}

func viewSVM(sections fst.Sections) (Tagger, error) {
	s := &SVM{}
	var faults [5]error
	faults[0] = json.Unmarshal(sections["svm/settings"], &s.settings)
	s.hmm, faults[1] = ViewHMM(sections, "svm/hmm")
	s.attributes, faults[2] = fst.ViewSymbols(sections["svm/attributes"])
	s.machine, faults[3] = svm.ViewSparse(sections["svm/machine"])
	if data := sections["svm/caseless"]; data != nil {
		s.caseless, faults[4] = svm.ViewSparse(data)
	}
	for _, err := range faults {
		if err != nil {
			return nil, fmt.Errorf("the SVM tagger: %w", err)
		}
	}
	if size := s.settings.Types.size(); s.machine.Outputs() != size || s.caseless != nil && s.caseless.Outputs() != size {
		return nil, errors.New("the SVM tagger is damaged: its labels do not match its types")
	}
	return s, nil
}
