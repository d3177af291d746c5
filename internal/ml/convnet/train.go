package convnet

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/lattent/lattent/internal/ml/vector"
)

// Settings of training. The layers learn by Adam, and each row of the embeddings by AdaGrad with one sum for the row.
const (
	layerRate   = 0.002
	rowRate     = 0.12
	batchTokens = 1000
	dropout     = 0.15
	decay       = 0.02 // of the layers' weights, as in AdamW
	momentum    = 0.9
	memory      = 0.98
)

// A Trainer learns from one sequence at a time: call Score, turn the scores into the loss's gradient, and call Learn.
// The same calls give the same network.
type Trainer struct {
	dense
	Activations
	rows, rowSquares []float32

	gradient, transposed dense
	means, squares       []float32
	steps, pending       int

	random        *rand.Rand
	masks         []float32 // a long run of dropout's factors, of which each sequence takes a stretch
	mask          []float32
	errors, gated []float32
}

// NewTrainer starts a network for so many features and labels.
func NewTrainer(features, labels int, seed uint64) *Trainer {
	outputs := roundUp(labels, vector.BlockColumns)
	zeros := func() dense { return dense{make([]float32, denseSize(outputs)), outputs} }
	t := &Trainer{
		dense: zeros(), gradient: zeros(), transposed: zeros(), means: zeros().weights, squares: zeros().weights,
		rows: make([]float32, features*width), rowSquares: make([]float32, features), random: rand.New(rand.NewPCG(seed, 0)),
	}
	fill := func(weights []float32, deviation float64) {
		for i := range weights {
			weights[i] = float32(deviation * t.random.NormFloat64())
		}
	}
	fill(t.rows, 0.02)
	fill(t.weights, 0.7/math.Sqrt(taps*width))
	t.transpose()
	return t
}

// Score fills in the scores of a sequence, with dropout.
func (t *Trainer) Score(s *Sequence) {
	t.reset(len(s.Ends), t.dense.outputs)
	for i := range s.Ends {
		for _, row := range s.Token(i) {
			vector.AddScaled(t.from(0, i)[:width], t.rows[int(row)*width:], 1)
		}
	}
	size := t.tokens * width
	for len(t.masks) < max(4*size, 1<<17) {
		factor := float32(1 / (1 - dropout))
		if t.random.Float64() < dropout {
			factor = 0
		}
		t.masks = append(t.masks, factor)
	}
	t.mask = t.masks[t.random.IntN(len(t.masks)-size):][:size]
	vector.ScaleEach(t.from(0, 0)[:size], t.mask)
	t.forward(&t.Activations)
}

// Learn takes the scores for the gradient of the loss. The pace, from 0 to 1, scales the step.
func (t *Trainer) Learn(s *Sequence, pace float32) {
	t.backward()
	for i := range s.Ends {
		errors := t.errors[i*width:][:width]
		square := vector.AddScaled(errors, errors, 0) / width
		for _, row := range s.Token(i) {
			const initialSum = 1e-3 // keeps a row's first step from being as large for a slight error as for a grave one
			t.rowSquares[row] += square
			vector.AddScaled(t.rows[int(row)*width:][:width], errors, -pace*rowRate/float32(math.Sqrt(float64(t.rowSquares[row]+initialSum))))
		}
	}
	t.pending += t.tokens
	if t.pending >= batchTokens {
		t.step(pace)
	}
}

// backward adds to the layers' gradient, and leaves that of the embedded tokens in errors.
func (t *Trainer) backward() {
	outputs, size := t.dense.outputs, t.tokens*width
	clear(t.scores[t.tokens*outputs:])
	t.errors, t.gated = sized(t.errors, t.padded*width), sized(t.gated, (t.padded+2*margin)*width)
	clear(t.errors)
	clear(t.gated)
	sumRows(t.gradient.outputBias(), t.scores)
	vector.Multiply(t.gradient.output(), vector.Matrix{Numbers: t.from(layers, 0), Down: 1, Across: width}, t.scores, width, t.padded, outputs)
	vector.Multiply(t.errors, vector.Matrix{Numbers: t.scores, Down: outputs, Across: 1}, t.transposed.output(), t.padded, outputs, width)
	gated := t.gated[margin*width:][:size]
	for layer, distance := range slices.Backward(distances[:]) {
		vector.Gate(gated, t.errors, t.added[layer])
		sumRows(t.gradient.bias(layer), gated)
		for tap := range taps {
			offset := (tap - 1) * distance
			vector.Multiply(t.gradient.matrix(layer, tap), vector.Matrix{Numbers: t.from(layer, offset), Down: 1, Across: width}, gated, width, t.tokens, width)
			vector.Multiply(t.errors, vector.Matrix{Numbers: t.gated[(margin-offset)*width:], Down: width, Across: 1}, t.transposed.matrix(layer, tap), t.padded, width, width)
		}
	}
	vector.ScaleEach(t.errors[:size], t.mask)
}

func sumRows(sum, rows []float32) {
	for at := 0; at < len(rows); at += len(sum) {
		vector.AddScaled(sum, rows[at:], 1)
	}
}

func (t *Trainer) step(pace float32) {
	t.steps, t.pending = t.steps+1, 0
	rate := pace * layerRate
	unbiased := rate * float32(math.Sqrt(1-math.Pow(memory, float64(t.steps)))/(1-math.Pow(momentum, float64(t.steps))))
	for i, g := range t.gradient.weights {
		const tiny = 1e-12 // also keeps the sums clear of subnormal numbers, which are slow
		t.means[i] = momentum*t.means[i] + (1-momentum)*g + tiny*tiny
		t.squares[i] = memory*t.squares[i] + (1-memory)*g*g + tiny
		t.weights[i] -= unbiased*t.means[i]/float32(math.Sqrt(float64(t.squares[i]))) + rate*decay*t.weights[i]
	}
	clear(t.gradient.weights)
	t.transpose()
}

func (t *Trainer) transpose() {
	flip := func(to, from []float32) {
		columns := len(from) / width
		for i := range width {
			for j, weight := range from[i*columns:][:columns] {
				to[j*width+i] = weight
			}
		}
	}
	for layer := range layers {
		for tap := range taps {
			flip(t.transposed.matrix(layer, tap), t.matrix(layer, tap))
		}
	}
	flip(t.transposed.output(), t.output())
}

// Network returns what has been learned so far. A feature that was never seen adds nothing.
func (t *Trainer) Network() *Network {
	n := &Network{dense{slices.Clone(t.weights), t.dense.outputs}, make([]byte, len(t.rows)), make([]float32, len(t.rowSquares))}
	for row, square := range t.rowSquares {
		weights := t.rows[row*width:][:width]
		if square == 0 {
			continue
		}
		n.scales[row] = max(slices.Max(weights), -slices.Min(weights)) / math.MaxInt8
		for i, weight := range weights {
			n.rows[row*width+i] = byte(int8(math.Round(float64(weight / n.scales[row]))))
		}
	}
	return n
}
