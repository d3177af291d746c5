package confidence

import (
	"math"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/ml/logistic"
)

// The features of an arc by itself. Stored models depend on their order, and docs/confidence.md explains them.
const (
	flatOdds = iota
	statedOdds
	meanLM
	unusualRate
	logSeconds
	unusualDuration
	logDensity
	entityUnigram
	// The arc's neighbours see the features above this line too.
	flatPosterior
	sharpPosterior
	statedPosterior
	shareOfWord
	rivalPosterior
	logRivals
	silencePosterior
	shareOfLinks
	acousticRate
	aboveBestPath
	duration
	lmDisagreement
	wordDepth
	entityDepth
	inEntity
	surprise
	logSeen
	onBestPath
	utteranceMean
	wordUnigram
	logNodeRate
	logLetters
	oddDuration

	ownFeatures
	sharedFeatures = flatPosterior
)

// contrasts are the features in which an arc is held against its strongest rival.
var contrasts = [...]int{statedOdds, unusualRate, logSeconds, entityUnigram, surprise}

// edge stands in for the neighbour that the first and the last word lack. It is sure, and otherwise ordinary.
var edge = [sharedFeatures]float32{flatOdds: 5, statedOdds: 4, meanLM: -3, logSeconds: -1, logDensity: 4, entityUnigram: -5}

// A row has an arc's own features; then for each side its neighbour's, whether a pause comes between, and the odds of
// the neighbour beyond; then the contrasts.
const (
	sideFeatures = sharedFeatures + 2
	arcFeatures  = ownFeatures + 2*sideFeatures + len(contrasts)
)

// features returns the rows of the arcs, one after another.
func (a *Arcs) features(records recordSet) []float32 {
	rows := make([]float32, len(a.arcs)*arcFeatures)
	row := func(arc int32) []float32 { return rows[int(arc)*arcFeatures:][:arcFeatures] }
	ofWord := make([]*wordFacts, len(a.Lattice.Words))
	for i := range a.arcs {
		x := &a.arcs[i]
		if ofWord[x.word] == nil {
			ofWord[x.word] = newWordFacts(a.Lattice.Words[x.word], records)
		}
		own := row(int32(i))
		for feature, value := range a.describe(x, ofWord[x.word]) {
			own[feature] = float32(value)
		}
	}
	for i := range a.arcs {
		x, own := &a.arcs[i], row(int32(i))
		for side, near := range x.neighbours {
			into := own[ownFeatures+side*sideFeatures:]
			copy(into, edge[:])
			into[sharedFeatures], into[sharedFeatures+1] = float32(indicator(x.pauses[side])), edge[flatOdds]
			if near == none {
				continue
			}
			copy(into, row(near)[:sharedFeatures])
			if far := a.arcs[near].neighbours[side]; far != none {
				into[sharedFeatures+1] = row(far)[flatOdds]
			}
		}
		if x.bestRival != none {
			for k, feature := range contrasts {
				own[arcFeatures-len(contrasts)+k] = (own[feature] - row(x.bestRival)[feature]) * float32(math.Sqrt(x.rival))
			}
		}
	}
	return rows
}

// Bounds keep one odd value from swamping the quadratic terms.
const (
	lowestScore = -20
	widestRate  = 4
)

func (a *Arcs) describe(x *arc, word *wordFacts) [ownFeatures]float64 {
	const margin = 1e-3
	wordLM, entityLM := max(float64(x.report.WordLM), lowestScore), max(float64(x.report.EntityLM), lowestScore)
	stated := indicator(a.Lattice.HasPosteriors) * min(x.stated, 1)
	rate, lasts := a.relativeRate(x), a.relativeDuration(x, word.letters)
	return [...]float64{
		flatOdds:         logistic.Logit(x.flat, margin),
		statedOdds:       logistic.Logit(stated, margin),
		meanLM:           (wordLM + entityLM) / 2,
		unusualRate:      rate - word.rate,
		logSeconds:       math.Log(x.seconds()),
		unusualDuration:  lasts - word.duration,
		logDensity:       math.Log(float64(x.links + 1)),
		entityUnigram:    float64(x.report.EntityUnigram),
		flatPosterior:    x.flat,
		sharpPosterior:   x.posterior,
		statedPosterior:  stated,
		shareOfWord:      float64(x.report.Flat) / max(x.flat, leastSurvivor),
		rivalPosterior:   x.rival,
		logRivals:        math.Log(float64(x.rivals + 1)),
		silencePosterior: x.silence,
		shareOfLinks:     float64(x.sameLinks) / float64(x.links+1),
		acousticRate:     rate,
		aboveBestPath:    max(-widestRate, min(x.aboveBest/x.seconds()/a.rateUnit(), widestRate)),
		duration:         lasts,
		lmDisagreement:   entityLM - wordLM,
		wordDepth:        float64(x.report.WordDepth),
		entityDepth:      float64(x.report.EntityDepth),
		inEntity:         float64(x.report.InEntity) / max(float64(x.report.Flat), leastSurvivor),
		surprise:         word.surprise,
		logSeen:          word.seen,
		onBestPath:       indicator(x.onPath),
		utteranceMean:    a.meanFlat,
		wordUnigram:      max(float64(x.report.WordUnigram), lowestScore),
		logNodeRate:      math.Log(float64(x.nodes)/x.seconds() + 1),
		logLetters:       word.logLetters,
		oddDuration:      math.Abs(lasts - word.duration),
	}
}

// rateUnit makes acoustic scores a second free of the recogniser's own unit.
func (a *Arcs) rateUnit() float64 { return max(math.Abs(a.acousticRate), 1e-3) }

// relativeRate is an arc's acoustic score a second, above that of the best path.
func (a *Arcs) relativeRate(x *arc) float64 {
	return max(-widestRate, min((x.acoustic/x.seconds()-a.acousticRate)/a.rateUnit(), widestRate))
}

// relativeDuration is the log of an arc's length over what the speaker's pace would give it.
func (a *Arcs) relativeDuration(x *arc, letters float64) float64 {
	return math.Log(x.seconds() / (a.pace * letters))
}

// length stands in for the number of phones.
func length(word string) float64 { return float64(utf8.RuneCountInString(word)) + 1 }

func indicator(is bool) float64 {
	if is {
		return 1
	}
	return 0
}
