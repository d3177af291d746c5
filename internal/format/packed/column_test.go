package packed

import (
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestColumnsOfEveryWidthReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		most := uint32(1<<rapid.IntRange(1, 32).Draw(t, "width") - 1)
		want := rapid.SliceOfN(rapid.Uint32Range(most/4, most), 1, 40).Draw(t, "values")
		read := func(table []uint32) ([]uint32, bool) {
			c := cursor{rest: append(appendColumn(nil, want), make([]byte, padding)...)}
			stored := c.column(table)
			return stored.read(nil)
		}
		if got, ok := read(nil); !ok || !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		if most >= largestTable {
			return
		}
		table := make([]uint32, slices.Max(want)+1)
		for i := range table {
			table[i] = ^uint32(i)
		}
		if got, ok := read(table); !ok || !slices.EqualFunc(got, want, func(a, b uint32) bool { return a == ^b }) {
			t.Fatalf("through a table, got %v for %v", got, want)
		}
		if _, ok := read(table[1:]); ok && len(table) > 1 {
			t.Fatal("an index past the table was read")
		}
	})
}
