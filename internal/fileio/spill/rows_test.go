package spill

import (
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestRowsEqualAStableSort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		keys, count := rapid.IntRange(0, 5).Draw(t, "keys"), rapid.SampledFrom([]int{0, 1, 30, 300, 600, 2*blockRows + 9}).Draw(t, "rows")
		numbers, spread := rapid.SampledFrom([]uint32{2, 40, 5000}).Draw(t, "numbers"), rapid.SampledFrom([]uint32{1, 0x9E3779B9}).Draw(t, "spread")
		byKey := func(a, b []uint32) int { return slices.Compare(a[:keys], b[:keys]) }
		given := make([][]uint32, count)
		for i := range given {
			for range keys {
				given[i] = append(given[i], random.Uint32N(numbers)*spread)
			}
			given[i] = append(given[i], random.Uint32(), 1)
		}
		slices.SortFunc(given[:count*rapid.IntRange(0, 2).Draw(t, "halves in order")/2], byKey)
		combine := func(into, from []uint32) { into[1] += from[1] } // the first value shows which row came first
		rows := NewRows(keys, 2, rapid.SampledFrom([]int{count / 4, 4 * (keys + 2) * (count/2 + 1), 1 << 20}).Draw(t, "memory"), combine)
		defer rows.Close()
		for _, row := range given {
			copy(rows.Add(), row)
		}
		slices.SortStableFunc(given, byKey)
		var want [][]uint32
		for _, row := range given {
			if keys > 0 && want != nil && byKey(want[len(want)-1], row) == 0 {
				combine(want[len(want)-1][keys:], row[keys:])
			} else {
				want = append(want, row)
			}
		}
		for range 2 {
			cursor := rows.Cursor()
			for i, row := range append(want, nil) {
				if got := cursor.Next(); !slices.Equal(got, row) {
					t.Fatalf("row %d is %v, want %v; %v", i, got, row, rows.Err())
				}
			}
		}
	})
}

func TestRowsReportAFailedDisk(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	rows := NewRows(1, 0, 8, func(_, _ []uint32) {})
	for i := range uint32(10) {
		rows.Add()[0] = i
	}
	if row, err := rows.Cursor().Next(), rows.Err(); row != nil || err == nil || !strings.Contains(err.Error(), "TMPDIR") {
		t.Errorf("got %v and %v", row, err)
	}
}
