//go:build !purego

package slf

import (
	"math"

	"golang.org/x/sys/cpu"
)

func scanRows(text []byte, rows []row) int {
	if cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2 {
		return scanRowsAVX2(text, rows, &vectorTables)
	}
	return scanRowsPortably(text, rows)
}

// scanRowsAVX2 finds all of a line's fields at once, and converts each without a branch on its length. It stops
// sooner than its twin: within the last 96 bytes, at a word of over 32, and at a number that starts with a point, or
// has over 15 bytes after its sign, or any exponent but e-00 to e-09.
//
//go:noescape
func scanRowsAVX2(text []byte, rows []row, t *tables) int

// tables lie together, so that one register reaches them all.
type tables struct {
	// shuffles, by a number's length and the place of its point, move its digits to the end of a vector.
	shuffles [16][16][16]byte
	divisors [24][2]float64 // by power of ten and sign
	fields   [256]uint8
}

var vectorTables = func() (t tables) {
	for length := range t.shuffles {
		for point := range t.shuffles[length] {
			source := length - 1
			for target := 15; target >= 0; target-- {
				if source == point {
					source--
				}
				t.shuffles[length][point][target] = byte(source) // a negative one gives zero
				source--
			}
		}
	}
	for power := range t.divisors {
		t.divisors[power] = [2]float64{math.Pow10(power), -math.Pow10(power)}
	}
	t.fields = fieldOf
	return t
}()
