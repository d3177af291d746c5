package tagger

import (
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/lattent/lattent/internal/text/spoken"
)

// What a word's writing adds to its log-odds of being within a name. The first two were chosen on held-out text.
const (
	capital = 2.5
	small   = -4
	never   = -12
)

// SpansAsWritten is Spans for a CRF whose corpus was all in spoken form, on a text that is not. A capital within a
// sentence favours a name, and a small letter the opposite; and a name does not run across punctuation. It reports
// false, and does nothing, if the text has no such evidence or the CRF has learned its own.
func (c *CRF) SpansAsWritten(text Text, bias, least float64) ([]Entity, bool) {
	cased := text.Written != nil && text.isCased() && !isHeading(text.Written)
	if c.written != nil || !cased && !strings.ContainsAny(strings.Join(text.Gaps, ""), breaks) {
		return nil, false
	}
	d := deskPool.Get().(*workspace)
	defer deskPool.Put(d)
	c.score(d, text, bias)
	var nameTypes []int
	for entityType, name := range c.facts.Types {
		if spoken.IsNameType(name) {
			nameTypes = append(nameTypes, entityType)
		}
	}
	for i := range d.words {
		scores, evidence := d.trellis.Scores(i), placeEvidence(text, i, cased)
		for _, entityType := range nameTypes {
			for position, score := range evidence {
				scores[labelOf(entityType, position)] += score
			}
		}
	}
	d.trellis.Sum()
	return c.facts.Types.spans(&d.trellis, d.words, max(least, 1e-6)), true
}

// breaks are the marks that no name runs across.
const breaks = ".,;:!?()[]"

// isHeading reports whether every word that could have a capital has one, in more words than a name has.
func isHeading(written []string) bool {
	for _, word := range written {
		if !strings.ContainsFunc(word, unicode.IsUpper) && strings.ContainsFunc(word, unicode.IsLower) && !spoken.IsLinkWord(word) {
			return false
		}
	}
	const longestName = 3
	return len(written) > longestName
}

var address = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`://|@|\pL{2}\.\p{Ll}{3}`) })

// placeEvidence is what the writing adds to the log-odds of a word in each position of a name.
func placeEvidence(text Text, i int, cased bool) (evidence [positions]float32) {
	var score float32
	if written := text.Written[i]; strings.ContainsAny(written, ".@") && address().MatchString(written) {
		score = never
	} else if cased {
		score = caseEvidence(text, i)
	}
	for position := range evidence {
		evidence[position] = score
	}
	if spoken.IsLinkWord(text.Words[i]) {
		evidence[middle] = max(score, 0)
	}
	if strings.ContainsAny(text.gap(i), breaks) {
		evidence[middle], evidence[end] = never, never
	}
	return evidence
}

func (t Text) gap(i int) string {
	if t.Gaps == nil {
		return ""
	}
	return t.Gaps[i]
}

func caseEvidence(text Text, i int) float32 {
	word, written := text.Words[i], text.Written[i]
	switch {
	case word == "'s" || !strings.ContainsFunc(written, unicode.IsLetter):
		return 0
	case !strings.ContainsFunc(written, unicode.IsUpper):
		return small
	case i == 0 || strings.ContainsAny(text.gap(i), ".?!:") || spoken.IsCalendarWord(word) || word == "i" || strings.HasPrefix(word, "i'"):
		return 0
	case strings.Contains(written, "-"+word): // the second half of "Paris-based"
		return small
	}
	return capital
}
