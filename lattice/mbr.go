package lattice

import (
	"errors"
	"math"
	"slices"

	"github.com/lattent/lattent/fst"
)

// A System is one recogniser's lattice of an utterance, with the score of each link.
type System struct {
	Lattice *Lattice
	Scores  []float64
	Weight  float64 // above zero; only the ratios between systems count
}

// MinimumRisk returns the words with the fewest expected errors against the paths of one lattice, or of several
// lattices of the same speech. They need not be on any one path. The result is a transcript with the first system's
// header, in which a word's posterior is its confidence and its times are the mean of the links aligned with it.
//
// A word of a transcript counts as much as its confidence. Fillers and markers count as nothing.
//
// This is the minimum Bayes risk search of Xu, Povey, Mangu and Zhu (2011), started from each system's best path.
// Alignments stay within 64 words of that path's own, so each round takes O(links) time however long the speech is.
// If the alignments of a lattice would take over 2 GB, the error is ErrLimit.
func MinimumRisk(systems ...System) (*Lattice, error) {
	var words fst.Symbols
	words.Add("")
	total := 0.0
	for _, system := range systems {
		total += system.Weight
	}
	if !(total > 0) || slices.ContainsFunc(systems, func(s System) bool { return !(s.Weight > 0) }) {
		return nil, errors.New("each system needs a weight above zero")
	}
	voters := make([]*voter, len(systems))
	for i, system := range systems {
		voters[i] = newVoter(system, system.Weight/total, len(systems) > 1, &words)
	}
	var best []vote
	lowest := math.Inf(1)
	for i, start := range voters {
		if slices.ContainsFunc(voters[:i], func(v *voter) bool { return slices.Equal(v.best, start.best) }) {
			continue
		}
		chosen, risk, err := descend(voters, start.best)
		if err != nil {
			return nil, err
		}
		if risk < lowest*(1-10*insertionSurcharge) { // a tie goes to the earlier system
			best, lowest = chosen, risk
		}
	}
	return transcriptOf(systems[0].Lattice.Header, best, &words)
}

// A vote is the probability that a word is aligned with one position of the hypothesis.
type vote struct {
	word              int32
	probability       float64
	timed, start, end float64 // the probability of the links that have times, and those times weighted by it
}

// A ballot holds the votes at one position.
type ballot []vote

func (b *ballot) of(word int32) *vote {
	at := slices.IndexFunc(*b, func(v vote) bool { return v.word == word })
	if at < 0 {
		at, *b = len(*b), append(*b, vote{word: word})
	}
	return &(*b)[at]
}

// descend puts the likeliest word at each position until none changes, and returns the words and their expected errors.
func descend(voters []*voter, words []int32) (chosen []vote, risk float64, err error) {
	const mostRounds = 30 // two or three are usual
	for round, changed := 0, true; changed && round < mostRounds; round++ {
		hypothesis := make([]int32, 2*len(words)+1) // an empty word on each side of every word leaves room for another
		for i, word := range words {
			hypothesis[2*i+1] = word
		}
		ballots := make([]ballot, len(hypothesis))
		risk = 0
		for _, v := range voters {
			distance, err := v.vote(hypothesis, words, ballots)
			if err != nil {
				return nil, 0, err
			}
			risk += v.weight * distance
		}
		chosen, words, changed = nil, nil, false
		for at, word := range hypothesis {
			winner := *ballots[at].of(word)
			for _, rival := range ballots[at] {
				if rival.probability > winner.probability+1e-9 {
					winner, changed = rival, true
				}
			}
			if winner.word != 0 {
				chosen, words = append(chosen, winner), append(words, winner.word)
			}
		}
	}
	return chosen, risk, nil
}

func transcriptOf(source Header, chosen []vote, words *fst.Symbols) (*Lattice, error) {
	b := Builder{Header: Header{
		ID: source.ID, Recording: source.Recording, Channel: source.Channel, Speaker: source.Speaker, Language: source.Language,
		Source: source.Source, Transcript: true, HasPosteriors: true,
	}}
	times := make([]float64, 0, 2*len(chosen))
	for _, v := range chosen {
		start, end := v.start/v.timed, v.end/v.timed                 // NaN without times
		if last := len(times) - 1; last > 0 && start < times[last] { // the two words share what they both claim
			start = max((start+min(times[last], end))/2, times[last-1])
			times[last], end = start, max(start, end)
		}
		times = append(times, start, end)
	}
	node := b.AddNode(math.NaN())
	for i, v := range chosen {
		start, end := b.AddNode(times[2*i]), b.AddNode(times[2*i+1])
		b.AddLink(Link{From: node, To: start, Posterior: 1})
		b.AddLink(Link{From: start, To: end, Word: b.Word(words.Name(fst.Label(v.word))), Posterior: float32(min(v.probability, 1))})
		node = end
	}
	return b.Build(min(node, 1), node)
}
