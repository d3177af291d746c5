package tagger

import "strings"

// distrust marks the letter case and the punctuation of tokens as unknown wherever they say nothing: in lower-case
// text, in capitals, and in a stretch where a recogniser stopped writing them.
func distrust(tokens []token) {
	distrustCapitals(tokens)
	distrustLowerCase(tokens)
	const longestClause = 50 // tokens
	for start, end := range runs(tokens, func(t *token) bool { return t.gap&^hyphen == 0 || t.isLetter() || t.isInitials }) {
		if end-start > longestClause || end-start == len(tokens) {
			for i := start; i < end; i++ {
				tokens[i].gap = tokens[i].gap&hyphen | unknownGap
			}
		}
	}
}

// runs yields the start and the end of each longest run of tokens that pass a test.
func runs(tokens []token, test func(*token) bool) func(yield func(start, end int) bool) {
	return func(yield func(start, end int) bool) {
		for start := 0; start < len(tokens); start++ {
			end := start
			for end < len(tokens) && test(&tokens[end]) {
				end++
			}
			if end > start && !yield(start, end) {
				return
			}
			start = end
		}
	}
}

// distrustCapitals looks for runs in capitals that hold a common word, or that are the whole of a text.
func distrustCapitals(tokens []token) {
	isUpper := func(t *token) bool {
		return t.letters == upperCase || t.letters == noLetters || t.letters == titleCase && len(t.key) == 1
	}
	for start, end := range runs(tokens, isUpper) {
		isShouted := end-start == len(tokens) || end-start > 4
		for i := start; i < end && end-start > 1; i++ {
			isShouted = isShouted || len(tokens[i].key) > 3 && tokens[i].letters == upperCase && tokens[i].entry.isCommon()
		}
		for i := start; i < end && isShouted; i++ {
			if tokens[i].letters != noLetters {
				tokens[i].letters = unknownCase
			}
		}
	}
}

// distrustLowerCase keeps lower case only where capitals are near, and are on most of the words that always have them.
func distrustLowerCase(tokens []token) {
	const reach = 40 // tokens
	type count struct{ capitals, names, lowerNames int32 }
	sums := make([]count, len(tokens)+1)
	for i := range tokens {
		t, sum := &tokens[i], sums[i]
		hasCapital := t.letters >= titleCase && t.letters <= mixedCase && t.key != "i" && !strings.HasPrefix(t.key, "i'")
		switch {
		case hasCapital && i > 0 && tokens[i-1].gap&fullStop == 0:
			sum.capitals, sum.names = sum.capitals+1, sum.names+1
		case hasCapital:
			sum.capitals++
		case t.letters == lowerCase && len(t.key) > 2 && t.entry.isAlwaysCapitalised():
			sum.lowerNames++
		}
		sums[i+1] = sum
	}
	isNear := func(from, to int) bool { return sums[to].capitals > sums[from].capitals }
	for i := range tokens {
		from, to := max(i-reach, 0), min(i+reach+1, len(tokens))
		isCased := isNear(from, to) && sums[to].names-sums[from].names >= sums[to].lowerNames-sums[from].lowerNames
		if t := &tokens[i]; !isCased && (t.letters == lowerCase || t.key == "i" || strings.HasPrefix(t.key, "i'")) {
			t.letters = unknownCase
		}
	}
}
