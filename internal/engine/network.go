package engine

import (
	"math/rand/v2"
	"slices"
	"sort"
	"strings"

	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// networkTagging proposes every entity that a neural tagger finds likely among the chosen words. In a lattice, the
// tagger also reads competing paths, which gives each entity its posterior over words and labels together.
type networkTagging struct {
	network  *tagger.Network
	textBias float64
}

func (s networkTagging) run(h Hypothesis) (Hypothesis, error) {
	words, bias := h.Texts(), s.textBias
	if h.Search.Joint {
		bias = h.Search.Options.EntityBias
	}
	for i, word := range h.Words {
		if word.Marks&lattice.NonSpeech != 0 || strings.HasPrefix(word.Text, "<") && strings.HasSuffix(word.Text, ">") {
			words[i] = ""
		}
	}
	isForeign := s.network.IsForeign(words, h.Language)
	if isForeign {
		h.Stats.Foreign = 1
	}
	for _, span := range s.network.Spans(words, bias, leastVote) {
		if isForeign && (span.Listed < famousAbroad || !span.HasCapital) {
			continue
		}
		text := Join(h.Words[span.First : span.Last+1])
		h.Candidates = append(h.Candidates, Candidate{
			Type: span.Type, Text: text[span.From : len(text)-len(words[span.Last])+span.To], First: span.First, Last: span.Last,
			Tagged: span.Probability, Lattice: span.Probability, Known: span.Listed > 0, Rare: span.Rare,
			Joint:     h.Search.entities.posterior(span.Type, h.Words[span.First:span.Last+1]),
			Estimated: h.Words[span.Last].Marks&lattice.ConfidenceEstimated != 0,
		})
	}
	if h.Search.Joint && len(h.Candidates) > 0 {
		s.weighPaths(&h, words, bias)
	}
	return h, nil
}

// famousAbroad is the fame that a name needs to be believed in a language that the tagger does not know.
const famousAbroad = 3

// Settings of the reading of competing paths.
const (
	drawnPaths = 32
	// A path is tagged anew where it differs from the chosen one within so many words of a candidate, and then only there.
	nearWords, readWords = 2, 4
	// Other neighbours seldom change a probability that is so near to 0 or 1. Nor does it pay to tag those that few paths have.
	settled, leastDraws = 0.05, 8
)

// A setting is a candidate among other neighbours than the chosen ones.
type setting struct {
	words []string // those within readWords, on the first path that had it
	first int      // where the candidate begins among them
	draws int
}

// weighPaths sets each candidate's Lattice to its mean probability over paths that are drawn by their posteriors.
// A path counts for a candidate if it has the same words at about the same time.
func (s networkTagging) weighPaths(h *Hypothesis, chosen []string, bias float64) {
	l, random := h.Search.Lattice, rand.New(rand.NewPCG(1, 1))
	positions, sums := l.Positions(), make([]float64, len(h.Candidates))
	settings := make([][]setting, len(h.Candidates))
	var links []int32
	var words []string
	for range drawnPaths {
		links, words = drawPath(l, h.Search.Posteriors, random, links[:0]), words[:0]
		for _, link := range links {
			words = append(words, l.Words[l.Links[link].Word])
		}
		for i, c := range h.Candidates {
			own, start, end := chosen[c.First:c.Last+1], positions[l.Links[h.Words[c.First].Link].From], positions[l.Links[h.Words[c.Last].Link].To]
			at := sort.Search(len(links), func(at int) bool { return positions[l.Links[links[at]].To] > start })
			for ; at+len(own) <= len(words) && positions[l.Links[links[at]].From] < end; at++ {
				if slices.Equal(words[at:at+len(own)], own) {
					sums[i] += c.Tagged
					settings[i] = countSetting(settings[i], words, at, c, chosen)
					break
				}
			}
		}
	}
	tagged := map[string][]tagger.Span{}
	for i, c := range h.Candidates {
		for _, other := range settings[i] {
			if other.draws >= leastDraws {
				sums[i] += float64(other.draws) * (s.probabilityIn(other, c, bias, tagged) - c.Tagged)
			}
		}
		h.Candidates[i].Lattice = max(sums[i]/drawnPaths, 0)
	}
}

// countSetting notes the neighbours that a candidate has on a path where its words begin at some place.
func countSetting(settings []setting, path []string, at int, c Candidate, chosen []string) []setting {
	around := func(words []string, first, reach int) []string {
		return words[max(first-reach, 0):min(first+c.Last-c.First+1+reach, len(words))]
	}
	near := around(path, at, nearWords)
	if c.Tagged < settled || c.Tagged > 1-settled || slices.Equal(near, around(chosen, c.First, nearWords)) {
		return settings
	}
	for i := range settings {
		if other := &settings[i]; slices.Equal(near, around(other.words, other.first, nearWords)) {
			other.draws++
			return settings
		}
	}
	return append(settings, setting{words: slices.Clone(around(path, at, readWords)), first: min(at, readWords), draws: 1})
}

// probabilityIn returns that of a candidate in another setting. It keeps what it tags.
func (s networkTagging) probabilityIn(other setting, c Candidate, bias float64, tagged map[string][]tagger.Span) float64 {
	key := strings.Join(other.words, " ")
	if _, done := tagged[key]; !done {
		tagged[key] = s.network.Spans(other.words, bias, leastVote)
	}
	for _, span := range tagged[key] {
		if span.Type == c.Type && span.First == other.first && span.Last == other.first+c.Last-c.First {
			return span.Probability
		}
	}
	return 0
}

// drawPath appends the word links of a path that leaves each node by a link in proportion to its posterior.
func drawPath(l *lattice.Lattice, posteriors []float64, random *rand.Rand, links []int32) []int32 {
	for node := int32(0); node != l.End(); {
		link, last, total := l.First[node], l.First[node+1]-1, 0.0
		for _, posterior := range posteriors[link : last+1] {
			total += posterior
		}
		for left := random.Float64()*total - posteriors[link]; left > 0 && link < last; left -= posteriors[link] {
			link++
		}
		if l.Kinds[l.Links[link].Word] == lattice.Word {
			links = append(links, link)
		}
		node = l.Links[link].To
	}
	return links
}

// network returns the model's tagger if that is neural, and otherwise nil. The model may be nil.
func (m *Model) network() *tagger.Network {
	if m == nil {
		return nil
	}
	network, _ := m.Tagger.(*tagger.Network)
	return network
}

// isCaseless reports whether a producer wrote no capitals, other than for "I".
func isCaseless(words []Word) bool {
	return !slices.ContainsFunc(words, func(w Word) bool { return spoken.HasCapital(w.Text) })
}
