package metrics

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/align"
)

// Counts are what the figures are made from. They add up over utterances, from the zero value.
type Counts struct {
	Utterances                  int
	Words, Slots                align.Tally
	Characters, CharacterErrors int // of the reference, and the edit distance to them
	Entities                    Matches
	Types                       []TypeMatches // in order of type
}

// Matches counts the entities of each side, and those that they share.
type Matches struct {
	Correct, Reference, Hypothesis int
}

// TypeMatches are the matches of one type of entity.
type TypeMatches struct {
	Type string
	Matches
}

// Sum adds up the counts of utterances.
func Sum(utterances []Counts) Counts {
	var total Counts
	for i := range utterances {
		total.Add(utterances[i])
	}
	return total
}

// Add adds other to c. An earlier copy of c shares its Types, and is no longer valid.
func (c *Counts) Add(other Counts) {
	c.Utterances += other.Utterances
	c.Words.Add(other.Words)
	c.Slots.Add(other.Slots)
	c.Characters, c.CharacterErrors = c.Characters+other.Characters, c.CharacterErrors+other.CharacterErrors
	for _, matches := range other.Types {
		c.addMatches(matches.Type, matches.Matches)
	}
}

func (c *Counts) addMatches(entityType string, matches Matches) {
	at, found := c.findType(entityType)
	if !found {
		c.Types = slices.Insert(c.Types, at, TypeMatches{Type: entityType})
	}
	c.Types[at].Add(matches)
	c.Entities.Add(matches)
}

func (c *Counts) findType(entityType string) (int, bool) {
	return slices.BinarySearchFunc(c.Types, entityType, func(m TypeMatches, name string) int {
		return strings.Compare(m.Type, name)
	})
}

// Add adds other to m.
func (m *Matches) Add(other Matches) {
	m.Correct += other.Correct
	m.Reference += other.Reference
	m.Hypothesis += other.Hypothesis
}

// OfType returns the matches of one type of entity.
func (c Counts) OfType(entityType string) Matches {
	if at, found := c.findType(entityType); found {
		return c.Types[at].Matches
	}
	return Matches{}
}

// WER returns the word error rate.
func (c Counts) WER() float64 { return percent(c.Words.Errors(), c.Words.Length()) }

// CER returns the character error rate.
func (c Counts) CER() float64 { return percent(c.CharacterErrors, c.Characters) }

// SER returns the slot error rate (Makhoul, Kubala, Schwartz and Weischedel, 1999).
func (c Counts) SER() float64 { return percent(c.Slots.Errors(), c.Slots.Length()) }

// Precision returns the precision over all types of entity.
func (c Counts) Precision() float64 { return c.Entities.Precision() }

// Recall returns the recall over all types of entity.
func (c Counts) Recall() float64 { return c.Entities.Recall() }

// F1 returns the F1 over all types of entity.
func (c Counts) F1() float64 { return c.Entities.F1() }

// Precision returns the share of the hypothesis's entities that are right.
func (m Matches) Precision() float64 { return percent(m.Correct, m.Hypothesis) }

// Recall returns the share of the reference's entities that were found.
func (m Matches) Recall() float64 { return percent(m.Correct, m.Reference) }

// F1 returns the harmonic mean of precision and recall.
func (m Matches) F1() float64 { return percent(2*m.Correct, m.Reference+m.Hypothesis) }

// percent takes a share of nothing to be zero.
func percent(part, whole int) float64 {
	if whole == 0 {
		return 0
	}
	return 100 * float64(part) / float64(whole)
}
