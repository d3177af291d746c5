package confidence

import (
	"encoding/json"
	"errors"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/svm"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// An ArcModel is a quadratic SVM that tells the arcs that are right from the rest.
type ArcModel struct {
	facts   arcFacts
	machine *svm.Dense
	records records
}

type arcFacts struct {
	Trained Conditions  `json:"conditions"`
	Sigmoid svm.Sigmoid `json:"sigmoid"`
}

// Conditions are what the features of a lattice's arcs rest on.
type Conditions struct {
	Times      bool `json:"times"`
	Acoustics  bool `json:"acoustics"`
	Posteriors bool `json:"posteriors"` // the recogniser's
	WordLM     bool `json:"word_lm"`    // an LM beside the lattice, which tells back-off depths
	// Producer is Header.ProducerLMScale, which tells PocketSphinx from other recognisers.
	Producer float64 `json:"producer"`
}

// ConditionsOf returns the conditions of a lattice that is searched with a word LM, or without.
func ConditionsOf(l *lattice.Lattice, wordLM bool) Conditions {
	return Conditions{
		Times: l.Times != nil && &l.Positions()[0] == &l.Times[0], Posteriors: l.HasPosteriors, WordLM: wordLM, Producer: l.ProducerLMScale,
		Acoustics: slices.ContainsFunc(l.Links, func(link lattice.Link) bool { return link.Acoustic != 0 }),
	}
}

// Lacks says what kind of lattices the model was trained on, if the conditions are others. Else it returns "".
func (m *ArcModel) Lacks(c Conditions) string {
	switch trained := m.facts.Trained; {
	case !c.Times:
		return "lattices with word times"
	case trained.Acoustics && !c.Acoustics:
		return "lattices with acoustic scores"
	case trained.Posteriors && !c.Posteriors:
		return "lattices with the recogniser's posteriors"
	case trained.WordLM && !c.WordLM:
		return "lattices with an LM beside them"
	case trained != c:
		return "lattices of another kind"
	}
	return ""
}

// An ArcExample is arcs, and which of them are right.
type ArcExample struct {
	Arcs  *Arcs
	right []bool
}

// NewArcExample labels the arcs of a lattice. A reference has no times, so its words take those of the path with the
// fewest errors and of the first search's path. An arc is right if it and such a word each span the other's middle.
func NewArcExample(a *Arcs, reference []string) (ArcExample, error) {
	l, example := a.Lattice, ArcExample{a, make([]bool, len(a.arcs))}
	folded := *l
	folded.Words = spoken.FoldAll(l.Words)
	reference = spoken.FoldAll(reference)
	scores := make([]float64, len(l.Links))
	for link, at := range a.ofLink {
		if at != none {
			scores[link] = math.Log(float64(a.arcs[at].report.Flat) + leastSurvivor)
		}
	}
	oracle, _, err := folded.Oracle(reference, scores)
	if err != nil {
		return example, err
	}
	for _, path := range []lattice.Path{oracle, a.Path} {
		links := slices.DeleteFunc(slices.Clone(path), func(link int32) bool { return a.ofLink[link] == none })
		for _, edit := range align.Words(reference, folded.Spoken(path)) {
			if edit == align.Correct {
				example.markRight(a.ofLink[links[0]])
			}
			if edit != align.Deletion {
				links = links[1:]
			}
		}
	}
	return example, nil
}

func (e ArcExample) markRight(said int32) {
	x := &e.Arcs.arcs[said]
	e.right[said] = true
	for _, m := range e.Arcs.within(x.start, x.end) {
		if other, centre := &e.Arcs.arcs[m.arc], (x.start+x.end)/2; m.word == x.word && other.start <= centre && centre < other.end {
			e.right[m.arc] = true
		}
	}
}

// recordBlocks is how many runs of examples are each described by the records of the others. Runs, and not single
// examples, because the utterances of one recording share their words.
const recordBlocks = 20

// TrainArcs learns from examples that share some conditions, in the order of their recordings.
func TrainArcs(examples []ArcExample, conditions Conditions) (*ArcModel, error) {
	m := &ArcModel{facts: arcFacts{Trained: conditions}, records: newRecords(examples)}
	var rows []float32
	var right []bool
	for block := range slices.Chunk(examples, len(examples)/recordBlocks+1) {
		others := recordSet{m.records, newRecords(block)}
		for _, example := range block {
			rows, right = append(rows, example.Arcs.features(others)...), append(right, example.right...)
		}
	}
	var err error
	options := svm.Options{Kernel: svm.Quadratic, Loss: svm.SquaredHinge, C: 0.15, Epochs: 20, Standardise: true}
	if m.machine, err = svm.TrainDense(rows, arcFeatures, right, options); err != nil {
		return nil, err
	}
	scores := make([]float64, len(right))
	for i := range scores {
		scores[i] = float64(m.machine.Score(rows[i*arcFeatures:][:arcFeatures]))
	}
	m.facts.Sigmoid, err = svm.FitSigmoid(scores, right)
	return m, err
}

// Probabilities gives each arc its probability of being right.
func (m *ArcModel) Probabilities(a *Arcs) []float64 {
	rows, probabilities := a.features(recordSet{all: m.records}), make([]float64, len(a.arcs))
	for i, score := range m.machine.ScoreEach(rows) {
		probabilities[i] = m.facts.Sigmoid.Probability(float64(score))
	}
	return probabilities
}

func (m *ArcModel) store(sections fst.Sections, prefix string) (err error) {
	sections[prefix+"svm"] = m.machine.Bytes()
	sections[prefix+"facts"], err = json.Marshal(m.facts)
	return errors.Join(err, m.records.store(sections, prefix))
}

func viewArcModel(sections fst.Sections, prefix string) (*ArcModel, error) {
	if sections[prefix+"svm"] == nil {
		return nil, nil
	}
	m := new(ArcModel)
	var errs [3]error
	errs[0] = json.Unmarshal(sections[prefix+"facts"], &m.facts)
	m.records, errs[1] = viewRecords(sections, prefix)
	m.machine, errs[2] = svm.ViewDense(sections[prefix+"svm"])
	if errs[2] == nil && m.machine.Width() != arcFeatures {
		errs[2] = errors.New("its SVM has the wrong number of features")
	}
	return m, errors.Join(errs[:]...)
}
