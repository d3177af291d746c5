package decoder

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/lm"
)

// Each model is treated as a mixture of itself and the list. The list gives every name the same small probability,
// times its weight, so a rare name gains much, a common word next to nothing, and a long list less than a short one.
//
// These were chosen on held-out data.
const (
	listedRate = 0.15 // the probability that all the names share
	listPrior  = 1500 // names that a list is taken to have beside its own, so that a short one is not forced
	entityOdds = 20   // how much likelier to be an entity a name with no type is than any other phrase
	// partPenalty is paid by a name at each end that is not its entity's, as after a title.
	partPenalty = 4
	// A bonus is not worth a search if it is below leastBonus, or leaves the name hopelessly behind another reading.
	leastBonus = 0.3
	hopelessly = 2
	// A name such as "Target" loses as much as the ordinary word is above rareWord, up to a limit, so that context decides.
	rareWord, mostHomonym = -13, 3
)

const (
	typeScore    = -4 // of opening an entity of some type, out of context
	unscoredWord = -9 // stands in where there is no model to ask
)

// level returns the score that the list gives to a name.
func (n *Names) level(weight float64) float64 {
	return math.Log(listedRate * weight / (n.total + listPrior))
}

// A phraseScore is what the models make of a phrase out of context, and the bonuses that follow.
type phraseScore struct {
	inWords  float64   // in the word model, or the best that stands in for it
	byClass  []float64 // as a whole run of each class of the entity model, if there is one
	ordinary float64   // as words that are no entity
	homonym  float64   // taken from the list's score for one word that the entity model knows as an ordinary one

	shares  lmShares  // that the rest is for
	bonuses []float64 // by class, or for class 0 with no entity model; -Inf where the name may not be
	guess   float64   // of the name's best score in the models, with its bonus; -Inf if it has no bonus
}

// lmShares are the weights that a bonus depends on. Words includes the lattice's own LM.
type lmShares struct{ words, searchedWords, entities float64 }

func (p *phraseScore) usual() float64 {
	if p.byClass == nil {
		return p.inWords
	}
	return slices.Max(p.byClass)
}

// priceOf remembers the phrases that a decoder has met.
func (d *search) priceOf(phrase int32) *phraseScore {
	if d.phraseScores == nil || len(d.phraseScores) > mostRemembered {
		d.phraseScores = map[int32]*phraseScore{}
	}
	p := d.phraseScores[phrase]
	if p == nil {
		p = newPrice(&d.lexicon, d.lexicon.Names.list[phrase].Words)
		d.phraseScores[phrase] = p
	}
	return p
}

func newPrice(models *lexicon, words []string) *phraseScore {
	p := &phraseScore{inWords: unscoredWord * float64(len(words)), shares: lmShares{words: math.NaN()}}
	if m := models.Entities; m != nil {
		readings := make([]lm.Reading, 0, len(words)*m.Classes())
		for _, word := range words {
			readings = models.appendReadings(readings, word)
		}
		p.byClass = make([]float64, m.Classes())
		for class := range p.byClass {
			p.byClass[class] = scoreInClass(m, class, readings)
			if m.Type(class) == "" {
				p.ordinary = p.byClass[class] // Horlock's class for such words comes after Outside
			}
		}
		p.inWords = p.usual()
		if len(words) == 1 && p.ordinary == p.inWords && m.Knows(words[0]) {
			p.homonym = max(0, min(p.ordinary-rareWord, mostHomonym))
		}
	}
	if m := models.wordModel(); m != nil {
		scorer, state := m.NewScorer(), fst.State(0) // the empty history
		p.inWords = 0
		for _, word := range words {
			reading := readCased(m, word)
			score := advance(scorer, &state, reading)
			if math.IsInf(score, -1) {
				score = float64(m.Unigram(reading))
			}
			p.inWords += score
		}
	}
	if models.Entities == nil {
		p.ordinary = p.inWords
	}
	return p
}

// scoreInClass takes each class's reading of the first word, then of the second, and so on.
func scoreInClass(m *lm.EntityModel, class int, readings []lm.Reading) (score float64) {
	automaton, state := m.Automaton(class), fst.State(0) // the empty history
	whole := m.Type(class) != "" && m.Method() != lm.Tagged
	if whole {
		state = automaton.Start()
	}
	for i := class; i < len(readings); i += m.Classes() {
		score += advance(automaton, &state, readings[i])
	}
	if whole {
		score += typeScore + advance(automaton, &state, lm.Reading{Label: fst.Final})
	}
	return score
}

// readCased reads a word of a name, which a model with both letter cases has with a capital.
func readCased(m lm.Grammar, word string) lm.Reading {
	reading, match := m.Lookup(word)
	if first, size := utf8.DecodeRuneInString(word); match == lm.Unknown {
		reading, match = m.Lookup(string(unicode.ToTitle(first)) + word[size:])
		if match == lm.Unknown {
			reading, _ = m.Lookup(strings.ToUpper(word))
		}
	}
	return reading
}

// sharesOf gives the lattice's own LM no more than the models leave, since an old LM may have been taken out of it.
func sharesOf(models Models, w Weights, hasOwnLM bool) (s lmShares) {
	if models.wordModel() != nil {
		s.searchedWords = w.WordLM
	}
	if models.Entities != nil {
		s.entities = w.EntityLM
	}
	s.words = s.searchedWords
	if hasOwnLM {
		s.words += max(0, min(w.OwnLM, 1-s.searchedWords-s.entities))
	}
	return s
}

// settle works out the bonuses of a phrase.
func (p *phraseScore) settle(models Models, phrase int32, shares lmShares) {
	if p.shares == shares {
		return
	}
	names := models.Names
	p.shares, p.guess, p.bonuses = shares, math.Inf(-1), filled(p.bonuses, max(1, len(p.byClass)), 0)
	total := p.shareWeights(models, phrase)
	inWords := shares.words * logistic.Softplus(names.level(total)-p.inWords)
	for class, weight := range p.bonuses {
		gain, usual, best := inWords, 0.0, 0.0
		if p.byClass != nil && weight > 0 {
			gain += shares.entities * logistic.Softplus(names.level(weight)-p.homonym-p.byClass[class])
			usual, best = shares.entities*p.byClass[class], shares.entities*(p.usual()-hopelessly)
		}
		p.bonuses[class] = math.Inf(-1)
		if weight > 0 && gain >= leastBonus && usual+gain >= best {
			// The same words can also be read as no name, so one is taken off for the two to sum to the mixture.
			p.bonuses[class] = gain + math.Log1p(-math.Exp(-gain))
			p.guess = max(p.guess, contextShare*(shares.searchedWords*p.inWords+usual+p.bonuses[class]))
		}
	}
}

// shareWeights adds the weight of each of a phrase's names to its class in p.bonuses, and returns their sum.
// That of a name with no type goes to the classes that the model finds likely for it.
func (p *phraseScore) shareWeights(models Models, phrase int32) (total float64) {
	untyped := 0.0
	for i := range models.Names.namesOf(phrase) {
		name, class := models.Names.list[i], len(p.byClass)-1
		for class >= 0 && (name.Type == "" || models.Entities.Type(class) != name.Type) {
			class--
		}
		total += weightOf(name)
		if class < 0 {
			untyped += weightOf(name)
		} else {
			p.bonuses[class] += weightOf(name)
		}
	}
	if p.byClass == nil || untyped == 0 {
		p.bonuses[0] += untyped
		return total
	}
	best, sum := p.usual(), 0.0
	odds := func(class int) float64 {
		if models.Entities.Type(class) == "" {
			return math.Exp(p.byClass[class] - best)
		}
		return entityOdds * math.Exp(p.byClass[class]-best)
	}
	for class := range p.byClass {
		sum += odds(class)
	}
	for class := range p.byClass {
		p.bonuses[class] += untyped * odds(class) / sum
	}
	return total
}
