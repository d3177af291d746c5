package ctc

import (
	"math/bits"
	"slices"
)

// A prefix is all alignments of the frames so far that spell one unfinished word, and have the same future.
type prefix struct {
	key uint64 // a hash of all that the future depends on
	// The log probabilities of the alignments that end in a blank and in the last token, with the finished words' scores.
	blank, token float32
	// Likewise up to the frame before: of those that end in a blank, and of all.
	wasBlank, was float32
	ahead         float32 // a guess at what this word will add
	unknown       float32 // the same, if it leaves the tree
	mask          uint32  // of its node
	first         int32   // likewise
	last          int32   // a column, or none
	step, wasStep int32
	end           int32 // the frame after the last in which a token was heard
}

// before returns the score of the alignments that a token can follow. Only after a blank does a token count twice.
func (p *prefix) before(column int32) float32 {
	if p.last == column {
		return p.wasBlank
	}
	return p.was
}

// A pool is the prefixes that compete within one beam.
type pool struct {
	prefixes []prefix
	beam     float32
	most     int     // prefixes, roughly
	width    float32 // of the beam in this frame, which is less where there would be too many
	best     float32 // estimate of this frame so far
	floor    float32 // below which an estimate is dropped

	// Places among the prefixes that opened this frame: those that some token may yet extend, and that the last may.
	hopeful, fitting []int32

	// The index finds prefixes by their keys. A slot of an earlier frame is free, so it is never cleared.
	slots []uint32 // a stamp, and a place among the prefixes
	stamp uint32
	shift uint8
}

const (
	placeBits = 17
	headroom  = 8 // times most: the prefixes of a frame before it is pruned
)

func (o *pool) reset(beam float32, most int) {
	o.beam, o.width, o.most = beam, beam, most
	// No prefix moves while it is being extended.
	o.prefixes = slices.Grow(o.prefixes[:0], headroom*most)[: 0 : headroom*most]
	o.hopeful, o.fitting = slices.Grow(o.hopeful[:0], 2*most), slices.Grow(o.fitting[:0], 2*most)
	if size := bits.Len(uint(2 * headroom * most)); len(o.slots) != 1<<size {
		o.slots, o.stamp, o.shift = make([]uint32, 1<<size), 0, uint8(64-size)
	}
}

func (o *pool) readBlanks(score float32) {
	for i := range o.prefixes {
		p := &o.prefixes[i]
		p.blank, p.token = logAdd(p.blank, p.token)+score, impossible
	}
}

// stay opens a frame, in which each prefix reads a blank or its last token again. Repeats are as frames.spread has them.
func (o *pool) stay(blank float32, repeats []float32) {
	o.stamp += 1 << placeBits
	if o.stamp == 0 {
		clear(o.slots)
		o.stamp = 1 << placeBits
	}
	o.hopeful = o.hopeful[:len(o.prefixes)]
	best := float32(impossible)
	slots, stamp := o.slots, o.stamp
	for i := range o.prefixes {
		p := &o.prefixes[i]
		was := logAdd(p.blank, p.token)
		p.wasBlank, p.was, p.wasStep = p.blank, was, p.step
		p.blank, p.token = was+blank, p.token+repeats[p.last+1]
		best, o.hopeful[i] = larger(best, larger(p.blank, p.token)+p.ahead), int32(i)
		slot := p.key >> (o.shift & 63)
		for slots[slot] >= stamp {
			slot = (slot + 1) & uint64(len(slots)-1)
		}
		slots[slot] = stamp | uint32(i)
	}
	o.best, o.floor = best, best-o.width
}

// sift returns the prefixes that may be within the beam after a token, which must be no better than the one before.
// Unless all are wanted, it must follow them in their tree, or they must do well enough outside it. Most fail, in no
// order that the processor could foresee, so the loop counts and does not branch.
func (o *pool) sift(prefixes []prefix, score float32, follows uint32, all bool) []int32 {
	hopeful, fitting, least, always := o.hopeful, o.fitting[:len(o.hopeful)], o.floor-score, oneIf(all)
	var kept, fit int
	for _, i := range hopeful {
		p := &prefixes[i]
		inBeam := oneIf(p.was+p.ahead >= least)
		hopeful[kept], fitting[fit] = i, i
		kept += inBeam
		fit += inBeam & (always | oneIf(p.mask&follows != 0) | oneIf(p.was+p.unknown >= least))
	}
	o.hopeful = hopeful[:kept]
	return fitting[:fit]
}

// offer adds alignments whose last token begins in this frame. Where they meet their like, the likelier gives the
// past. It returns the prefix if that is theirs, and then its step is to be set.
func (o *pool) offer(key uint64, score, ahead float32, column int32) *prefix {
	if score+ahead > o.best {
		o.best, o.floor = score+ahead, larger(o.floor, score+ahead-o.width)
	}
	slot := key >> (o.shift & 63)
	for ; o.slots[slot] >= o.stamp; slot = (slot + 1) & uint64(len(o.slots)-1) {
		if p := &o.prefixes[o.slots[slot]-o.stamp]; p.key == key {
			old := larger(p.blank, p.token)
			p.token = logAdd(p.token, score)
			if score <= old {
				return nil
			}
			p.ahead = ahead
			return p
		}
	}
	place := len(o.prefixes)
	if place == cap(o.prefixes) {
		return nil
	}
	o.slots[slot], o.prefixes = o.stamp|uint32(place), o.prefixes[:place+1]
	p := &o.prefixes[place]
	p.key, p.blank, p.token, p.ahead, p.last = key, impossible, score, ahead, column
	return p
}

// widening is how fast the beam recovers from frame to frame once it has had to narrow, as Kaldi's does.
const widening = 1

// prune closes a frame. It drops the prefixes that are out of the beam or too many, and puts the best first.
func (o *pool) prune(now int32) {
	o.width = min(o.beam, o.width+widening)
	if len(o.prefixes) > o.most {
		o.narrow()
	}
	prefixes, floor := o.prefixes, o.floor
	kept, best, bestScore := 0, 0, float32(impossible)
	for i := range prefixes {
		p := &prefixes[i]
		score := larger(p.blank, p.token) + p.ahead
		if score > bestScore {
			best, bestScore = kept, score
		}
		end := p.end + (now+1-p.end)*int32(oneIf(p.token > p.blank))
		prefixes[kept] = *p
		prefixes[kept].end = end
		kept += oneIf(score >= floor)
	}
	if 0 < best && best < kept {
		prefixes[0], prefixes[best] = prefixes[best], prefixes[0]
	}
	o.prefixes = prefixes[:min(kept, 2*o.most)] // where many tie
}

// narrow raises the floor until about as many prefixes as are wanted are above it, by a histogram of their estimates.
func (o *pool) narrow() {
	const bins = 64
	var counts [bins]int32
	binsPerNat := bins / (o.best - o.floor)
	for i := range o.prefixes {
		p := &o.prefixes[i]
		if behind := (o.best - larger(p.blank, p.token) - p.ahead) * binsPerNat; behind < bins && binsPerNat > 0 {
			counts[int(larger(behind, 0))]++
		}
	}
	total := 0
	for bin := range bins {
		total += int(counts[bin])
		if total > o.most {
			width := float32(bin+1) / binsPerNat
			o.floor, o.width = o.best-width, min(o.beam, width+widening)
			return
		}
	}
}

// larger is max without its care for NaN, which is slow.
func larger(a, b float32) float32 {
	if a > b {
		return a
	}
	return b
}

// oneIf compiles to no branch.
func oneIf(is bool) int {
	if is {
		return 1
	}
	return 0
}
