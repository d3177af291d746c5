package ctc

import "math/bits"

// A recogniser spells a name as it sounds, and is often sure of letters that the list does not have. So a letter of a
// name may be wrong, extra or missing, at a cost. These were chosen on held-out data.
const (
	slightCost = 2 // where the sound stays the same: c for k, a doubled letter, an h
	editCost   = 6
	// leastRespelt is the letters that come before any but a slight change, since the tree is at its widest there.
	leastRespelt = 2
)

// soundAlike has, for each of a to z, a bit for those that may be written for the same sound.
var soundAlike = func() (masks [plainLetters + 1]uint32) {
	for _, group := range []string{"ckq", "csz", "iy", "fv", "vw", "uw", "gj"} {
		for _, a := range []byte(group) {
			for _, b := range []byte(group) {
				masks[rank(a)] |= 1 << rank(b)
			}
		}
	}
	return masks
}()

func areAlike(a, b byte) bool {
	return a == b || soundAlike[min(rank(a), plainLetters)]>>rank(b)&1 != 0
}

// gapCost is for a letter that is extra or missing after a node.
func (t *tree) gapCost(after int32, letter byte) float32 {
	if areAlike(letter, t.edges[after].letter) || letter == 'h' || letter == '\'' {
		return slightCost
	}
	return editCost
}

// respell is spellName with the first letter changed, in each way whose cost there is room for.
func (s *search) respell(at nameStep, letters string, score, room float32) {
	names, letter, n := s.names, letters[0], &s.names.nodes[at.node]
	move := func(node int32, depth int16, cost float32) {
		if node != outside && cost <= room {
			next := at
			next.node, next.depth, next.exact = node, at.depth+depth, true
			s.spellName(next, letters[1:], score-cost)
		}
	}
	if at.depth > 0 {
		move(at.node, 0, names.gapCost(at.node, letter))
	}
	replaceOrSkip := func(child int32) {
		listed := names.edges[child].letter
		replacing, skipping := float32(editCost), names.gapCost(at.node, listed)
		if areAlike(letter, listed) {
			replacing, skipping = slightCost, slightCost
		}
		if listed != letter {
			move(child, 1, replacing)
		}
		move(names.child(child, letter), 2, skipping)
	}
	if room >= editCost && at.depth >= leastRespelt {
		for child := range names.children(at.node) {
			replaceOrSkip(child)
		}
		return
	}
	slight := (soundAlike[min(rank(letter), plainLetters)] | 1<<rank('h') | 1<<rank(names.edges[at.node].letter)) & n.mask & (hasOthers - 1)
	for ; slight != 0; slight &= slight - 1 {
		replaceOrSkip(n.first + int32(bits.OnesCount32(n.mask&(slight&-slight-1))))
	}
}
