package phonetic

import (
	"math"
	"strings"
	"unicode/utf8"
)

// An articulation places a phone. For a consonant, place runs from the lips (0) to the glottis (7), and manner from
// stops (0) through affricates, fricatives, nasals and liquids to glides (5). For a vowel, place runs from front (0)
// to back (2), and manner from close (0) to open (3); voiced then means that it glides.
type articulation struct {
	arpabet, ipa  string // several symbols are split by spaces
	vowel         bool
	place, manner float64
	voiced        bool
}

var articulations = []articulation{
	{"p", "p", false, 0, 0, false}, {"b", "b", false, 0, 0, true},
	{"t", "t ʈ", false, 3, 0, false}, {"d dx", "d ɖ ɾ", false, 3, 0, true},
	{"k", "k c q", false, 6, 0, false}, {"g", "g ɡ ɟ", false, 6, 0, true}, {"q", "ʔ", false, 7, 0, false},
	{"ch", "tʃ t͡ʃ ʧ tS tɕ", false, 4, 1, false}, {"jh", "dʒ d͡ʒ ʤ dZ dʑ", false, 4, 1, true},
	{"", "ts t͡s", false, 3, 1, false},
	{"f", "f ɸ", false, 1, 2, false}, {"v", "v β ʋ", false, 1, 2, true},
	{"th", "θ T", false, 2, 2, false}, {"dh", "ð D", false, 2, 2, true},
	{"s", "s", false, 3, 2, false}, {"z", "z", false, 3, 2, true},
	{"sh", "ʃ ʂ ɕ ç S C", false, 4, 2, false}, {"zh", "ʒ ʐ ʑ Z", false, 4, 2, true},
	{"", "x χ", false, 6, 2, false}, {"", "ɣ ʁ R", false, 6, 2, true}, {"hh", "h ɦ", false, 7, 2, false},
	{"m em", "m ɱ", false, 0, 3, true}, {"n en nx", "n ɳ", false, 3, 3, true}, {"ng", "ŋ ɲ N J", false, 6, 3, true},
	{"l el", "l ɫ ʎ ɭ", false, 3, 4, true}, {"r", "r ɹ ɻ", false, 4, 4, true},
	{"w wh", "w ɥ", false, 0, 5, true}, {"y", "j", false, 5, 5, true},
	{"iy", "i y", true, 0, 0, false}, {"ih ix", "ɪ ɨ ʏ I Y", true, 0.4, 0.7, false},
	{"ey", "e eɪ ej eI ø 2", true, 0, 1.2, true}, {"eh", "ɛ œ E 9", true, 0.2, 2, false},
	{"ae", "æ {", true, 0.3, 2.8, false}, {"aa", "a ɑ ɒ A Q", true, 1.6, 3, false},
	{"ah ax", "ə ʌ ɐ @ V 6", true, 1, 1.6, false}, {"er axr", "ɜ ɝ ɚ 3", true, 1, 1.3, true},
	{"ao", "ɔ O", true, 2, 2.3, false}, {"ow", "o oʊ əʊ ow oU @U", true, 2, 1.4, true},
	{"uh", "ʊ U", true, 1.6, 0.7, false}, {"uw ux", "u ʉ ɯ", true, 2, 0, false},
	{"ay", "aɪ aj aI", true, 0.7, 2.7, true}, {"aw", "aʊ aw aU", true, 1.4, 2.8, true},
	{"oy", "ɔɪ ɔj OI", true, 1.7, 2, true},
}

// articulate places each phone of a set, or gives nil for one that it does not know. The set is ARPAbet, or else IPA
// or SAMPA, where a phone with marks that are not known counts as its first symbol.
func articulate(names []string) []*articulation {
	arpabet, ipa := map[string]*articulation{}, map[string]*articulation{}
	for i, a := range articulations {
		for symbol := range strings.FieldsSeq(a.arpabet) {
			arpabet[symbol] = &articulations[i]
		}
		for symbol := range strings.FieldsSeq(a.ipa) {
			ipa[symbol] = &articulations[i]
		}
	}
	placed, vowels := make([]*articulation, len(names)), 0
	for i, name := range names {
		placed[i] = arpabet[strings.ToLower(name)]
		if placed[i] != nil && placed[i].vowel {
			vowels++
		}
	}
	if vowels >= 3 {
		return placed
	}
	for i, name := range names {
		_, size := utf8.DecodeRuneInString(name)
		for _, symbol := range []string{name, name[:size], strings.ToLower(name[:size])} {
			placed[i] = ipa[symbol]
			if placed[i] != nil {
				break
			}
		}
	}
	return placed
}

// likeness is in proportion to the chance of hearing one phone as a different one.
func likeness(a, b *articulation) float64 {
	if a == nil || b == nil {
		return 0.1
	}
	if a.vowel != b.vowel {
		if a.vowel && b.manner >= 4 || b.vowel && a.manner >= 4 {
			return 0.04
		}
		return 0.01
	}
	distance := math.Abs(a.place-b.place)*0.7 + math.Abs(a.manner-b.manner)*0.7
	if !a.vowel {
		distance = min(math.Abs(a.place-b.place)*0.6, 1.2) + min(math.Abs(a.manner-b.manner), 1.8)
	}
	if a.voiced != b.voiced {
		distance += 0.6
	}
	return math.Exp(-distance)
}
