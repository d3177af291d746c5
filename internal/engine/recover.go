package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/internal/text/spoken"
)

// DefaultRecoveryThreshold is the least probability of a name that is put in place of the words that were heard.
const DefaultRecoveryThreshold = 0.5

// untypedName is the type of a recovered name where neither the list nor the model gives one.
const untypedName = "NAME"

// Heard returns what names are sought in, by their sound.
func (h *Hypothesis) Heard() recovery.Heard {
	heard := recovery.Heard{Words: make([]recovery.HeardWord, len(h.Words)), Lattice: h.Search.Lattice, Posteriors: h.Search.Posteriors}
	for i, word := range h.Words {
		heard.Words[i] = recovery.HeardWord{Text: word.Text, Link: word.Link, Confidence: word.Confidence}
	}
	for _, entity := range h.Entities {
		heard.Entities = append(heard.Entities, recovery.HeardEntity{Type: entity.Type, First: entity.First, Last: entity.Last, Confidence: entity.Confidence})
	}
	return heard
}

// nameRecovery corrects an utterance where listed names sound like its words. It never touches the lattice.
type nameRecovery struct {
	finder    *recovery.Finder
	threshold float64
}

func (e *Engine) recovery() nameRecovery {
	c := &e.config
	if e.finder == nil {
		e.finder = c.Names.sounds.NewFinder(c.models().Entities, c.Words())
	}
	return nameRecovery{e.finder, *cmp.Or(c.RecoveryThreshold, new(DefaultRecoveryThreshold))}
}

func (s nameRecovery) run(h Hypothesis) (Hypothesis, error) {
	if matches := s.finder.Find(h.Heard(), s.threshold); len(matches) > 0 {
		heard := h.Words
		h.Utterance = corrected(h.Utterance, matches)
		h.Replaced = replacedWords(heard, h.Words)
	}
	return h, nil
}

// corrected puts names, which are in order, in place of the words that they match. Each becomes an entity, and
// the entities that it overlaps are dropped.
func corrected(u Utterance, matches []recovery.Match) Utterance {
	heard, entities, next := u.Words, u.Entities, 0
	u.Words, u.Entities = nil, nil
	copyUpTo := func(end int) {
		for shift := len(u.Words) - next; len(entities) > 0 && entities[0].Last < end; entities = entities[1:] {
			if entity := entities[0]; entity.First >= next {
				entity.First, entity.Last = entity.First+shift, entity.Last+shift
				u.Entities = append(u.Entities, entity)
			}
		}
		u.Words = append(u.Words, heard[next:end]...)
	}
	for _, match := range matches {
		copyUpTo(match.First)
		if match.Type == "" && len(entities) > 0 && entities[0].First <= match.Last {
			match.Type = entities[0].Type
		}
		first := len(u.Words)
		words := wordsOf(match, heard)
		if match.Words[len(words)-1].Heard >= 0 {
			words[len(words)-1].Text += lostPossessive(heard[match.Last].Text, match.Text)
		}
		text := Join(words)
		keepMarks(words, heard[match.First].Text, heard[match.Last].Text)
		u.Words, next = append(u.Words, words...), match.Last+1
		added := newEntity(u.Words, cmp.Or(match.Type, untypedName), first, len(u.Words)-1, match.Probability)
		added.Text, added.Heard = text, Join(heard[match.First:next])
		u.Entities = append(u.Entities, added)
	}
	copyUpTo(len(heard))
	return u
}

// wordsOf spells out a match. A word that was heard keeps its times, and the others share those of the words that
// they replace, by their numbers of phones.
func wordsOf(match recovery.Match, heard []Word) []Word {
	words := make([]Word, len(match.Words))
	for at, next := 0, match.First; at < len(words); {
		if kept := match.Words[at].Heard; kept >= 0 {
			words[at], at, next = heard[kept], at+1, kept+1
			continue
		}
		end, last := len(words), match.Last
		if ahead := slices.IndexFunc(match.Words[at:], func(word recovery.MatchWord) bool { return word.Heard >= 0 }); ahead >= 0 {
			end, last = at+ahead, match.Words[at+ahead].Heard-1
		}
		phones := 0
		for _, word := range match.Words[at:end] {
			phones += max(word.Phones, 1)
		}
		for start, stop := heard[next].Start, heard[last].End; at < end; at++ {
			own := max(match.Words[at].Phones, 1)
			words[at] = Word{Start: start, End: stop, Confidence: match.Probability, Link: heard[next].Link}
			if at < end-1 {
				words[at].End = start + (stop-start)*float64(own)/float64(phones)
			}
			start, phones = words[at].End, phones-own
		}
	}
	for i, text := range strings.Fields(match.Text) {
		words[i].Text = text
	}
	return words
}

// lostPossessive returns the ending that a heard word has beyond the last word of a name, which it stands for.
func lostPossessive(heard, name string) string {
	_, core, _ := spoken.Trim(heard)
	at := strings.LastIndexAny(core, "'’")
	if at < 0 || spoken.Fold(core[at:]) != "'s" || strings.HasSuffix(spoken.Fold(name), spoken.Fold(core[:at])+"s") || strings.HasSuffix(spoken.Fold(name), "'s") {
		return ""
	}
	return core[at:]
}

// keepMarks gives a name the punctuation that stood around the words that it replaces.
func keepMarks(words []Word, first, last string) {
	before, _, _ := spoken.Trim(first)
	_, core, after := spoken.Trim(last)
	// A lone letter's dot and an outer apostrophe are how a recogniser spells a word.
	if before != "'" && !strings.HasPrefix(words[0].Text, before) {
		words[0].Text = before + words[0].Text
	}
	if end := &words[len(words)-1].Text; after != "'" && (after != "." || len(core) > 1) && !strings.HasSuffix(*end, after) {
		*end += after
	}
}

// replacedWords returns the heard words that a corrected utterance has lost, or has spelt in other letters.
func replacedWords(heard, written []Word) (replaced []Word) {
	kept := map[int32][]string{}
	for _, word := range written {
		kept[word.Link] = append(kept[word.Link], spoken.Fold(word.Text))
	}
	for _, word := range heard {
		if !slices.Contains(kept[word.Link], spoken.Fold(word.Text)) {
			replaced = append(replaced, word)
		}
	}
	return replaced
}
