//go:build !amd64 || purego

package crf

func mix(out, matrix, factors []float32, count, stride int) {
	mixPortable(out, matrix, factors, count, stride)
}

func gather(out, matrix []float32, offsets []uint32) { gatherPortable(out, matrix, offsets) }

func scatter(row, matrix []float32, offsets []uint32) { scatterPortable(row, matrix, offsets) }

func multiply(out, a, b []float32, factor float32) float32 {
	return multiplyPortable(out, a, b, factor)
}

func exponentiate(row []float32) float32 { return exponentiatePortable(row) }
