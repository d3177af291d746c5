//go:build !purego

package slf

import "golang.org/x/sys/cpu"

func scanNumbers(w *window, place, end int, into *numbers) int {
	if cpu.X86.HasSSSE3 {
		return scanNumbersSSSE3(w, place, into)
	}
	return scanNumbersPortably(w, place, end, into)
}

// scanNumbersSSSE3 converts each number in one vector, without a branch on its length. It takes a number of up to
// 15 bytes after its sign that starts with a digit and has no exponent but e-00 to e-09.
//
//go:noescape
func scanNumbersSSSE3(w *window, place int, into *numbers) int

// digitShuffles, by a number's length and the place of its point, move its digits to the end of a vector.
//
//nolint:unused // the assembly uses it
var digitShuffles = func() (shuffles [16][16][16]byte) {
	for length := range shuffles {
		for point := range shuffles[length] {
			source := length - 1
			for target := 15; target >= 0; target-- {
				if source == point {
					source--
				}
				shuffles[length][point][target] = byte(source) // a negative one gives zero
				source--
			}
		}
	}
	return shuffles
}()

//nolint:unused // the assembly uses it
var powersOfTen = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}
