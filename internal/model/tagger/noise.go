package tagger

import (
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/lattent/lattent/lm"
)

// noise writes a sentence anew for each pass of training, as recognisers and captioners might have written it.
type noise struct {
	writing writing
	names   map[string][][]string // by type, the better known several times over
	words   []string              // a sample of running text
}

// formShares are how often a sentence loses its capitals and punctuation, and how often its capitals alone.
type formShares struct{ spoken, caseless float64 }

var (
	teachingShares = formShares{0.1, 0.02}
	usualShares    = formShares{0.35, 0.08}
	rawShares      = formShares{0.6, 0.1}
)

// How often each other change is made.
const (
	otherName      = 0.12 // of the entities whose type the list has
	faultySentence = 0.3
	wrongWord      = 0.05 // in a faulty sentence, as are the next two
	wrongCase      = 0.04
	wrongGap       = 0.15
	cutShort       = 0.15
)

func newNoise(sentences []Sentence, names []Name) *noise {
	n := &noise{writing: writingOf(sentences), names: map[string][][]string{}}
	for _, name := range names {
		for range oneIf(!name.Alias && len(name.Words) <= 5) * (1 + int(8*name.Fame)) {
			n.names[name.Type] = append(n.names[name.Type], name.Words)
		}
	}
	for i := 0; i < len(sentences); i += 1 + len(sentences)/2000 {
		n.words = append(n.words, sentences[i].Words...)
	}
	return n
}

// apply returns the tokens of a sentence, and their labels.
func (n *noise) apply(s Sentence, forms formShares, network *Network, random *rand.Rand) ([]token, []int) {
	form, isFaulty := random.Float64(), random.Float64() < faultySentence
	isSpoken, isCaseless := form < forms.spoken, form < forms.spoken+forms.caseless
	s = n.withOtherWords(s, isFaulty, random)
	if isSpoken && n.writing.English && random.IntN(4) > 0 {
		s = n.writing.speakSentence(s, [2]func(string) bool{isSaid, isSaidInFull}[random.IntN(2)])
	}
	tokens := appendTokens(nil, s.Words, network.lookup)
	for i := range tokens {
		t := &tokens[i]
		switch {
		case t.letters == noLetters:
		case isCaseless || isFaulty && t.letters != lowerCase && random.Float64() < wrongCase:
			t.letters = lowerCase
		case isFaulty && t.letters == lowerCase && len(t.key) > 3 && random.Float64() < wrongCase:
			t.letters = titleCase
		}
		if isSpoken || isFaulty && random.Float64() < wrongGap {
			t.gap = 0
		}
		t.respell(isSpoken && isInside(s.Entities, t.First), random)
	}
	labels := network.types.labels(len(tokens), onTokens(s.Entities, tokens))
	if len(tokens) > 4 && random.Float64() < cutShort {
		tokens, labels = someOf(tokens, labels, random)
	}
	distrust(tokens)
	return tokens, labels
}

// respell may write initials as a word, or a short name as initials.
func (t *token) respell(isSpokenName bool, random *rand.Rand) {
	if t.isInitials && random.IntN(2) == 0 {
		t.isInitials = false
	} else if t.letters == upperCase && len(t.key) <= 4 || isSpokenName && len(t.key) <= 3 && t.entry.isCapitalised() {
		t.isInitials = t.isInitials || random.IntN(4) == 0
	}
}

// someOf returns a short stretch that cuts no entity.
func someOf(tokens []token, labels []int, random *rand.Rand) ([]token, []int) {
	from := random.IntN(len(tokens))
	for !canOpen(labels[from]) {
		from--
	}
	to := min(from+random.IntN(20), len(tokens)-1)
	for !canClose(labels[to]) {
		to++
	}
	return tokens[from : to+1], labels[from : to+1]
}

func isInside(entities []lm.Entity, word int) bool {
	return slices.ContainsFunc(entities, func(e lm.Entity) bool { return e.Start <= word && word < e.End })
}

// withOtherWords puts listed names in the place of some entities, and may drop, repeat or replace words between them.
func (n *noise) withOtherWords(s Sentence, isFaulty bool, random *rand.Rand) (other Sentence) {
	other.Words = make([]string, 0, len(s.Words)+8)
	next := 0
	addUpTo := func(end int) {
		for _, word := range s.Words[next:end] {
			if !isFaulty || len(n.words) == 0 || random.Float64() > wrongWord {
				other.Words = append(other.Words, word)
			} else if fault := random.IntN(4); fault > 1 {
				other.Words = append(other.Words, strings.ToLower(n.words[random.IntN(len(n.words))]))
			} else if fault == 1 {
				other.Words = append(other.Words, word, strings.ToLower(word))
			}
		}
	}
	for _, entity := range s.Entities {
		addUpTo(entity.Start)
		words := s.Words[entity.Start:entity.End]
		if names := n.names[entity.Type]; len(names) > 0 && random.Float64() < otherName {
			name := names[random.IntN(len(names))]
			if len(words) == 1 && strings.HasPrefix(entity.Type, "PER") {
				name = name[random.IntN(2)*(len(name)-1):][:1] // a first name, or a surname
			}
			words = name
		}
		other.Entities = append(other.Entities, lm.Entity{Type: entity.Type, Start: len(other.Words), End: len(other.Words) + len(words)})
		other.Words, next = append(other.Words, words...), entity.End
	}
	addUpTo(len(s.Words))
	return other
}

// onTokens numbers entities by the tokens that begin in their words.
func onTokens(entities []lm.Entity, tokens []token) (moved []lm.Entity) {
	at := 0
	skipTo := func(word int) int {
		for at < len(tokens) && tokens[at].First < word {
			at++
		}
		return at
	}
	for _, entity := range entities {
		if start, end := skipTo(entity.Start), skipTo(entity.End); start < end {
			moved = append(moved, lm.Entity{Type: entity.Type, Start: start, End: end})
		}
	}
	return moved
}
