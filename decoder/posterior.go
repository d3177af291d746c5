package decoder

import (
	"math"
	"slices"
)

// posteriors runs forward-backward over the steps that a search kept.
type posteriors struct {
	forward []pathSum // of each token: over the paths into it
	terms   []pathSum // of each step: over the paths that end with it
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

const negligible = 1e-7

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

// A pathSum is the probability of some paths into a token, as a multiple of that of its best path. It is not a log,
// which halves the time of forward-backward. It grows with the length of the lattice, so it is value × huge^power.
type pathSum struct {
	value float64
	power int
}

const huge = 0x1p256

// at returns the value under a power that is no lower.
func (s pathSum) at(power int) float64 {
	if power == s.power {
		return s.value
	}
	return s.value * math.Pow(huge, float64(s.power-power))
}

func (p *posteriors) sumForward(a *arena) {
	p.forward, p.terms = resize(p.forward, len(a.tokens)), resize(p.terms, len(a.steps))
	clear(p.forward)
	p.forward[0].value = 1
	for i, s := range a.steps {
		term, sum := p.forward[s.from], &p.forward[s.to]
		if loss := a.loss(s); loss < 0 {
			term.value *= math.Exp(loss)
		}
		for term.power > 0 && term.value < 1 {
			term.value, term.power = term.value*huge, term.power-1
		}
		power := max(sum.power, term.power)
		p.terms[i], sum.value, sum.power = term, sum.at(power)+term.at(power), power
		if sum.value > huge {
			sum.value, sum.power = sum.value/huge, power+1
		}
	}
}

// shareBackward hands each token's posterior back to its steps, in proportion to their forward sums.
// That needs no second pass of sums, and skips the many tokens that no likely path reaches.
func (p *posteriors) shareBackward(a *arena) {
	p.mass, p.likely = resize(p.mass, len(a.tokens)), p.likely[:0]
	clear(p.mass)
	p.mass[len(p.mass)-1] = 1
	for i, s := range slices.Backward(a.steps) {
		if p.mass[s.to] < negligible {
			continue
		}
		share := p.terms[i].at(p.forward[s.to].power) / p.forward[s.to].value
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
