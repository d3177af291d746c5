package lattice

import (
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/align"
)

// A voter finds the expected edit distance from a hypothesis to one lattice, by the recursion of Xu and others: each
// link is aligned as in Levenshtein's table, and a node's row is the mean of those of the links that enter it.
type voter struct {
	l         *Lattice
	weight    float64
	words     []int32   // of each link, as all systems number them; 0 for what is no word
	shares    []float64 // of each link: its part of the probability of the node that it enters
	strengths []float64 // of each link's vote for its word
	silence   float64   // the strength of a vote for no word
	path      Path
	best      []int32 // the words of that path

	// A node's row covers the positions from first to last, and lies at offset in distances and in masses.
	first, last, offset []int
	distances, masses   []float64
	row                 []float64
	steps               []step
}

// A step is the way into one cell of a link's row.
type step uint8

const (
	paired   step = iota // the link's word with the position
	inserted             // the link's word with none
	skipped              // the position with no word
)

// insertionSurcharge makes a word prefer an empty position, where it can be counted, to none.
const insertionSurcharge = 1e-5

func newVoter(system System, weight float64, combined bool, words *fst.Symbols) *voter {
	const negligible = 1e-7
	l, chosen := system.Lattice, make([]bool, len(system.Scores))
	for link, posterior := range l.Posteriors(system.Scores) {
		chosen[link] = posterior > negligible
	}
	path, _ := l.Best(system.Scores)
	for _, link := range path {
		chosen[link] = true
	}
	l, origins := l.Keep(chosen)
	scores := gather(system.Scores, origins)
	v := &voter{l: l, weight: weight, silence: 1, strengths: slices.Repeat([]float64{1}, len(l.Links)), words: make([]int32, len(l.Links)), shares: l.Posteriors(scores)}
	entering := make([]float64, l.NumNodes())
	for i, link := range l.Links {
		v.shares[i] = max(v.shares[i], 1e-30)
		entering[link.To] += v.shares[i]
		if l.Kinds[link.Word] == Word && l.DetailOf(int32(i)).Marks&NonSpeech == 0 {
			v.words[i] = int32(words.Add(l.Words[link.Word]))
		}
	}
	for i, link := range l.Links {
		v.shares[i] /= entering[link.To]
	}
	if l.Transcript {
		v.weighTranscript(combined)
	}
	v.path, _ = l.Best(scores)
	for _, link := range v.path {
		if v.words[link] != 0 {
			v.best = append(v.best, v.words[link])
		}
	}
	return v
}

// placeRows gives each node the positions near those that the best path has reached before it and after it.
func (v *voter) placeRows(words []int32) error {
	const margin, mostCells = 2 * 64, 1 << 27
	reached, position := []int{0}, 0 // after each word of the best path
	for _, edit := range align.Numbers(words, v.best) {
		if edit != align.Insertion {
			position += 2
		}
		if edit != align.Deletion {
			reached = append(reached, position)
		}
	}
	end := 2*len(words) + 1
	reached = append(reached, end)
	v.first, v.last, v.offset = v.first[:0], v.last[:0], append(v.offset[:0], 0)
	path, spoken := v.path, 0
	for node := range v.l.End() + 1 {
		if len(path) > 0 && v.l.Links[path[0]].To == node {
			path, spoken = path[1:], spoken+int(min(v.words[path[0]], 1))
		}
		first, last := max(reached[spoken]-margin, 0), min(reached[spoken+1]+margin, end)
		v.first, v.last, v.offset = append(v.first, first), append(v.last, last), append(v.offset, v.offset[node]+last-first+1)
	}
	cells, work := v.offset[v.l.NumNodes()], 0
	for _, link := range v.l.Links {
		work += v.last[link.To] - v.first[link.From]
	}
	if cells > mostCells || work > workPerLink*mostCells {
		return fmt.Errorf("the minimum Bayes risk search is %w of %d cells", ErrLimit, mostCells)
	}
	v.distances, v.masses = resize(v.distances, cells), resize(v.masses, cells)
	clear(v.distances)
	clear(v.masses)
	return nil
}

func (v *voter) rowOf(table []float64, node int32) []float64 {
	return table[v.offset[node]:v.offset[node+1]]
}

func differ(a, b int32) float64 {
	if a == b {
		return 0
	}
	return 1
}

// alignLink fills row and steps, from the first position of the link's source to the last of its destination.
func (v *voter) alignLink(index int, hypothesis []int32) {
	link, word := v.l.Links[index], v.words[index]
	first, before := v.first[link.From], v.rowOf(v.distances, link.From)
	hypothesis = hypothesis[first:v.last[link.To]]
	v.row, v.steps = resize(v.row, len(hypothesis)+1), resize(v.steps, len(hypothesis)+1)
	insertion := differ(word, 0) * (1 + insertionSurcharge)
	v.row[0], v.steps[0] = before[0]+insertion, inserted
	for i, said := range hypothesis {
		cost, way := v.row[i]+differ(said, 0), skipped
		if i+1 < len(before) && before[i+1]+insertion <= cost {
			cost, way = before[i+1]+insertion, inserted
		}
		if i < len(before) && before[i]+differ(word, said) <= cost {
			cost, way = before[i]+differ(word, said), paired
		}
		v.row[i+1], v.steps[i+1] = cost, way
	}
}

// vote adds the lattice's votes to the ballot of each position, and returns the expected distance.
func (v *voter) vote(hypothesis, words []int32, ballots []ballot) (float64, error) {
	if err := v.placeRows(words); err != nil {
		return 0, err
	}
	opening := v.rowOf(v.distances, 0)
	for i := 1; i < len(opening); i++ {
		opening[i] = opening[i-1] + differ(hypothesis[i-1], 0)
	}
	for i, link := range v.l.Links {
		v.alignLink(i, hypothesis)
		row := v.rowOf(v.distances, link.To)
		for at, distance := range v.row[v.first[link.To]-v.first[link.From]:] {
			row[at] += v.shares[i] * distance
		}
	}
	v.masses[len(v.masses)-1] = v.weight
	for i := len(v.l.Links) - 1; i >= 0; i-- {
		v.alignLink(i, hypothesis)
		v.traceLink(i, ballots)
	}
	mass := 0.0
	for i := len(opening) - 1; i > 0; i-- {
		mass += v.masses[i]
		ballots[i-1].of(0).probability += mass * v.silence
	}
	return v.distances[len(v.distances)-1], nil
}

// traceLink follows a link's steps back, and hands its share of the probability on to its source.
func (v *voter) traceLink(index int, ballots []ballot) {
	link := v.l.Links[index]
	first, shift := v.first[link.From], v.first[link.To]-v.first[link.From]
	before, after := v.rowOf(v.masses, link.From), v.rowOf(v.masses, link.To)
	mass := 0.0
	for i := len(v.steps) - 1; i >= 0; i-- {
		if i >= shift {
			mass += v.shares[index] * after[i-shift]
		}
		switch {
		case mass == 0:
		case v.steps[i] == inserted:
			before[i], mass = before[i]+mass, 0
		case v.steps[i] == paired:
			v.count(&ballots[first+i-1], index, mass)
			before[i-1], mass = before[i-1]+mass, 0
		default:
			ballots[first+i-1].of(0).probability += mass * v.silence
		}
	}
}

func (v *voter) count(b *ballot, index int, mass float64) {
	link := v.l.Links[index]
	if v.words[index] == 0 {
		b.of(0).probability += mass * v.silence
		return
	}
	mass *= v.strengths[index]
	counted := b.of(v.words[index])
	counted.probability += mass
	if start, end := v.l.time(link.From), v.l.time(link.To); !math.IsNaN(start + end) {
		weight := max(mass, 1e-30)
		counted.timed, counted.start, counted.end = counted.timed+weight, counted.start+weight*start, counted.end+weight*end
	}
}

// weighTranscript lets each word of a transcript count by its confidence. Beside other systems, the absence of a word
// counts by their mean, or it would outvote every word that is in any doubt.
func (v *voter) weighTranscript(combined bool) {
	const usualConfidence = 0.9
	total, words := 0.0, 0.0
	for i, link := range v.l.Links {
		if v.words[i] == 0 {
			continue
		}
		if v.l.HasPosteriors && v.l.DetailOf(int32(i)).Marks&ConfidenceEstimated == 0 {
			v.strengths[i] = float64(link.Posterior)
		} else if combined {
			v.strengths[i] = usualConfidence
		}
		total, words = total+v.strengths[i], words+1
	}
	if combined && words > 0 {
		v.silence = total / words
	}
}
