//go:build !purego

package crf

import "golang.org/x/sys/cpu"

func mix(out, matrix, factors []float32, count, stride int) {
	if cpu.X86.HasAVX2 {
		mixAVX2(out, matrix, factors, count, stride)
	} else {
		mixPortable(out, matrix, factors, count, stride)
	}
}

func gather(out, matrix []float32, offsets []uint32) {
	if cpu.X86.HasAVX2 {
		gatherAVX2(out, matrix, offsets)
	} else {
		gatherPortable(out, matrix, offsets)
	}
}

func scatter(row, matrix []float32, offsets []uint32) {
	if cpu.X86.HasAVX2 {
		scatterAVX2(row, matrix, offsets)
	} else {
		scatterPortable(row, matrix, offsets)
	}
}

func multiply(out, a, b []float32, factor float32) float32 {
	if cpu.X86.HasAVX2 {
		return multiplyAVX2(out, a, b, factor)
	}
	return multiplyPortable(out, a, b, factor)
}

func exponentiate(row []float32) float32 {
	if cpu.X86.HasAVX2 {
		return exponentiateAVX2(row)
	}
	return exponentiatePortable(row)
}

//go:noescape
func mixAVX2(out, matrix, factors []float32, count, stride int)

//go:noescape
func gatherAVX2(out, matrix []float32, offsets []uint32)

//go:noescape
func scatterAVX2(row, matrix []float32, offsets []uint32)

//go:noescape
func multiplyAVX2(out, a, b []float32, factor float32) float32

//go:noescape
func exponentiateAVX2(row []float32) float32
