package recovery

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lattice"
)

// Heard is what a search made of one utterance.
type Heard struct {
	Words      []HeardWord
	Entities   []HeardEntity
	Lattice    *lattice.Lattice
	Posteriors []float64 // of each link
}

// A HeardWord is one of the words that were chosen.
type HeardWord struct {
	Text       string
	Link       int32 // its index in the lattice
	Confidence float64
}

// A HeardEntity is the words from First to Last.
type HeardEntity struct {
	Type        string
	First, Last int
	Confidence  float64
}

// A placedWord is a heard word among the slots of the profile.
type placedWord struct {
	HeardWord
	*knownWord
	first, end int
	posterior  float64 // the recogniser's or the search's own, which no model has calibrated
	inEntity   float64 // the confidence of the entity that holds it, or 0
	listed     bool    // it is part of a listed name as it stands
}

// A rival is the links that have one word in the same slots.
type rival struct {
	word, first, end int32
	posterior        float64
}

// Settings of the profile.
const (
	leastPosterior = 1e-4
	// flattening is the power of a posterior that weighs a rival. Where no path is right, the best is not much better.
	flattening = 0.4
	// cutScore is for each phone by which a name misses the edge of a word.
	cutScore = -0.6
	// trustShare is how far a word's posterior can raise the cost of changing its phones.
	trustShare = 0.5
	// unstatedPosterior stands in for the confidences of a transcript that has none.
	unstatedPosterior = 0.9
)

// loadPhones lays out the phones of the words and of their rivals in the lattice.
func (f *Finder) loadPhones(h Heard) {
	var phones strings.Builder
	f.words, f.found, f.thin = f.words[:0], h.Entities, isTranscript(h.Lattice)
	for _, heard := range h.Words {
		word := placedWord{HeardWord: heard, knownWord: f.know(heard.Text), first: phones.Len()}
		phones.WriteString(string(word.likeliest()))
		word.end = phones.Len()
		f.words = append(f.words, word)
	}
	for _, entity := range h.Entities {
		for i := entity.First; i <= entity.Last; i++ {
			f.words[i].inEntity = entity.Confidence
		}
	}
	f.phones = phonetic.Phones(phones.String())
	f.profile.Reset(f.matcher.costs, f.phones)
	for _, word := range f.words {
		for slot := word.first + 1; slot < word.end; slot++ {
			f.profile.SetEdge(slot, cutScore*float64(1+min(slot-word.first, word.end-slot)))
		}
	}
	f.rivals = f.rivals[:0]
	if f.thin {
		for i, word := range h.Words {
			f.words[i].posterior = unstatedPosterior
			if h.Lattice.HasPosteriors {
				f.words[i].posterior = max(0, min(float64(h.Lattice.Links[word.Link].Posterior), 1))
			}
		}
	} else if len(f.phones) > 0 {
		f.gatherRivals(h)
	}
	for _, word := range f.words {
		f.profile.Trust(word.first, word.end, -math.Log(1-trustShare*word.posterior))
	}
	for _, r := range f.rivals {
		var phones phonetic.Phones
		if r.word > 0 {
			phones = f.know(h.Lattice.Words[r.word]).likeliest()
		}
		f.profile.Add(phones, int(r.first), int(r.end), math.Pow(r.posterior, flattening))
	}
	f.profile.Finish()
}

// isTranscript reports whether a lattice has no rivals to speak of.
func isTranscript(l *lattice.Lattice) bool { return l.Transcript || len(l.Links) == l.NumNodes()-1 }

// gatherRivals places the likely links among the slots, and sums the posterior of each chosen word.
func (f *Finder) gatherRivals(h Heard) {
	l, positions := h.Lattice, h.Lattice.Positions()
	f.middles = f.middles[:0]
	for _, word := range f.words {
		link := l.Links[word.Link]
		start, step := positions[link.From], (positions[link.To]-positions[link.From])/float64(word.end-word.first)
		for i := range word.end - word.first {
			f.middles = append(f.middles, start+step*(float64(i)+0.5))
		}
	}
	slotAt := func(node int32) int32 {
		slot, _ := slices.BinarySearch(f.middles, positions[node])
		return int32(slot)
	}
	for i, posterior := range h.Posteriors {
		if link := &l.Links[i]; posterior >= leastPosterior/10 {
			r := rival{link.Word, slotAt(link.From), slotAt(link.To), posterior}
			r.end = max(r.end, r.first)
			if l.Kinds[link.Word] != lattice.Word {
				r.word = 0
			}
			f.rivals = append(f.rivals, r)
		}
	}
	slices.SortStableFunc(f.rivals, func(a, b rival) int {
		return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.word, b.word), cmp.Compare(a.end, b.end))
	})
	merged := f.rivals[:0]
	for _, r := range f.rivals {
		if last := len(merged) - 1; last >= 0 && merged[last].word == r.word && merged[last].first == r.first && merged[last].end == r.end {
			merged[last].posterior += r.posterior
		} else {
			merged = append(merged, r)
		}
	}
	f.rivals = slices.DeleteFunc(merged, func(r rival) bool { return r.posterior < leastPosterior || r.word == 0 && r.first == r.end })
	for _, r := range f.rivals {
		for i := f.wordAt(int(r.first)); i < len(f.words) && f.words[i].first < int(r.end); i++ {
			word := &f.words[i]
			if middle := int32(word.first+word.end) / 2; l.Links[word.Link].Word == r.word && r.first <= middle && middle < r.end {
				word.posterior = min(word.posterior+r.posterior, 1)
			}
		}
	}
}

// wordAt returns the first word that ends after a slot.
func (f *Finder) wordAt(slot int) int {
	at, _ := slices.BinarySearchFunc(f.words, slot+1, func(word placedWord, end int) int { return cmp.Compare(word.end, end) })
	return at
}
