package lm

import (
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/spill"
)

// completeUnigrams returns the first level with a score for every word, and notes how the model treats unknown ones.
func (m *Model) completeUnigrams(level *spill.Rows) *spill.Rows {
	rows, isListed := make([][levelColumns]uint32, 0, m.vocabulary.Len()), make([]bool, m.vocabulary.Len())
	rarest, unknown, listed := float32(0), unset, level.Cursor()
	for row := listed.Next(); row != nil; row = listed.Next() {
		rows, isListed[row[wordColumn]] = append(rows, [levelColumns]uint32(row)), true
		switch score := math.Float32frombits(row[scoreColumn]); {
		case row[wordColumn] == unknownLabel:
			unknown = score
		case row[wordColumn] >= firstWord && score > impossible/2:
			rarest = min(rarest, score)
		}
	}
	level.Close()
	if level.Err() != nil {
		return level
	}
	for label, is := range isListed {
		if !is {
			rows = append(rows, [levelColumns]uint32{wordColumn: fst.Label(label), scoreColumn: math.Float32bits(unset)})
		}
	}
	m.facts.Counts[0], m.facts.Closed = len(rows), isUnset(unknown)
	if !m.facts.Closed {
		m.facts.UnknownShare = min(0, rarest-unknown)
	}
	complete := spill.NewRows(0, levelColumns, sortMemory, nil)
	for _, row := range rows {
		score := math.Float32frombits(row[scoreColumn])
		switch {
		case !isUnset(score):
		case row[wordColumn] == endLabel:
			score = 0
		case row[wordColumn] == startLabel:
			score = impossible
		default: // about ten times rarer than any word, even in a tiny model
			score = float32(math.Ln10 * (min(math.Round(float64(rarest)/math.Ln10), -7) - 1))
		}
		row[scoreColumn] = math.Float32bits(score)
		copy(complete.Add(), row[:])
	}
	return complete
}
