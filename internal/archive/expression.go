package archive

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"
)

// The hits of an expression are the moments of its terms. Each is as likely as its own term, times the likeliest
// moment of whatever must go with it, times the chance that what must not is absent. So no hit is likelier than any
// match that it depends on, and the index is read band by band, as it is for a phrase.
//
// A product is seldom the best that its band allows, so each band is read to its end. To bound that, a large archive
// is cut into sections, each twice as long as the last. Whenever those have given a batch of hits, that is a tier.

// excluding is the probability from which a term after NOT rules a recording out.
const excluding = 0.5

type evaluation struct {
	*finder
	sectionBits int // of a bucket, that lie within the first section
	given       map[momentKey]bool
}

type momentKey struct {
	utterance  int64
	start, end int32
}

func (f *finder) findExpression() {
	root, err := parseExpression(f.Text)
	if !f.ok(err) {
		return
	}
	e := &evaluation{f, bucketBits, map[momentKey]bool{}}
	if f.isLarge() {
		const firstSection = 8 // times smaller than the least archive that is large
		e.sectionBits = max(bucketBits-bits.Len64(uint64(firstSection*f.AsOf/largeFrom)), 0)
	}
	e.prepare(root, false)
	batchEnd := firstBatch
	for band := 0; band <= f.worst.band() && !f.isSettled(bestOf(band), -1); band++ {
		for section := 0; section <= bucketBits-e.sectionBits && f.err == nil; section++ {
			for _, bucket := range slices.Sorted(maps.Keys(e.candidates(root, section, band))) {
				e.give(e.evaluate(root, bucket), band)
			}
			f.trim()
			if f.isLarge() && len(e.given) >= batchEnd {
				f.tier, batchEnd = f.tier+1, 2*len(e.given)
				if len(f.ranked) == f.Limit {
					return
				}
			}
		}
	}
}

func (e *evaluation) sectionOf(bucket int64) int { return bits.Len64(uint64(bucket >> e.sectionBits)) }

// placesOf returns the first and the last of a section.
func (e *evaluation) placesOf(section int) (first, last int64) {
	end := int64(1) << (section + e.sectionBits + placeBits)
	if section == 0 {
		return 0, end - 1
	}
	return end / 2, end - 1
}

func (e *evaluation) prepare(n *node, isNegated bool) {
	if n.operator == leaf {
		n.term = e.newTerm(n.token, isNegated)
		n.term.start(e)
		return
	}
	e.prepare(n.left, isNegated)
	e.prepare(n.right, isNegated || n.operator == not)
}

// give ranks the moments that depend on nothing beyond a band, and were not given before.
func (e *evaluation) give(moments []moment, band int) {
	slices.SortStableFunc(moments, func(a, b moment) int { return cmp.Compare(b.probability, a.probability) })
	for _, m := range moments {
		key := momentKey{m.id, m.start, m.end}
		if m.weakest <= bandEnds[band] && m.isOfType && !e.given[key] {
			e.given[key], m.level, m.tier = true, levelOf(m.probability), e.tier
			e.keep(m.ranked)
		}
	}
}

// mayLieIn reports, without reading any common term, whether a node may have candidates in a section.
func (e *evaluation) mayLieIn(n *node, section, band int) bool {
	switch n.operator {
	case leaf:
		return n.term.mayLieIn(e, section, band)
	case or:
		return e.mayLieIn(n.left, section, band) || e.mayLieIn(n.right, section, band)
	case not:
		return e.mayLieIn(n.left, section, band)
	}
	return e.mayLieIn(n.left, section, band) && e.mayLieIn(n.right, section, band)
}

// candidates returns the buckets of a section in which a node may have a moment that depends on nothing beyond a band.
func (e *evaluation) candidates(n *node, section, band int) map[int64]bool {
	if !e.mayLieIn(n, section, band) {
		return nil
	}
	if n.operator == leaf {
		n.term.readIndex(e, section, band)
		return n.term.buckets[section]
	}
	left := e.candidates(n.left, section, band)
	if len(left) == 0 && n.operator != or {
		return nil
	}
	if n.operator == not {
		e.candidates(n.right, section, lastBigramBand)
		return left
	}
	right, both := e.candidates(n.right, section, band), map[int64]bool{}
	for bucket := range left {
		if right[bucket] || n.operator == or {
			both[bucket] = true
		}
	}
	if n.operator == or {
		maps.Copy(both, right)
	}
	return both
}

// evaluate returns a node's moments in the recordings of a bucket. The caller may change them.
func (e *evaluation) evaluate(n *node, bucket int64) []moment {
	if n.operator == leaf {
		return slices.Clone(n.term.momentsIn(e, bucket))
	}
	left := e.evaluate(n.left, bucket)
	if len(left) == 0 && n.operator != or {
		return nil
	}
	right := e.evaluate(n.right, bucket)
	switch n.operator {
	case or:
		return append(left, right...)
	case not:
		return without(left, likeliest(right))
	case and:
		inLeft, inRight := likeliest(left), likeliest(right)
		return append(joined(left, func(m *moment) *moment { return inRight[m.recording] }), joined(right, func(m *moment) *moment { return inLeft[m.recording] })...)
	}
	return append(joined(left, nearest(right, n.seconds)), joined(right, nearest(left, n.seconds))...)
}

func isLikelier(m, than *moment) bool {
	return than == nil || m.probability > than.probability || m.probability == than.probability && m.weakest < than.weakest
}

// likeliest returns each recording's likeliest moment.
func likeliest(moments []moment) map[int64]*moment {
	best := map[int64]*moment{}
	for i := range moments {
		if m := &moments[i]; isLikelier(m, best[m.recording]) {
			best[m.recording] = m
		}
	}
	return best
}

func without(moments []moment, unwanted map[int64]*moment) (kept []moment) {
	for _, m := range moments {
		other := unwanted[m.recording]
		if other != nil && other.probability >= excluding {
			continue
		}
		if other != nil && other.probability >= bandEnds[lastBigramBand].probability() {
			m.probability *= 1 - other.probability
		}
		kept = append(kept, m)
	}
	return kept
}

// joined keeps the moments that have a partner.
func joined(moments []moment, partnerOf func(*moment) *moment) (kept []moment) {
	for _, m := range moments {
		if partner := partnerOf(&m); partner != nil {
			m.probability, m.weakest = m.probability*partner.probability, max(m.weakest, partner.weakest)
			kept = append(kept, m)
		}
	}
	return kept
}

// nearest returns a function that finds the likeliest of some moments within some seconds of another. Moments
// without times are near each other if they share an utterance.
func nearest(moments []moment, seconds float64) func(*moment) *moment {
	inOrder := func(a, b moment) int {
		order := cmp.Or(cmp.Compare(a.recording, b.recording), cmp.Compare(a.from, b.from))
		if order == 0 && Seconds(a.from).IsZero() {
			return cmp.Compare(a.id, b.id)
		}
		return order
	}
	moments, longest := slices.SortedFunc(slices.Values(moments), inOrder), 0.0
	for _, m := range moments {
		if m.to-m.from > longest {
			longest = m.to - m.from
		}
	}
	seconds += 1e-6 // for rounding
	return func(m *moment) (best *moment) {
		first, last := *m, *m
		first.from, last.from = m.from-seconds-longest, m.to+seconds
		at, _ := slices.BinarySearchFunc(moments, first, inOrder)
		for ; at < len(moments) && inOrder(moments[at], last) <= 0; at++ {
			other := &moments[at]
			isSame := other.id == m.id && overlap(m.start, m.end, other.start, other.end)
			if !isSame && !(other.to < m.from-seconds) && isLikelier(other, best) {
				best = other
			}
		}
		return best
	}
}
