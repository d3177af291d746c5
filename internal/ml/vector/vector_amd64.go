//go:build !purego

package vector

import "golang.org/x/sys/cpu"

// The portable functions in vector.go say what each of these does.
var (
	multiplyBlock = choose(multiplyBlockAVX2, multiplyBlockPortable)
	AddScaled     = choose(addScaledAVX2, addScaledPortable)
	AddBytes      = choose(addBytesAVX2, addBytesPortable)
	AddRectified  = choose(addRectifiedAVX2, addRectifiedPortable)
	Gate          = choose(gateAVX2, gatePortable)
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
