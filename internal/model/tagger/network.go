package tagger

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/convnet"
	"github.com/lattent/lattent/internal/ml/crf"
	"github.com/lattent/lattent/internal/sys/inplace"
	"github.com/lattent/lattent/lm"
)

// A Network tags words as they are written or as they are said, with whatever capitals and punctuation can be trusted.
// A convolutional network scores the labels of each token, and a chain that allows only whole entities gives their
// probabilities. It is safe for concurrent use.
type Network struct {
	*vocabulary
	types   scheme
	weights *convnet.Network
	chain   *crf.Chain
	english bool
}

// NeuralMethod is the name of the method that gives a Network.
const NeuralMethod = "neural"

// A Span is a place that may be an entity.
type Span struct {
	Place
	Type        string
	Probability float64
	// Listed is the fame of the name in the list that was learned from, from 1 to 3, or 0 if that lacks it.
	Listed int
	// Rare says that the tagger has seldom or never met its last word.
	Rare bool
	// HasCapital is false only for a name in lower case where capitals can be trusted.
	HasCapital bool
}

func newChain(types scheme) *crf.Chain {
	return crf.NewChain(types.size(), func(before, after int) float32 {
		if canFollow(before, after) {
			return 0
		}
		return float32(math.Inf(-1))
	})
}

type networkWorkspace struct {
	tokens []token
	featureList
	activations convnet.Activations
	trellis     crf.Trellis
}

var networkPool = sync.Pool{New: func() any { return new(networkWorkspace) }}

// Spans returns every entity whose probability is at least least, overlapping or not, in the order of their starts.
// The bias is added to the score of each entity.
func (n *Network) Spans(words []string, bias, least float64) []Span {
	w := networkPool.Get().(*networkWorkspace)
	defer networkPool.Put(w)
	w.tokens = appendTokens(w.tokens[:0], words, n.lookup)
	distrust(w.tokens)
	n.weights.Score(w.describe(n.vocabulary, w.tokens, nil), &w.activations)
	w.trellis.Reset(n.chain, len(w.tokens))
	for i := range w.tokens {
		copy(w.trellis.Scores(i), w.activations.Scores(i))
		n.types.favour(w.trellis.Scores(i), bias)
	}
	w.trellis.Sum()
	var spans []Span
	for _, found := range n.types.spans(&w.trellis, len(w.tokens), max(least, 1e-6)) {
		tokens := w.tokens[found.Start:found.End]
		first, last := tokens[0], tokens[len(tokens)-1]
		place := Place{first.First, last.Last, first.From, last.To}
		spans = append(spans, Span{place, found.Type, found.Confidence, n.fameOf(tokens), last.entry.usage() < 2*capitalShares, last.letters != lowerCase})
	}
	return spans
}

// Tag chooses entities by their probabilities.
func (n *Network) Tag(text Text, bias float64) []Entity {
	var entities []Entity
	for _, span := range n.Spans(text.Words, bias, likelyEnough) {
		found := Entity{Confidence: span.Probability}
		found.Type, found.Start, found.End = span.Type, span.First, span.Last+1
		entities = append(entities, found)
	}
	return apart(entities)
}

// Label is Tag without the probabilities.
func (n *Network) Label(words []string) (entities []lm.Entity) {
	for _, found := range n.Tag(Text{Words: words}, 0) {
		entities = append(entities, found.Entity)
	}
	return entities
}

// IsCommon tells an ordinary word from one that is mostly a name, or unknown.
func (n *Network) IsCommon(word string) bool {
	const frequent = 5000 // rows; a corpus without capitals can tell no more than this
	return !slices.ContainsFunc(appendTokens(nil, []string{word}, n.lookup), func(t token) bool {
		if t.entry.usage() == 0 {
			return t.entry.row() == 0 || t.entry.row() > frequent
		}
		return t.entry.usage()%capitalShares >= capitalShares-2
	})
}

// Types returns the types of entity, in the order of their names.
func (n *Network) Types() []string { return slices.Clone(n.types) }

type networkFacts struct {
	Types   scheme `json:"types"`
	Rows    int    `json:"rows"`
	English bool   `json:"english"`
}

// Store adds the tagger to the sections of a file.
func (n *Network) Store(sections fst.Sections) (err error) {
	n.weights.Store(sections, "neural")
	sections["neural/words"], sections["neural/phrases"] = inplace.Bytes(n.words), inplace.Bytes(n.phrases)
	sections["neural/facts"], err = json.Marshal(networkFacts{n.types, n.rows, n.english})
	return err
}

func viewNetwork(sections fst.Sections) (*Network, error) {
	var facts networkFacts
	err := json.Unmarshal(sections["neural/facts"], &facts)
	v := &vocabulary{inplace.View[uint64](sections["neural/words"]), inplace.View[uint32](sections["neural/phrases"]), facts.Rows}
	if err != nil || v.rows < 1 || !slices.Contains(v.words, 0) || !slices.Contains(v.phrases, 0) {
		return nil, errors.New("the neural tagger is damaged")
	}
	weights, err := convnet.View(sections, "neural", v.features(), facts.Types.size())
	if err != nil {
		return nil, err
	}
	return &Network{v, facts.Types, weights, newChain(facts.Types), facts.English}, nil
}
