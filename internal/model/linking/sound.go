package linking

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/phonetic"
)

// How alike two names must sound, from 0 to 1.
const (
	alike         = 0.6
	alikeSurnames = 0.3 // after one first name
	alikeFamous   = 0.75
)

// joinBySound joins a recogniser's spellings of one name, and gives a famous name to those that only sound like it.
func (r *recording) joinBySound() {
	if r.Letters == nil {
		return
	}
	var all []*identity
	for _, i := range r.identities {
		if i.same == nil && !isGroup(i.forms[0].kind) {
			all = append(all, i)
		}
	}
	// Full names that are known or often said come first, and so give their spelling.
	ranks := map[*identity]float64{}
	for _, i := range all {
		ranks[i] = i.weight()
		if i.subject != nil {
			ranks[i] += 1e3
		}
		if f := i.chief(); isPerson(f.kind) && len(f.words) > 1 {
			ranks[i] += 1e6
		}
	}
	slices.SortStableFunc(all, func(a, b *identity) int { return cmp.Compare(ranks[b], ranks[a]) })
	earlier := map[string][]*identity{} // by type
	for _, i := range all {
		f := i.chief()
		if !f.isHeard {
			continue
		}
		if i.subject == nil && r.joinOne(i, earlier[f.kind]) {
			continue
		}
		if i.subject == nil {
			r.findFamous(i)
		}
		const mostCompared = 400
		if len(earlier[f.kind]) < mostCompared {
			earlier[f.kind] = append(earlier[f.kind], i)
		}
	}
	r.joinOneSubject()
}

func (r *recording) joinOne(i *identity, others []*identity) bool {
	var best *identity
	most, f := 0.0, i.chief()
	for _, other := range others {
		if margin := r.margin(f, other.chief()); margin > most {
			best, most = other, margin
		}
	}
	if best != nil {
		best.absorb(i)
	}
	return best != nil
}

// margin returns by how much a form sounds more like another than it must.
func (r *recording) margin(f, other *form) float64 {
	if !isPerson(f.kind) {
		return r.likeness(r.pronounce(f.words), r.pronounce(other.words)) - alike - 0.1*float64(min(len(f.words)-1, 2))
	}
	surnames := r.likeness(r.pronounce([]string{surnameOf(f.words)}), r.pronounce([]string{surnameOf(other.words)}))
	switch {
	case surnames < alikeSurnames:
		return 0
	case len(f.words) == 1:
		return surnames - alike
	case areOneFirstName(f.words[0], other.words[0]):
		return surnames - alikeSurnames
	}
	return min(surnames, r.likeness(r.pronounce(f.words[:1]), r.pronounce(other.words[:1]))) - alike
}

// findFamous asks for a closer sound, the more famous people have the first name.
func (r *recording) findFamous(i *identity) {
	f := i.chief()
	key, sound := r.soundKey(f.kind, f.words)
	least, how := alikeFamous, bySound
	if isPerson(f.kind) {
		_, namesakes := r.Known.renown(key, byFirstName)
		least, how = min(alikeSurnames+0.1*math.Log(float64(namesakes)+1), 1), byFirstName
	} else if r.areCommon(f.words) {
		return
	}
	most, best := 0.0, subject{}
	for s := range r.Known.find(key, how) {
		if likeness := r.likeness(sound, s.sound); s.kind == f.kind && likeness >= least && likeness+s.fame/2 > most {
			best, most = s, likeness+s.fame/2
		}
	}
	if most > 0 {
		i.subject, i.isSure = r.resolve(&form{kind: best.kind, key: keyOf(best.name), words: wordsOf(best.name)})
	}
}

// soundKey returns the key by which a name is found by sound, and the phones that are then compared.
func (r *recording) soundKey(kind string, words []string) (string, phonetic.Phones) {
	switch {
	case isPerson(kind) && len(words) > 1:
		return words[0], r.pronounce([]string{surnameOf(words)})
	case isPerson(kind):
		return "", ""
	}
	sound := r.pronounce(words)
	return r.consonants(sound), sound
}

// consonants returns "" if there are too few to tell names apart.
func (r *recording) consonants(sound phonetic.Phones) string {
	const fewest = 3
	phones := slices.DeleteFunc(strings.Fields(r.Letters.Spell(sound)), func(phone string) bool { return strings.ContainsAny(phone[:1], "AEIOUaeiou") })
	if len(phones) < fewest {
		return ""
	}
	return strings.Join(slices.Compact(phones), "")
}

func (r *recording) pronounce(words []string) (sound phonetic.Phones) {
	for _, word := range words {
		phones, ok := r.sounds[word]
		if !ok {
			if found := r.Letters.Pronounce(word, 1); found != nil {
				phones = found[0]
			}
			r.sounds[word] = phones
		}
		sound += phones
	}
	return sound
}

// likeness is 1 for the same phones, and 0 or less for those that have nothing to do with each other.
func (r *recording) likeness(a, b phonetic.Phones) float64 {
	const shortest = 3
	switch {
	case min(len(a), len(b)) < shortest || 3*min(len(a), len(b)) < 2*max(len(a), len(b)):
		return 0
	case a == b:
		return 1
	}
	score := r.aligner.Score(r.Costs, a, b)
	if score <= 0 {
		return 0
	}
	likeness := 2 * score / (r.aligner.Score(r.Costs, a, a) + r.aligner.Score(r.Costs, b, b))
	const long, sameConsonants = 6, 0.65 // the vowels of a long name are the least sure part of its spelling
	if likeness < sameConsonants && len(a) >= long && len(a) == len(b) && r.consonants(a) != "" && r.consonants(a) == r.consonants(b) {
		return sameConsonants
	}
	return likeness
}
