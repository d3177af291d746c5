package archive

import (
	"context"
	"maps"
	"math"
	"slices"
)

// A Day counts the hits in the recordings of one date.
type Day struct {
	Date string `json:"date"` // a day, a month or a year, as the metadata has it; empty for recordings with none
	Hits int    `json:"hits"`
	// Expected is the sum of the hits' probabilities.
	Expected float64 `json:"expected"`
}

// MostCounted is how many of the likeliest hits Timeline counts.
const MostCounted = 50_000

type timeline map[string]Day

func (t timeline) add(d Day) {
	t[d.Date] = Day{d.Date, t[d.Date].Hits + d.Hits, t[d.Date].Expected + d.Expected}
}

func (t timeline) inOrder() []Day {
	days := []Day{}
	for _, date := range slices.Sorted(maps.Keys(t)) {
		days = append(days, Day{date, t[date].Hits, math.Round(1000*t[date].Expected) / 1000})
	}
	return days
}

// Timeline counts a query's hits by date, in order. It ignores the query's limit.
func (a *Archive) Timeline(ctx context.Context, q Query) ([]Day, error) {
	days := timeline{}
	q.Limit = MostCounted
	err := a.read(ctx, func(s *session) {
		dates := map[int64]string{}
		for _, r := range a.find(s, q).ranked {
			date, ok := dates[r.recording]
			if !ok {
				s.get(`SELECT coalesce(date, '') FROM recordings WHERE id = ?`, with(r.recording), &date)
				dates[r.recording] = date
			}
			days.add(Day{date, 1, r.level.probability()})
		}
	})
	return days.inOrder(), err
}
