package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVectorInstructionsEqualPlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	x, y, bytes := make([]float32, 320), make([]float32, 320), make([]byte, 320)
	for i := range bytes {
		x[i], y[i], bytes[i] = float32(random.NormFloat64()), float32(random.NormFloat64()), byte(random.Uint32())
	}
	for name, pair := range map[string][2]func(out []float32){
		"product": {func(out []float32) { multiplyBlock(out, x, y, 2, 9, 7, 32) }, func(out []float32) { multiplyBlockPortable(out, x, y, 2, 9, 7, 32) }},
		"scaled":  {func(out []float32) { out[0] = AddScaled(out, x, 0.3) }, func(out []float32) { out[0] = addScaledPortable(out, x, 0.3) }},
		"bytes":   {func(out []float32) { AddBytes(out, bytes, 0.1) }, func(out []float32) { addBytesPortable(out, bytes, 0.1) }},
		"rectify": {func(out []float32) { AddRectified(out, x, y) }, func(out []float32) { addRectifiedPortable(out, x, y) }},
		"gate":    {func(out []float32) { Gate(out, x, y) }, func(out []float32) { gatePortable(out, x, y) }},
	} {
		got := slices.Clone(y[100:228])
		want := slices.Clone(got)
		pair[0](got)
		pair[1](want)
		if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-3 }) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
