package ctc

import (
	"fmt"
	"math"
	"slices"
)

// frames are scores as the search reads them: the few likely tokens of each frame, against the best of that frame.
type frames struct {
	first   int // the number of the first in its recording
	rows    []frame
	choices []choice
	// greedy has, for each frame and for the end, the log probability of the best columns of all earlier frames.
	greedy []float64
	// doubt is what that path loses for each token that it spells.
	doubt float64

	byColumn  []float32 // the scores of the last choices that were spread, each after its column
	spreadOut []choice
}

type frame struct {
	blank      float32
	first, end int32 // of its choices, the best first
}

type choice struct {
	column int32
	score  float32
}

// negligible is how far a score may lie below the best and still count in their sum.
const negligible = 16

// load keeps, of each frame, at most limit tokens that are within a beam of the best.
func (f *frames) load(m *Model, scores []float32, beam float32, limit int) error {
	width := len(m.tokens)
	if len(scores)%width != 0 {
		return fmt.Errorf("there are %d scores, which is no multiple of the %d tokens", len(scores), width)
	}
	f.rows, f.choices, f.greedy = f.rows[:0], f.choices[:0], append(f.greedy[:0], 0)
	f.byColumn, f.spreadOut = filled(f.byColumn, width+1, impossible), nil
	for len(scores) > 0 && isPadding(scores[len(scores)-width:]) {
		scores = scores[:len(scores)-width]
	}
	linear, spoken := areProbabilities(scores, width), 0
	var logs []float32
	for ; len(scores) > 0; scores = scores[width:] {
		row := scores[:width]
		if isPadding(row) {
			f.rows, f.greedy = append(f.rows, frame{}), append(f.greedy, f.greedy[len(f.rows)])
			continue
		}
		if linear {
			logs = logs[:0]
			for _, probability := range row {
				logs = append(logs, float32(math.Log(float64(probability))))
			}
			row = logs
		}
		if err := f.add(m, row, beam, limit); err != nil {
			return fmt.Errorf("frame %d %w", f.first+len(f.rows), err)
		}
		if last := f.rows[len(f.rows)-1]; last.end > last.first && f.choices[last.first].score > last.blank {
			spoken++
		}
	}
	f.doubt = -f.greedy[len(f.rows)] / float64(max(spoken, 1))
	return nil
}

func (f *frames) add(m *Model, row []float32, beam float32, limit int) error {
	best, check := row[0], float32(0)
	for _, score := range row {
		if score > best {
			best = score
		}
		check += score
	}
	if !(check <= math.MaxFloat32) {
		if column := slices.IndexFunc(row, func(score float32) bool { return !(score <= math.MaxFloat32) }); column >= 0 {
			return fmt.Errorf("has %v in column %d, where a score was expected", row[column], column)
		}
	}
	next := frame{blank: impossible, first: int32(len(f.choices))}
	const counted = 10 // scores further below the best add next to nothing to the total
	floor, total := best-max(beam, counted), float32(0)
	for column, score := range row {
		if score < floor {
			continue
		}
		score -= best
		total += exp(score)
		if m.tokens[column].isBlank() {
			next.blank = logAdd(next.blank, score)
		} else if score > -beam {
			f.insert(next.first, choice{int32(column), score}, limit)
		}
	}
	if next.blank == impossible {
		for _, column := range m.blanks {
			next.blank = max(next.blank, row[column]-best)
		}
	}
	next.end = int32(len(f.choices))
	f.rows, f.greedy = append(f.rows, next), append(f.greedy, f.greedy[len(f.rows)]-math.Log(float64(total)))
	return nil
}

// insert keeps the choices from first on in order.
func (f *frames) insert(first int32, c choice, limit int) {
	if len(f.choices)-int(first) < limit {
		f.choices = append(f.choices, c)
	} else if c.score <= f.choices[len(f.choices)-1].score {
		return
	}
	at := len(f.choices) - 1
	for ; at > int(first) && f.choices[at-1].score < c.score; at-- {
		f.choices[at] = f.choices[at-1]
	}
	f.choices[at] = c
}

// isPadding tells the rows that fill up a batch, which are taken for silence.
func isPadding(row []float32) bool {
	const huggingFace = -100
	filler := row[0]
	return (filler == 0 || filler <= huggingFace) && !slices.ContainsFunc(row, func(score float32) bool { return score != filler })
}

// areProbabilities tells probabilities from their logs and from logits: none is negative, and each row sums to one.
func areProbabilities(scores []float32, width int) bool {
	const tolerance = 0.1 // for floats of 16 bits, and for rows with their least scores left out
	for row := range slices.Chunk(scores, width) {
		if isPadding(row) {
			continue
		}
		sum := 0.0
		for _, score := range row {
			if score < 0 {
				return false
			}
			sum += float64(score)
		}
		if math.Abs(sum-1) > tolerance {
			return false
		}
	}
	return true
}

// spread returns the score of each column at the index after it. Those that are no choice are impossible.
func (f *frames) spread(choices []choice) []float32 {
	for _, c := range f.spreadOut {
		f.byColumn[c.column+1] = impossible
	}
	for _, c := range choices {
		f.byColumn[c.column+1] = c.score
	}
	f.spreadOut = choices
	return f.byColumn
}
