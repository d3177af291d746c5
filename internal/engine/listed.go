package engine

import (
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lm"
)

// listedNames has the stages that find a list's names among the chosen words. Either model may be nil.
type listedNames struct {
	names   *Names
	decoder *decoder.Decoder
	model   *Model
	lm      lm.Grammar
}

// A foundName is a listed name among an utterance's words.
type foundName struct {
	ListedName
	distinctive, possessive bool // as in decoder.NameMatch
}

// find matches the list against the spoken form of some words. A name must be whole written words.
func (s listedNames) find(written []Word, entities []Entity) (found []foundName) {
	tokens := spoken.Normalise(texts(written), normalising{s.model, s.lm}.knows)
	words := make([]string, len(tokens))
	for i, token := range tokens {
		words[i] = token.Text
	}
	firstToken := func(word int) int {
		at, _ := slices.BinarySearchFunc(tokens, word, func(t spoken.Token, word int) int { return t.Source - word })
		return at
	}
	spans := make([]decoder.Entity, len(entities))
	for i, entity := range entities {
		spans[i] = decoder.Entity{Type: entity.Type, Start: firstToken(entity.First), End: firstToken(entity.Last + 1)}
	}
	for _, match := range s.decoder.MatchNames(words, spans) {
		first, last := tokens[match.Start].Source, tokens[match.End-1].Source
		after := words[match.End:firstToken(last+1)]
		possessive := slices.Equal(after, []string{"'s"})
		if isSilent(words[firstToken(first):match.Start]) && (possessive || isSilent(after)) && (found == nil || first > found[len(found)-1].Last) {
			entry := s.names.list.Entries[s.names.entries[match.Name]]
			found = append(found, foundName{ListedName{entry, first, last}, match.Telling, match.Possessive || possessive})
		}
	}
	return found
}

// isSilent reports whether words are only punctuation.
func isSilent(words []string) bool {
	_, core, _ := spoken.Trim(strings.Join(words, ""))
	return core == ""
}

// apply brings the list to bear on the candidates, since a tagger and the models of confidence never saw it.
func (s listedNames) apply(h Hypothesis) (Hypothesis, error) {
	byStart := func(a, b Candidate) int { return a.First - b.First }
	waiting, types := slices.SortedStableFunc(slices.Values(h.Candidates), byStart), s.model.Types()
	// Those that may touch the current name are kept apart, so that a long utterance takes linear time.
	var done, near []Candidate
	for _, name := range s.find(h.Words, nil) {
		for ; len(waiting) > 0 && waiting[0].First <= name.Last; waiting = waiting[1:] {
			near = append(near, waiting[0])
		}
		near = slices.DeleteFunc(near, func(c Candidate) bool {
			if c.Last < name.First {
				done = append(done, c)
			}
			return c.Last < name.First
		})
		if name.distinctive && slices.Contains(types, name.Type) {
			near = s.accept(h.withoutDoubtfulLonger(near, name.ListedName), h.Words, name.ListedName)
			continue
		}
		for i, c := range near {
			const listedOdds = 5 // chosen on held-out data
			if c.First == name.First && c.Last == name.Last && c.Type == name.Type {
				near[i].Tagged = listedOdds * c.Tagged / (1 + (listedOdds-1)*c.Tagged)
			}
		}
	}
	h.Candidates = slices.Concat(done, near, waiting)
	slices.SortStableFunc(h.Candidates, byStart)
	return h, nil
}

// accept makes a name an entity of its type, unless a longer one holds it. All the candidates must overlap it.
func (s listedNames) accept(candidates []Candidate, words []Word, name ListedName) []Candidate {
	candidates = slices.DeleteFunc(candidates, func(c Candidate) bool {
		return c.First > name.First || c.Last < name.Last || c.First == name.First && c.Last == name.Last && c.Type != name.Type
	})
	if len(candidates) == 0 {
		// It is as likely as its words. Beside a tagger, the joint model's vote takes the words for given.
		c := Candidate{Type: name.Type, First: name.First, Last: name.Last, Joint: 1}
		for _, word := range words[name.First : name.Last+1] {
			c.Joint = min(c.Joint, word.Confidence)
		}
		if s.model.Tagger != nil {
			c.Joint, c.Lattice = 1, c.Joint
		}
		candidates = append(candidates, s.model.withText(c, words))
	}
	best := &candidates[0]
	for i, c := range candidates {
		if c.Joint+c.Tagged/2 > best.Joint+best.Tagged/2 {
			best = &candidates[i]
		}
	}
	best.Listed = best.Listed || best.Type == name.Type
	if best.Type == name.Type && s.model.Tagger != nil {
		best.Tagged = max(best.Tagged, best.Joint)
	}
	return candidates
}
