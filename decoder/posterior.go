package decoder

import (
	"math"
	"slices"
)

// posteriors runs forward-backward over the steps that a search kept.
type posteriors struct {
	forward []float64 // of each token: the log of the sum of the paths into it, less its best path's score
	mass    []float64 // of each token: its posterior
	likely  []likelyStep
	links   []float64
	middles []float64
	entityPosteriors
}

// A likelyStep is a step whose posterior is not negligible.
type likelyStep struct {
	step
	share, posterior float64 // share is of the paths into its token
}

const (
	negligible    = 1e-7
	logNegligible = -16.2
)

func (p *posteriors) compute(d *search, result *Result) {
	p.sumForward(&d.arena)
	p.shareBackward(&d.arena)
	p.links = resize(p.links, len(d.lattice.Links))
	clear(p.links)
	for _, s := range p.likely {
		if s.via >= 0 {
			p.links[s.via] += s.posterior
		}
	}
	result.Posteriors = p.links
	positions := d.lattice.Positions()
	p.scoreWords(d, result.Words, positions)
	if len(result.Entities) > 0 {
		p.scoreEntities(d, p.likely, p.mass, result, positions)
	}
}

// loss returns how far a step falls short of the best into the same token.
func (a *arena) loss(s step) float64 {
	if to := &a.tokens[s.to]; to.previous == s.from && to.via == s.via {
		return 0
	}
	return a.tokens[s.from].score + float64(s.weight) - a.tokens[s.to].score
}

func (p *posteriors) sumForward(a *arena) {
	p.forward = filled(p.forward, len(a.tokens), math.Inf(-1))
	p.forward[0] = 0
	for _, s := range a.steps {
		low, high := p.forward[s.to], p.forward[s.from]+a.loss(s)
		if low > high {
			low, high = high, low
		}
		p.forward[s.to] = high
		if low-high > logNegligible {
			p.forward[s.to] += math.Log(1 + math.Exp(low-high))
		}
	}
}

// shareBackward hands each token's posterior back to its steps, in proportion to their forward sums.
// That needs no second pass of sums, and skips the many tokens that no likely path reaches.
func (p *posteriors) shareBackward(a *arena) {
	p.mass, p.likely = resize(p.mass, len(a.tokens)), p.likely[:0]
	clear(p.mass)
	p.mass[len(p.mass)-1] = 1
	for _, s := range slices.Backward(a.steps) {
		if p.mass[s.to] < negligible {
			continue
		}
		share := 1.0
		if logShare := p.forward[s.from] + a.loss(s) - p.forward[s.to]; logShare < 0 {
			share = math.Exp(logShare)
		}
		if posterior := share * p.mass[s.to]; posterior >= negligible {
			p.mass[s.from] += posterior
			p.likely = append(p.likely, likelyStep{s, share, posterior})
		}
	}
	slices.Reverse(p.likely)
}

// scoreWords sums, for each word, the links with the same word that span its middle (Wessel and others, 2001).
func (p *posteriors) scoreWords(d *search, words []Word, positions []float64) {
	links := d.lattice.Links
	p.middles = p.middles[:0]
	for i, word := range words {
		link := links[word.Link]
		p.middles, words[i].Confidence = append(p.middles, (positions[link.From]+positions[link.To])/2), p.links[word.Link]
	}
	for index, posterior := range p.links {
		if posterior == 0 {
			continue
		}
		link := &links[index]
		first, _ := slices.BinarySearch(p.middles, positions[link.From])
		for i := first; i < len(words) && p.middles[i] < positions[link.To]; i++ {
			if links[words[i].Link].Word == link.Word && int(words[i].Link) != index {
				words[i].Confidence += posterior
			}
		}
	}
	for i := range words {
		words[i].Confidence = min(words[i].Confidence, 1)
	}
}
