// Package sparse holds the input that the learners of sequences share.
package sparse

// A Sequence is the features of each token.
type Sequence[F uint32 | uint64] struct {
	Features []F
	Ends     []int // where each token's features end
}

// Reset empties the sequence and keeps its memory.
func (s *Sequence[F]) Reset() { s.Features, s.Ends = s.Features[:0], s.Ends[:0] }

// Token returns the features of one token.
func (s *Sequence[F]) Token(i int) []F {
	if i == 0 {
		return s.Features[:s.Ends[0]]
	}
	return s.Features[s.Ends[i-1]:s.Ends[i]]
}
