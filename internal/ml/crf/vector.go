package crf

import "math"

// The loops in this file take nearly all the time. Each has a twin in assembly that rounds in the same way,
// so a model does not depend on the machine that trained it. The conversions to float32 forbid fused operations.
//
// Rows have one width, a multiple of block.
const (
	block = 32
	lanes = 8
)

func widthFor(labels int) int { return (labels + block - 1) / block * block }

// mixPortable adds to out the first count rows of a matrix, each times every stride-th factor.
func mixPortable(out, matrix, factors []float32, count, stride int) {
	for i := range count {
		factor := factors[i*stride]
		for j, x := range matrix[i*len(out):][:len(out)] {
			out[j] += float32(factor * x)
		}
	}
}

// gatherPortable sets out to the sum of the rows of a matrix that begin at some offsets.
func gatherPortable(out, matrix []float32, offsets []uint32) {
	clear(out)
	for _, offset := range offsets {
		for j, x := range matrix[offset:][:len(out)] {
			out[j] += x
		}
	}
}

// scatterPortable adds a row to the rows of a matrix that begin at some offsets.
func scatterPortable(row, matrix []float32, offsets []uint32) {
	for _, offset := range offsets {
		target := matrix[offset:][:len(row)]
		for j, x := range row {
			target[j] += x
		}
	}
}

// multiplyPortable sets out to a × b × factor, and returns its sum.
func multiplyPortable(out, a, b []float32, factor float32) float32 {
	var sums [lanes]float32
	for j := range out {
		out[j] = float32(a[j]*b[j]) * factor
		sums[j%lanes] += out[j]
	}
	return (sums[0] + sums[4] + (sums[2] + sums[6])) + (sums[1] + sums[5] + (sums[3] + sums[7]))
}

// lowest is how far a label's score can lie below the best of its word. Any lower, and products would leave the
// range of float32.
const lowest = -25

// expConstants are lowest, log2(e), the number whose addition rounds to a whole one, and the coefficients of
// 2^x within ±1/2, the highest power first.
var expConstants = [...]float32{
	lowest, math.Log2E, 3 << 22,
	1.535336188e-4, 1.339887440e-3, 9.618437357e-3, 5.550332471e-2, 2.402264791e-1, 6.931472029e-1, 1,
}

// exponentiatePortable sets each x of a row to exp(x − top), where top is the largest, and returns top.
func exponentiatePortable(row []float32) (top float32) {
	top = row[0]
	for _, x := range row {
		if x > top {
			top = x
		}
	}
	c := &expConstants
	for j, x := range row {
		x = float32(max(x-top, c[0]) * c[1])
		rounded := x + c[2]
		x -= rounded - c[2]
		power := c[3]
		for _, coefficient := range c[4:] {
			power = float32(power*x) + coefficient
		}
		row[j] = math.Float32frombits(math.Float32bits(power) + math.Float32bits(rounded)<<23)
	}
	return top
}
