package decoder

import (
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// entityPosteriors finds the posterior of every likely entity in one pass over the likely steps. Tokens forget the
// words of their entity, so each is given a list of the prefixes that it may have.
type entityPosteriors struct {
	prefixes []entityPrefix
	lists    []int32 // of each token: its latest entityPrefix, or 0
	centres  []float64
	names    []uint64
}

// An entityPrefix is an entity so far.
type entityPrefix struct {
	name       uint64 // a hash of the class and the words
	start, end float64
	share      float64 // of the paths into the token
	next       int32
}

// unlikelyEntity is the posterior below which an entityPrefix is dropped. It bounds the prefixes at any one time.
const unlikelyEntity = 1e-5

func extendName(name uint64, word int32) uint64 {
	name = (name + uint64(word) + 1) * 0x9E3779B97F4A7C15
	return name ^ name>>32
}

func (p *entityPosteriors) scoreEntities(d *search, likely []likelyStep, mass []float64, result *Result, positions []float64) {
	l, model := d.lattice, d.lexicon.Entities
	p.nameEntities(d, result, positions)
	p.prefixes, p.lists = append(p.prefixes[:0], entityPrefix{}), resize(p.lists, len(d.tokens))
	clear(p.lists)
	for _, s := range likely {
		if class := d.tokens[s.to].class; s.via == opensClass && model.Type(int(class)) != "" {
			p.add(s.to, entityPrefix{name: extendName(0, class), start: -1, share: s.share})
			continue
		}
		for at := p.lists[s.from]; at != 0; at = p.prefixes[at].next {
			b := p.prefixes[at]
			b.share *= s.share
			if b.share*mass[s.to] < unlikelyEntity {
				continue
			}
			if s.via == closesClass {
				p.credit(result.Entities, b, b.share*mass[s.to])
				continue
			}
			if s.via >= 0 && l.Kinds[l.Links[s.via].Word] == lattice.Word {
				link := &l.Links[s.via]
				b.name, b.end = extendName(b.name, link.Word), positions[link.To]
				if b.start < 0 {
					b.start = positions[link.From]
				}
			}
			p.add(s.to, b)
		}
	}
}

// nameEntities notes the name and the centre of each entity of the best path.
func (p *entityPosteriors) nameEntities(d *search, result *Result, positions []float64) {
	p.centres, p.names = p.centres[:0], p.names[:0]
	links := d.lattice.Links
	for i, entity := range result.Entities {
		class := int32(lm.Outside)
		for d.lexicon.Entities.Type(int(class)) != entity.Type {
			class++
		}
		name, words := extendName(0, class), result.Words[entity.Start:entity.End]
		for _, word := range words {
			name = extendName(name, links[word.Link].Word)
		}
		start, end := positions[links[words[0].Link].From], positions[links[words[len(words)-1].Link].To]
		p.centres, p.names, result.Entities[i].Confidence = append(p.centres, (start+end)/2), append(p.names, name), 0
	}
}

func (p *entityPosteriors) add(token int32, b entityPrefix) {
	for at := p.lists[token]; at != 0; at = p.prefixes[at].next {
		if same := &p.prefixes[at]; same.name == b.name && same.start == b.start && same.end == b.end {
			same.share += b.share
			return
		}
	}
	b.next, p.lists[token] = p.lists[token], int32(len(p.prefixes))
	p.prefixes = append(p.prefixes, b)
}

// credit gives a finished entity's posterior to the best path's entity of that name whose centre it spans.
func (p *entityPosteriors) credit(entities []Entity, b entityPrefix, posterior float64) {
	first, _ := slices.BinarySearch(p.centres, b.start)
	for i := first; i < len(entities) && p.centres[i] < max(b.end, math.Nextafter(b.start, math.Inf(1))); i++ {
		if p.names[i] == b.name {
			entities[i].Confidence = min(entities[i].Confidence+posterior, 1)
			return
		}
	}
}
