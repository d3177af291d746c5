package engine

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/spoken"
)

// spell writes each listed name as the list does, and notes it in Names. That may change the number of
// words, as from "u. n." to "U.N.", so it comes after every stage that looks at the lattice.
func (s listedNames) spell(h Hypothesis) (Hypothesis, error) {
	if found := s.find(h.Words, h.Entities); len(found) > 0 {
		h.Utterance = withSpellings(h.Utterance, found)
	}
	return h, nil
}

func withSpellings(u Utterance, found []foundName) Utterance {
	u.Entities = slices.Clone(u.Entities)
	heard, next := u.Words, 0
	places := make([]int, len(heard)+1) // where each heard word now begins
	u.Words = make([]Word, 0, len(heard))
	copyUpTo := func(end int) {
		for ; next < end; next++ {
			places[next], u.Words = len(u.Words), append(u.Words, heard[next])
		}
		places[end] = len(u.Words)
	}
	for _, name := range found {
		own := heard[name.First : name.Last+1]
		written := writtenForm(name, own)
		if len(written) != len(own) && splits(u.Entities, name.ListedName) {
			continue
		}
		copyUpTo(name.First)
		first := len(u.Words)
		for ; next <= name.Last; next++ {
			places[next] = first + next - name.First
		}
		u.Words = append(u.Words, respelt(own, written)...)
		u.Names = append(u.Names, ListedName{name.Entry, first, len(u.Words) - 1})
	}
	copyUpTo(len(heard))
	for i, entity := range u.Entities {
		e := &u.Entities[i]
		e.First, e.Last = places[entity.First], places[entity.Last+1]-1
		if before, after, ok := strings.Cut(Join(heard[entity.First:entity.Last+1]), entity.Text); ok {
			e.Text = strings.TrimSuffix(strings.TrimPrefix(Join(u.Words[e.First:e.Last+1]), before), after)
		}
		at, ends := slices.BinarySearchFunc(u.Names, e.Last, func(n ListedName, last int) int { return n.Last - last })
		if ends && strings.HasSuffix(e.Text+".", u.Names[at].Text) {
			e.Text += "." // it was taken for the sentence's, but the list has it
		}
	}
	return u
}

// splits reports whether an entity begins or ends within a name.
func splits(entities []Entity, name ListedName) bool {
	at, _ := slices.BinarySearchFunc(entities, name.First, func(e Entity, word int) int { return e.Last - word })
	return at < len(entities) && entities[at].First <= name.Last && (entities[at].First > name.First || entities[at].Last < name.Last)
}

// writtenForm returns a name's words in the list's spelling, within the punctuation that stood around them.
func writtenForm(name foundName, heard []Word) []string {
	before, _, _ := spoken.Trim(heard[0].Text)
	_, core, after := spoken.Trim(heard[len(heard)-1].Text)
	text := name.Text
	if name.possessive {
		text += core[max(0, strings.LastIndexAny(core, "'’")):]
	}
	if !strings.HasPrefix(text, before) {
		text = before + text
	}
	if len(core) == 1 || strings.HasSuffix(text, ".") { // a lone letter's dot is how a recogniser spells it
		after = strings.TrimPrefix(after, ".")
	}
	if !strings.HasSuffix(text, after) {
		text += after
	}
	// A list in lower case has no capitals to offer, and leaves those of the input.
	if name.Text == spoken.Fold(name.Text) && spoken.Fold(text) == spoken.Fold(Join(heard)) {
		return texts(heard)
	}
	return strings.Fields(text)
}

// respelt gives heard words new spellings. If the numbers differ, the words at each end that only change their
// case keep their times, and the others share what is left evenly.
func respelt(heard []Word, written []string) []Word {
	words := make([]Word, len(written))
	rest, untimed := heard, words
	for i, text := range written {
		words[i].Text = text
	}
	keep := func(word *Word, old Word) {
		old.Text = word.Text
		*word = old
	}
	same := func(a, b Word) bool { return spoken.Fold(a.Text) == spoken.Fold(b.Text) }
	for len(untimed) > 0 && (len(rest) == len(untimed) || min(len(rest), len(untimed)) > 1 && same(rest[0], untimed[0])) {
		keep(&untimed[0], rest[0])
		rest, untimed = rest[1:], untimed[1:]
	}
	for min(len(rest), len(untimed)) > 1 && same(rest[len(rest)-1], untimed[len(untimed)-1]) {
		keep(&untimed[len(untimed)-1], rest[len(rest)-1])
		rest, untimed = rest[:len(rest)-1], untimed[:len(untimed)-1]
	}
	for i := range untimed {
		keep(&untimed[i], rest[0])
		start, end := rest[0].Start, rest[len(rest)-1].End
		untimed[i].End = end
		if i > 0 {
			untimed[i].Start = untimed[i-1].End
		}
		if i < len(untimed)-1 {
			untimed[i].End = start + (end-start)*float64(i+1)/float64(len(untimed))
		}
		for _, word := range rest {
			untimed[i].Confidence = min(untimed[i].Confidence, word.Confidence)
		}
	}
	return words
}
