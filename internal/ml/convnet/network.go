// Package convnet scores the labels of each token of a sequence, by dilated convolutions over embedded features
// (Strubell, Verga, Belanger and McCallum, 2017).
//
// A token's vector is the sum of its features' rows. Each layer adds to it the rectified projection of three vectors:
// its own, and those at some distance on either side. A [Trainer] gives a [Network].
package convnet

import (
	"errors"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/sparse"
	"github.com/lattent/lattent/internal/ml/vector"
	"github.com/lattent/lattent/internal/sys/inplace"
)

// The shape of every network. A change needs new names for its sections.
const (
	width  = 96
	taps   = 3
	margin = 4 // rows of zeros on both sides of a sequence: the longest distance
	layers = 4
)

var distances = [layers]int{1, 1, 2, 4}

// A Sequence is the features of each token, as numbers of rows.
type Sequence = sparse.Sequence[uint32]

// dense is all the weights but the embeddings: for each layer its matrices and its bias, and then those of the output.
type dense struct {
	weights []float32
	outputs int // the labels, rounded up to whole blocks
}

const layerSize = taps*width*width + width

func denseSize(outputs int) int { return layers*layerSize + width*outputs + outputs }

func (d dense) matrix(layer, tap int) []float32 {
	return d.weights[layer*layerSize+tap*width*width:][:width*width]
}

func (d dense) bias(layer int) []float32 { return d.weights[(layer+1)*layerSize-width:][:width] }
func (d dense) output() []float32        { return d.weights[layers*layerSize:][:width*d.outputs] }
func (d dense) outputBias() []float32    { return d.weights[len(d.weights)-d.outputs:] }

// A Network is safe for concurrent use. Each row of its embeddings is bytes times a scale.
type Network struct {
	dense
	rows   []byte
	scales []float32
}

// Activations are the working memory for one sequence. The zero value is ready to use.
type Activations struct {
	tokens, padded, outputs int
	vectors                 [layers + 1][]float32 // with margins
	added                   [layers][]float32
	scores                  []float32
}

func (a *Activations) reset(tokens, outputs int) {
	a.tokens, a.padded, a.outputs = tokens, roundUp(tokens, vector.BlockRows), outputs
	for i := range a.vectors {
		a.vectors[i] = sized(a.vectors[i], (a.padded+2*margin)*width)
		clear(a.vectors[i][:margin*width])
		clear(a.vectors[i][(margin+tokens)*width:])
	}
	clear(a.vectors[0])
	for i := range a.added {
		a.added[i] = sized(a.added[i], a.padded*width)
	}
	a.scores = sized(a.scores, a.padded*outputs)
}

// from returns the vectors of a layer from a token on, which may lie in the margin.
func (a *Activations) from(layer, token int) []float32 {
	return a.vectors[layer][(margin+token)*width:]
}

// Scores returns a token's score for each label, and then some that mean nothing.
func (a *Activations) Scores(token int) []float32 { return a.scores[token*a.outputs:][:a.outputs] }

// Score fills in the scores of a sequence.
func (n *Network) Score(s *Sequence, a *Activations) {
	a.reset(len(s.Ends), n.outputs)
	for i := range s.Ends {
		sum := a.from(0, i)[:width]
		for _, row := range s.Token(i) {
			vector.AddBytes(sum, n.rows[int(row)*width:][:width], n.scales[row])
		}
	}
	n.forward(a)
}

func (d dense) forward(a *Activations) {
	for layer, distance := range distances {
		added := a.added[layer]
		repeat(added, d.bias(layer))
		for tap := range taps {
			vector.Multiply(added, vector.Matrix{Numbers: a.from(layer, (tap-1)*distance), Down: width, Across: 1}, d.matrix(layer, tap), a.padded, width, width)
		}
		vector.AddRectified(a.from(layer+1, 0)[:a.tokens*width], a.from(layer, 0), added)
	}
	repeat(a.scores, d.outputBias())
	vector.Multiply(a.scores, vector.Matrix{Numbers: a.from(layers, 0), Down: width, Across: 1}, d.output(), a.padded, width, d.outputs)
}

func repeat(rows, row []float32) {
	for at := 0; at < len(rows); at += len(row) {
		copy(rows[at:], row)
	}
}

func sized(numbers []float32, size int) []float32 { return slices.Grow(numbers[:0], size)[:size] }

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Store adds the network to the sections of a file, under names that begin with prefix.
func (n *Network) Store(sections fst.Sections, prefix string) {
	sections[prefix+"/layers"], sections[prefix+"/rows"] = inplace.Bytes(n.weights), n.rows
	sections[prefix+"/scales"] = inplace.Bytes(n.scales)
}

// View reads in place what Store wrote, for so many features and labels.
func View(sections fst.Sections, prefix string, features, labels int) (*Network, error) {
	n := &Network{rows: sections[prefix+"/rows"], scales: inplace.View[float32](sections[prefix+"/scales"])}
	n.dense = dense{inplace.View[float32](sections[prefix+"/layers"]), roundUp(labels, vector.BlockColumns)}
	if len(n.scales) != features || len(n.rows) != features*width || len(n.weights) != denseSize(n.outputs) {
		return nil, errors.New("the network is damaged")
	}
	return n, nil
}
