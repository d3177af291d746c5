// Package vector does arithmetic on arrays of floats, with AVX2 where there is any.
package vector

// Products are worked out in blocks of this size, which fill eight AVX2 registers. Every length is a multiple of eight.
const (
	BlockRows    = 4
	BlockColumns = 16
)

// A Matrix has its element (i, j) at i×Down + j×Across, so one array serves as its own transpose.
type Matrix struct {
	Numbers      []float32
	Down, Across int
}

// Multiply adds to out, of rows × columns, the product of a, of rows × inner, and b, of inner × columns.
func Multiply(out []float32, a Matrix, b []float32, rows, inner, columns int) {
	if rows == 0 || inner == 0 {
		return
	}
	_, _, _ = out[rows*columns-1], a.Numbers[(rows-1)*a.Down+(inner-1)*a.Across], b[inner*columns-1]
	for j := 0; j < columns; j += BlockColumns {
		for i := 0; i < rows; i += BlockRows {
			multiplyBlock(out[i*columns+j:], a.Numbers[i*a.Down:], b[j:], a.Down, a.Across, inner, columns)
		}
	}
}

func multiplyBlockPortable(out, a, b []float32, down, across, inner, columns int) {
	for j := 0; j < BlockColumns; j += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float32
		for k := range inner {
			x, y, at := b[k*columns+j], b[k*columns+j+1], k*across
			a0, a1, a2, a3 := a[at], a[at+down], a[at+2*down], a[at+3*down]
			s0, s1, s2, s3 = s0+a0*x, s1+a1*x, s2+a2*x, s3+a3*x
			t0, t1, t2, t3 = t0+a0*y, t1+a1*y, t2+a2*y, t3+a3*y
		}
		for i, sums := range [BlockRows][2]float32{{s0, t0}, {s1, t1}, {s2, t2}, {s3, t3}} {
			out[i*columns+j] += sums[0]
			out[i*columns+j+1] += sums[1]
		}
	}
}

// addScaledPortable also returns the sum of the squares of x.
func addScaledPortable(out, x []float32, scale float32) (squares float32) {
	for i, value := range x[:len(out)] {
		out[i], squares = out[i]+scale*value, squares+value*value
	}
	return squares
}

func addBytesPortable(out []float32, x []byte, scale float32) {
	for i := range out {
		out[i] += scale * float32(int8(x[i]))
	}
}

func addRectifiedPortable(out, x, added []float32) {
	for i := range out {
		out[i] = x[i] + max(added[i], 0)
	}
}

// gatePortable keeps those of x whose condition is above zero.
func gatePortable(out, x, conditions []float32) {
	for i := range out {
		out[i] = 0
		if conditions[i] > 0 {
			out[i] = x[i]
		}
	}
}

// ScaleEach multiplies each of out by its factor.
func ScaleEach(out, factors []float32) {
	for i, factor := range factors[:len(out)] {
		out[i] *= factor
	}
}
