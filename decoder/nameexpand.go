package decoder

import (
	"encoding/binary"
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice"
)

// NameBonuses returns the decoder's list as Lattice.Expand takes it, for one lattice. Along each path it gives the
// bonuses that a search for words alone would, in the units of the weights, each on the last word of its name.
// The decoder must have names and no entity model, and must do nothing else until the expansion is done.
func (d *Decoder) NameBonuses(l *lattice.Lattice, weights Weights) lattice.LanguageModel {
	s := &d.search
	s.lexicon.load(l)
	shares := sharesOf(s.lexicon.Models, weights, l.OwnLM() != lattice.NoLM)
	return &nameReader{search: s, shares: shares, states: [][]partialName{nil}, known: map[string]fst.State{"": 0}}
}

// A nameReader numbers its states as it meets them. Each is the names that the last words may begin.
type nameReader struct {
	search *search
	shares lmShares
	states [][]partialName
	known  map[string]fst.State
}

// A partialName is behind by the bonuses that were given since it began, since names do not overlap.
type partialName struct {
	state  fst.State
	behind float32
}

func (r *nameReader) Start() fst.State        { return 0 }
func (r *nameReader) Final(fst.State) float32 { return 0 }

func (r *nameReader) Step(state fst.State, word int32) (gain float32, _ fst.State) {
	names, e := r.search.lexicon.Names, &r.search.lexicon.current[word]
	if e.silent {
		return 0, state
	} else if e.listed == 0 {
		return 0, 0
	}
	var next []partialName
	for _, p := range append([]partialName{{state: names.automaton.Start()}}, r.states[state]...) {
		to, alive := names.step(p.state, e.listed)
		if !alive {
			continue
		}
		next = append(next, partialName{to, p.behind})
		if phrase := names.phraseAt(to); phrase >= 0 {
			price := r.search.priceOf(phrase)
			price.settle(r.search.lexicon.Models, phrase, r.shares)
			gain = max(gain, float32(price.bonuses[0])-p.behind)
		}
	}
	var key []byte
	for i := range next {
		next[i].behind += gain
		key = binary.LittleEndian.AppendUint64(key, uint64(next[i].state)<<32|uint64(math.Float32bits(next[i].behind)))
	}
	number, met := r.known[string(key)]
	if !met {
		number = fst.State(len(r.states))
		r.known[string(key)], r.states = number, append(r.states, next)
	}
	return gain, number
}
