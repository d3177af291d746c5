package tagger

import (
	"math/rand/v2"

	"github.com/lattent/lattent/internal/ml/convnet"
)

// The first row of each kind of feature. Affixes and then words come last, since their numbers follow the corpus.
const (
	shapeRows   = 0
	gapRows     = shapeRows + 4*int(letterCases)
	usageRows   = gapRows + 256
	ownerRow    = usageRows + usageClasses*int(letterCases)
	inNameRows  = ownerRow + 1
	listingRows = inNameRows + 16*listedTypes
	affixRows   = listingRows + listedTypes*positions*3*2
)

func (v *vocabulary) affixes() int  { return v.rows/3 + 64 }
func (v *vocabulary) features() int { return affixRows + v.affixes() + v.rows }

// A featureList holds the features of one text.
type featureList struct {
	sequence convnet.Sequence
	listed   [][listedTypes]listedAs
}

// listedAs is a token's place in the longest listed name of a type that holds it.
type listedAs struct{ length, position, fame uint8 }

// What training hides, so that the network also learns from spelling and context.
const (
	hiddenWords = 0.25 // of the rarest; a common word is hidden less often
	hiddenNames = 0.15
)

// describe lists the features of tokens. With a source of randomness it hides some.
func (f *featureList) describe(v *vocabulary, tokens []token, random *rand.Rand) *convnet.Sequence {
	s := &f.sequence
	s.Reset()
	f.matchNames(v, tokens, random)
	add := func(row int) { s.Features = append(s.Features, uint32(row)) }
	affixes := v.affixes()
	for i := range tokens {
		t := &tokens[i]
		opens := i == 0 || tokens[i-1].gap&fullStop != 0
		add(shapeRows + 4*int(t.letters) + 2*oneIf(opens) + oneIf(t.isInitials))
		add(gapRows + int(t.gap))
		if t.possessive {
			add(ownerRow)
		}
		known := t.entry
		if random != nil && random.Float64()*(float64(known.row())+3000) < hiddenWords*float64(known.row()) {
			known &^= 1<<rowBits - 1
			if known.usage() < 2*capitalShares && random.IntN(2) == 0 {
				known = 0
			}
		}
		add(affixRows + affixes + min(known.row(), v.rows-1))
		add(usageRows + min(known.usage(), usageClasses-1)*int(letterCases) + int(t.letters))
		for kind, affix := range [...]string{t.key[:min(3, len(t.key))], ending(t.key, 2), ending(t.key, 4)} {
			add(affixRows + int(join(hashText(affix), uint64(kind))>>33)%affixes)
		}
		for listedType, as := range f.listed[i] {
			if count := known.inNames(listedType); count > 0 {
				add(inNameRows + 16*listedType + count)
			}
			if as.fame > 0 {
				add(listingRows + ((listedType*positions+int(as.position))*3+int(as.fame)-1)*2 + oneIf(t.entry.isCommon()))
			}
		}
		s.Ends = append(s.Ends, len(s.Features))
	}
	return s
}

func ending(text string, size int) string { return text[max(0, len(text)-size):] }

func (f *featureList) matchNames(v *vocabulary, tokens []token, random *rand.Rand) {
	f.listed = append(f.listed[:0], make([][listedTypes]listedAs, len(tokens))...)
	for start := range tokens {
		if random != nil && random.Float64() < hiddenNames {
			continue
		}
		hash := tokens[start].hash
		for end := start + 1; ; end++ {
			found := listing(v.phrases.find(hash, listingBits))
			for listedType := range listedTypes {
				for i := start; i < end && found.fame(listedType) > 0; i++ {
					if as := &f.listed[i][listedType]; int(as.length) < end-start {
						*as = listedAs{uint8(end - start), uint8(positionIn(start, end, i)), uint8(found.fame(listedType))}
					}
				}
			}
			if end == len(tokens) || end-start == longestListed || end-start == 2 && found&beginsLonger == 0 {
				break
			}
			hash = join(hash, tokens[end].hash)
		}
	}
}

// fameOf returns the greatest fame that the list gives to some tokens as a whole.
func (v *vocabulary) fameOf(tokens []token) (fame int) {
	hash := tokens[0].hash
	for _, t := range tokens[1:] {
		hash = join(hash, t.hash)
	}
	for listedType := range listedTypes {
		fame = max(fame, listing(v.phrases.find(hash, listingBits)).fame(listedType))
	}
	return fame
}
