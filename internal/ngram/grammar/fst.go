package grammar

import (
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lm"
)

// An acceptor scores a word string by its best path, as Kaldi's lattice-lmrescore does. So a back-off arc of G.fst is
// an epsilon, which is taken wherever it pays, as it was in the graph that made the lattices.
type acceptor struct {
	vocabulary
	transducer *fst.Transducer
	usual      []float32 // by label: the weight of its worst arc, which in an n-gram model is about its unigram
}

func readFST(stream *input.Stream, words wfst.Table) (*File, error) {
	t, err := wfst.ReadTransducer(stream, nil, words)
	if err != nil {
		return nil, err
	}
	// The label after the last is that of words with no arc.
	unknown := fst.Label(t.Symbols.Len())
	a := &acceptor{transducer: t.Transducer, usual: make([]float32, unknown+1)}
	a.usual[unknown] = refusedScore
	for state := range fst.State(t.NumStates()) {
		for _, arc := range t.Transitions(state) {
			if label := min(arc.In, unknown); label != fst.Epsilon {
				a.usual[label] = min(a.usual[label], arc.Weight)
			}
		}
	}
	find := func(word string) (fst.Label, bool) {
		label, ok := t.Symbols.Find(word)
		return label, ok && label != fst.Epsilon
	}
	for _, word := range []string{"<UNK>", "<unk>"} {
		if label, ok := find(word); ok {
			unknown = label
		}
	}
	a.vocabulary = newVocabulary(find, t.Symbols.Names, unknown)
	return &File{Grammar: a, Name: stream.Name, Strict: true, OfPieces: hasPieces(a.Lookup), Close: func() error { return nil }}, nil
}

func (a *acceptor) Unigram(reading lm.Reading) float32 { return a.usual[reading.Label] }

func (a *acceptor) NewScorer() fst.Scorer { return a.transducer.Determinise(a.usual) }
