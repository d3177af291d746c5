package slf

import "github.com/lattent/lattent/internal/lines"

// numbers are the numeric fields of a line, by their letter modulo 64. The assembly knows this layout.
type numbers struct {
	present, notWhole uint64 // notWhole marks those with a sign, a point or an exponent
	values            [64]float64
}

func (n *numbers) has(letter byte) bool      { return n.present>>(letter%64)&1 != 0 }
func (n *numbers) value(letter byte) float64 { return n.values[letter%64] }

// scanNumbersPortably reads blanks and fields such as a=-12.5 from a place in a line. It returns the place of the
// first thing that it does not take, which is end if it took all. What it takes, it reads as strconv does.
func scanNumbersPortably(w *window, place, end int, into *numbers) int {
	for place < end {
		letter := w[place]
		if lines.IsBlank(letter) {
			place++
			continue
		}
		if letter>>6 != 1 || w[place+1] != '=' || into.has(letter) {
			break
		}
		text := w[place+2 : end]
		value, size := lines.LeadingDecimal(text)
		if size == 0 || size < len(text) && !lines.IsBlank(text[size]) {
			break
		}
		if _, digits := lines.LeadingIndex(text); digits != size {
			into.notWhole |= 1 << (letter % 64)
		}
		into.present |= 1 << (letter % 64)
		into.values[letter%64], place = value, place+2+size
	}
	return place
}
