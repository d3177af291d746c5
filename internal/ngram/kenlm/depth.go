package kenlm

// Depth returns how many words of a state's history the longest n-gram of a word takes in.
func (s *Scorer) Depth(state, word uint32) int {
	return s.model.grams.longest(word, s.words[s.ends[state]:s.ends[state+1]], s.found[:]).length - 1
}
