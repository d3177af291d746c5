package tagger

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/svm"
)

// An SVM finds entities as Sudoh, Tsukada and Isozaki (2006) do. A quadratic support vector machine for each label
// scores each word from the words, parts of speech, character types and confidences around it, and a Viterbi search
// picks labels that make whole entities.
//
// Like a [CRF], it has a second set of machines for a recogniser's output if its corpus has capitals or punctuation.
type SVM struct {
	settings        svmSettings
	spoken, written *svmReader // one may be nil
}

type svmSettings struct {
	Types         scheme        `json:"types"`
	Writing       writing       `json:"writing"`
	NoAffixes     bool          `json:"no_affixes"`
	LowConfidence LowConfidence `json:"doubt"`
	Threshold     float64       `json:"threshold"`
}

// An svmReader scores text of one form.
type svmReader struct {
	hmm        *HMM
	attributes *fst.Symbols
	machine    *svm.Sparse
}

// LowConfidence says what an SVM does with a word whose confidence is no higher than its threshold.
type LowConfidence int

// The ways to treat a doubted word.
const (
	MarkDoubted   LowConfidence = iota // it gets the confidence feature
	RejectDoubted                      // it gets that feature, and loses all others
	IgnoreDoubt                        // it is like any other word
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
	if s.written == nil {
		return s.tag(s.spoken, text, bias)
	}
	if s.spoken == nil || s.settings.Writing.holdsFor(text) {
		return s.tag(s.written, text, bias)
	}
	words, sources := s.settings.Writing.speak(text.Words, isSaid)
	var entities []Entity
	for _, entity := range s.tag(s.spoken, Text{Words: words, Confidences: text.confidencesAt(sources)}, bias) {
		entity.Start, entity.End = sources[entity.Start], sources[entity.End-1]+1
		if len(entities) == 0 || entities[len(entities)-1].End <= entity.Start { // one written word can hold two
			entities = append(entities, entity)
		}
	}
	return entities
}

func (t Text) confidencesAt(sources []int) []float64 {
	if t.Confidences == nil {
		return nil
	}
	confidences := make([]float64, len(sources))
	for i, source := range sources {
		confidences[i] = t.Confidences[source]
	}
	return confidences
}

func (s *SVM) tag(r *svmReader, text Text, bias float64) []Entity {
	types := s.settings.Types
	outputs, word := make([]float32, len(text.Words)*types.size()), 0
	d := svmFeaturiser{svmSettings: s.settings, written: r == s.written, number: r.attributes.FindBytes}
	d.describe(text, r.hmm.Tag(text.Words), func(features []uint32) {
		row := outputs[word*types.size():]
		r.machine.Scores(row, features)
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

const svmSection, svmSpoken, svmWritten = "svm/settings", "svm/spoken", "svm/written"

// Store adds the tagger to the sections of a file.
func (s *SVM) Store(sections fst.Sections) (err error) {
	for prefix, r := range map[string]*svmReader{svmSpoken: s.spoken, svmWritten: s.written} {
		if r != nil {
			r.hmm.Store(sections, prefix+"/hmm")
			sections[prefix+"/attributes"], sections[prefix+"/machine"] = r.attributes.Bytes(), r.machine.Bytes()
		}
	}
	sections[svmSection], err = json.Marshal(s.settings)
	return err
}

func viewSVM(sections fst.Sections) (Tagger, error) {
	s := &SVM{}
	var faults [4]error
	faults[0] = json.Unmarshal(sections[svmSection], &s.settings)
	s.spoken, faults[1] = viewSVMReader(sections, svmSpoken, s.settings.Types)
	s.written, faults[2] = viewSVMReader(sections, svmWritten, s.settings.Types)
	if s.spoken == nil && s.written == nil {
		faults[3] = errors.New("it has no machines")
	}
	if err := cmp.Or(faults[:]...); err != nil {
		return nil, fmt.Errorf("the SVM tagger: %w", err)
	}
	return s, nil
}

// viewSVMReader returns nil if none was stored.
func viewSVMReader(sections fst.Sections, prefix string, types scheme) (*svmReader, error) {
	if sections[prefix+"/machine"] == nil {
		return nil, nil
	}
	r := &svmReader{}
	var faults [4]error
	r.hmm, faults[0] = ViewHMM(sections, prefix+"/hmm")
	r.attributes, faults[1] = fst.ViewSymbols(sections[prefix+"/attributes"])
	r.machine, faults[2] = svm.ViewSparse(sections[prefix+"/machine"])
	if r.machine != nil && r.machine.Outputs() != types.size() {
		faults[3] = errors.New("its labels do not match its types")
	}
	return r, cmp.Or(faults[:]...)
}
