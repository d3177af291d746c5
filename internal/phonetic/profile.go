package phonetic

import "slices"

// A Profile is a confusion network of phones, as scores. It has a slot for each phone of the words that were
// chosen, and the phones of their rivals are aligned with those. The zero value is ready for Reset.
//
// A wrong word is a noisy view of what was said, and each rival is another. Together they hold far more of the
// true phones than any one path does, and a search costs the same however many there are.
type Profile struct {
	costs  *Costs
	phones Phones
	// By phone and then by slot, the scores of the phone being said in the slot, and just before it.
	said, before []float32
	// By slot, the score of its being no part of what was said.
	spare []float32
	// By boundary, the scores of a phrase beginning and ending there.
	edges []float32
	// By slot, what it costs to differ from the chosen phone, beyond the costs of a wrong stretch.
	trust []float32

	slots, gaps []float32 // weights by slot or boundary, then by phone
	empty, all  []float32 // by slot, the weight of no phone and the whole weight
	hasGap      []bool
	row         []float32
	totals      []float32
	starts      []int
	aligner     Aligner
}

// chosenWeight keeps the chosen phones in their slots where they have no posterior.
const chosenWeight = 0.02

// Reset begins a profile of the chosen phones.
func (p *Profile) Reset(costs *Costs, chosen Phones) {
	p.costs, p.phones = costs, chosen
	p.slots, p.edges, p.trust = p.slots[:0], zeroed(p.edges, len(chosen)+1), zeroed(p.trust, len(chosen)+1)
}

// SetEdge sets the score of a phrase beginning or ending at the boundary before a slot. It is zero by default.
func (p *Profile) SetEdge(boundary int, score float64) { p.edges[boundary] = float32(score) }

// Trust makes it cost more to differ from the chosen phones in the slots from first to end-1.
func (p *Profile) Trust(first, end int, cost float64) {
	for i := first; i < end; i++ {
		p.trust[i] = float32(cost)
	}
}

// Add adds a word that may have been said in about the slots from first to end-1. Weights need not sum to one.
// Silence is a word with no phones.
func (p *Profile) Add(phones Phones, first, end int, weight float64) {
	n, w := p.costs.phones, float32(weight)
	if len(p.slots) == 0 {
		size := len(p.phones)
		p.slots, p.gaps = zeroed(p.slots, size*n), zeroed(p.gaps, (size+1)*n)
		p.empty, p.all, p.hasGap = zeroed(p.empty, size), zeroed(p.all, size), zeroed(p.hasGap, size+1)
		for i := range size {
			p.slots[i*n+int(p.phones[i])], p.all[i] = chosenWeight, chosenWeight
		}
	}
	// Times place a word only to within a phone or so.
	from, to := max(first-1, 0), min(end+1, len(p.phones))
	p.aligner.align(p.costs, phones, p.phones[from:to], first-from, to-end, func(at, slot int, hasPhone, hasSlot bool) {
		slot += from
		switch {
		case !hasSlot:
			p.gaps[slot*n+int(phones[at])] += w
			p.hasGap[slot] = true
			return
		case hasPhone:
			p.slots[slot*n+int(phones[at])] += w
		default:
			p.empty[slot] += w
		}
		p.all[slot] += w
	})
}

// Finish turns the weights into scores. The profile is then ready for a search.
func (p *Profile) Finish() {
	size := len(p.phones)
	p.said, p.before, p.spare = zeroed(p.said, (size+1)*p.costs.phones), zeroed(p.before, (size+1)*p.costs.phones), p.spare[:0]
	for slot := range size {
		scores, spare := p.slotScores(slot)
		for phone, score := range scores {
			p.said[phone*(size+1)+slot] = score - p.trust[slot]
		}
		p.said[int(p.phones[slot])*(size+1)+slot] = scores[p.phones[slot]]
		p.spare = append(p.spare, spare-p.trust[slot])
	}
	for slot := range size + 1 {
		trust := min(p.trust[max(slot-1, 0)], p.trust[min(slot, max(size-1, 0))])
		for phone, score := range p.gapScores(slot) {
			p.before[phone*(size+1)+slot] = score - trust
		}
	}
}

func (p *Profile) slotScores(slot int) (said []float32, spare float32) {
	const nearlyAll = 0.99
	c, chosen := p.costs, int(p.phones[slot])
	if len(p.slots) == 0 || p.slots[slot*c.phones+chosen] > nearlyAll*p.all[slot] {
		return c.logHeard[chosen], c.logAdded[chosen]
	}
	weights, spare := p.slots[slot*c.phones:][:c.phones], p.empty[slot]
	for phone, weight := range weights {
		spare += weight * c.added[phone]
	}
	return p.mix(weights, p.empty[slot], p.all[slot]), logOf(spare / p.all[slot])
}

func (p *Profile) gapScores(slot int) []float32 {
	if len(p.slots) == 0 || !p.hasGap[slot] {
		return p.costs.logLost
	}
	weights, sum := p.gaps[slot*p.costs.phones:][:p.costs.phones], float32(0)
	for _, weight := range weights {
		sum += weight
	}
	all := max(sum, p.all[max(slot-1, 0)], p.all[min(slot, len(p.phones)-1)])
	return p.mix(weights, all-sum, all)
}

// mix returns the score of each phone being said where some phones, or none, may have been heard.
func (p *Profile) mix(weights []float32, none, all float32) []float32 {
	p.row = p.row[:0]
	for _, ratio := range p.costs.lost {
		p.row = append(p.row, none*ratio)
	}
	for heard, weight := range weights {
		if weight > 0 {
			for said, ratio := range p.costs.heardAs[heard] {
				p.row[said] += weight * ratio
			}
		}
	}
	for said, sum := range p.row {
		p.row[said] = logOf(sum / all)
	}
	return p.row
}

// Own returns the score that the chosen phones themselves have in the slots from first to end-1.
func (p *Profile) Own(first, end int) float64 {
	var score float32
	for slot := first; slot < end; slot++ {
		score += p.said[int(p.phones[slot])*(len(p.phones)+1)+slot]
	}
	return float64(score)
}

// Split aligns some words, in turn, with the slots from first to end-1, and appends the score of each.
func (p *Profile) Split(words []Phones, first, end int, scores []float64) []float64 {
	width, size := end-first+1, len(p.phones)+1
	// By word and slot: the best score of the words so far, and the slot where the last of them began.
	p.totals, p.starts = zeroed(p.totals, (len(words)+1)*width), zeroed(p.starts, (len(words)+1)*width)
	for j := 1; j < width; j++ {
		p.totals[j] = p.totals[j-1] + p.spare[first+j-1]
	}
	for i, word := range words {
		totals, starts := p.totals[(i+1)*width:][:width], p.starts[(i+1)*width:][:width]
		for j := range width {
			totals[j], starts[j] = p.totals[i*width+j], j
		}
		for _, phone := range []byte(word) {
			said, before := p.said[int(phone)*size+first:], p.before[int(phone)*size+first:]
			for j := width - 1; j >= 0; j-- {
				totals[j] += before[j]
				if j > 0 && totals[j-1]+said[j-1] > totals[j] {
					totals[j], starts[j] = totals[j-1]+said[j-1], starts[j-1]
				}
			}
			for j := 1; j < width; j++ {
				if score := totals[j-1] + p.spare[first+j-1]; score > totals[j] {
					totals[j], starts[j] = score, starts[j-1]
				}
			}
		}
	}
	given := len(scores)
	for i, j := len(words), width-1; i > 0; i-- {
		start := p.starts[i*width+j]
		scores, j = append(scores, float64(p.totals[i*width+j]-p.totals[(i-1)*width+start])), start
	}
	slices.Reverse(scores[given:])
	return scores
}
