//go:build !purego

package convnet

import "golang.org/x/sys/cpu"

var (
	multiplyBlock = choose(multiplyBlockAVX2, multiplyBlockPortable)
	addScaled     = choose(addScaledAVX2, addScaledPortable)
	addBytes      = choose(addBytesAVX2, addBytesPortable)
	addRectified  = choose(addRectifiedAVX2, addRectifiedPortable)
	gate          = choose(gateAVX2, gatePortable)
)

func choose[F any](fast, portable F) F {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		return fast
	}
	return portable
}

//go:noescape
func multiplyBlockAVX2(out, a, b []float32, down, across, inner, columns int)

//go:noescape
func addScaledAVX2(out, x []float32, scale float32) float32

//go:noescape
func addBytesAVX2(out []float32, x []byte, scale float32)

//go:noescape
func addRectifiedAVX2(out, x, added []float32)

//go:noescape
func gateAVX2(out, x, conditions []float32)
