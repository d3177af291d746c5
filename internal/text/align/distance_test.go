package align

import (
	"testing"

	"pgregory.net/rapid"
)

func TestDistanceAgainstTheWholeTable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string) []rune {
			length := rapid.IntRange(0, 200).Draw(t, "length")
			return rapid.SliceOfN(rapid.SampledFrom([]rune("ab語")), length, length).Draw(t, name)
		}
		a, b := draw("a"), draw("b")
		row := make([]int, len(b)+1)
		for j := range row {
			row[j] = j
		}
		for i := range a {
			diagonal := row[0]
			row[0] = i + 1
			for j := range b {
				if a[i] != b[j] {
					diagonal++
				}
				diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
			}
		}
		if got := Distance(a, b); got != row[len(b)] {
			t.Fatalf("got %d, want %d", got, row[len(b)])
		}
	})
}
