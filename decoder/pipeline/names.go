package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/internal/recovery"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/lm"
)

// Names is a list of names, compiled for the search. It is safe for concurrent use.
type Names struct {
	list     *names.List
	entries  []int32 // of each spoken form
	compiled *decoder.Names
	learned  *recovery.Model // of the model that the list is compiled for, or nil
	sounds   *recovery.Matcher
}

// A ListedName says that the words of an utterance from First to Last are an entry of the list.
type ListedName struct {
	names.Entry
	First, Last int
}

// NewNames compiles a list for the models of a Config. Either may be nil.
func NewNames(list *names.List, model *Model, words *lm.Model) (*Names, error) {
	// A name may be spelt one way in the recogniser's lattices, and another way for the entity model.
	var vocabularies []func(string) bool
	if model != nil {
		vocabularies = append(vocabularies, model.Entities.Knows)
	}
	if words != nil || model == nil {
		vocabularies = append(vocabularies, func(word string) bool { return words == nil || isIn(words, word) })
	}
	n := &Names{list: list, entries: make([]int32, 0, len(list.Entries))}
	if model != nil {
		n.learned = private.Of(model).Sounds
	}
	forms := make([]lm.Name, 0, len(list.Entries))
	for i, entry := range list.Entries {
		first := len(forms)
		for _, known := range vocabularies {
			asked := false
			for _, form := range spoken.NameForms(entry.Text, func(word string) bool { asked = true; return known(word) }) {
				if !slices.ContainsFunc(forms[first:], func(name lm.Name) bool { return slices.Equal(name.Words, form) }) {
					forms, n.entries = append(forms, lm.Name{Words: form, Type: entry.Type, Weight: entry.Weight}), append(n.entries, int32(i))
				}
			}
			if !asked {
				break // no vocabulary can make a difference
			}
		}
	}
	var err error
	if n.compiled, err = decoder.NewNames(forms); err != nil {
		return nil, fmt.Errorf("%s: %w", list.Source, err)
	}
	return n, nil
}

// WithSounds returns names that are also recovered where they sound like the words that were heard, and the entries
// that the dictionary cannot pronounce.
func (n *Names) WithSounds(dictionary *names.Dictionary) (_ *Names, unpronounced []names.Entry) {
	sounded := *n
	sounded.sounds = recovery.NewMatcher(n.list, *private.Of(dictionary), n.learned)
	return &sounded, sounded.sounds.Unpronounced()
}

func (n *Names) bySound() bool { return n != nil && n.sounds != nil }

func isIn(words *lm.Model, word string) bool {
	_, match := words.Lookup(word)
	return match != lm.Unknown
}

func (n *Names) forSearch() *decoder.Names {
	if n == nil {
		return nil
	}
	return n.compiled
}

// A foundName is a listed name among an utterance's words.
type foundName struct {
	ListedName
	telling, possessive bool // as in decoder.NameMatch
}

// findNames matches the list against the spoken form of an utterance. A name must be whole written words.
func (p *Pipeline) findNames(u *Utterance, entities []Entity) (found []foundName) {
	tokens := spoken.Normalise(u.Texts(), func(word string) bool { return p.config.Model == nil && p.config.LM == nil || p.knows(word) })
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
	for _, match := range p.joint.MatchNames(words, spans) {
		first, last := tokens[match.Start].Source, tokens[match.End-1].Source
		after := words[match.End:firstToken(last+1)]
		possessive := slices.Equal(after, []string{"'s"})
		if isSilent(words[firstToken(first):match.Start]) && (possessive || isSilent(after)) && (found == nil || first > found[len(found)-1].Last) {
			entry := p.config.Names.list.Entries[p.config.Names.entries[match.Name]]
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

// typeNames speaks for the list before entities are chosen, since a tagger and the models of confidence never saw it.
// The utterance's entities may still overlap.
func (p *Pipeline) typeNames(u *Utterance) {
	if p.config.Names == nil || p.config.Model == nil {
		return
	}
	byStart := func(a, b Entity) int { return a.First - b.First }
	slices.SortStableFunc(u.Entities, byStart)
	// The entities that may touch the current name are kept apart, so that a long utterance takes linear time.
	done, waiting, near := []Entity(nil), u.Entities, Utterance{Words: u.Words}
	for _, name := range p.findNames(u, nil) {
		for ; len(waiting) > 0 && waiting[0].First <= name.Last; waiting = waiting[1:] {
			near.Entities = append(near.Entities, waiting[0])
		}
		near.Entities = slices.DeleteFunc(near.Entities, func(e Entity) bool {
			if e.Last < name.First {
				done = append(done, e)
			}
			return e.Last < name.First
		})
		if name.telling && slices.Contains(p.types, name.Type) {
			p.vouchFor(&near, name.ListedName)
			continue
		}
		for i, e := range near.Entities {
			const listedOdds = 5 // chosen on held-out data
			if vote := &near.Entities[i].votes.tagged; e.First == name.First && e.Last == name.Last && e.Type == name.Type {
				*vote = listedOdds * *vote / (1 + (listedOdds-1)**vote)
			}
		}
	}
	u.Entities = slices.Concat(done, near.Entities, waiting)
	slices.SortStableFunc(u.Entities, byStart)
}

// vouchFor makes a name an entity of its type, unless a longer entity holds it. All those of u must overlap it.
func (p *Pipeline) vouchFor(u *Utterance, name ListedName) {
	u.Entities = slices.DeleteFunc(u.Entities, func(e Entity) bool {
		return e.First > name.First || e.Last < name.Last || e.First == name.First && e.Last == name.Last && e.Type != name.Type
	})
	if len(u.Entities) == 0 {
		// It is as likely as its words. Beside a tagger, the joint model's vote is for words that are given.
		v := votes{joint: 1}
		for _, word := range u.Words[name.First : name.Last+1] {
			v.joint = min(v.joint, word.Confidence)
		}
		if p.config.Model.tagger() != nil {
			v = votes{joint: 1, lattice: v.joint}
		}
		p.addTrimmedEntity(u, name.Type, name.First, name.Last, v)
	}
	best := &u.Entities[0]
	for i, e := range u.Entities {
		if e.votes.joint+e.votes.tagged/2 > best.votes.joint+best.votes.tagged/2 {
			best = &u.Entities[i]
		}
	}
	if best.Type != name.Type {
		return
	}
	if best.votes.listed = true; p.config.Model.tagger() != nil {
		best.votes.tagged = max(best.votes.tagged, best.votes.joint)
	}
}
