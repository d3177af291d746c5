package survey

import (
	"fmt"
	"slices"

	"github.com/lattent/lattent/internal/archive/catalogue"
	"github.com/lattent/lattent/internal/fileio/input"
)

// flagFor names the companion of a kind, if there is one.
func (s *subject) flagFor(kind Kind, flag string) []string {
	if c := s.companion(kind); c != nil {
		return words(flag, c.arg())
	}
	return nil
}

// suggestDecoding gives the steps from some speech to an archive that can be searched.
func (s *subject) suggestDecoding(t *tally, inputs []string) {
	model, list := s.flagFor(entityModel, "--model"), s.flagFor(nameList, "--names")
	if list != nil && !s.suitsModel(s.companion(nameList)) {
		list = nil
	}
	var lm, placing, sounds []string
	if t.scored > 0 {
		lm = s.flagFor(nGrams, "--lm")
	}
	if t.unplaced == 0 {
		placing = s.flagFor(segments, "--segments")
	} else if c := s.companion(segments); c != nil {
		s.note(fmt.Sprintf("%s has no line for %s", c.Path, Count{"utterances", t.unplaced}))
	}
	if list != nil {
		sounds = s.flagFor(dictionary, "--dict")
	}
	if model == nil && slices.ContainsFunc(listed(t.languages), func(code string) bool { return code != "en" }) {
		s.note("the built-in model knows only English, and finds few names in other speech; lattent train makes another")
	}

	s.step("find the words and names", words("decode"), model, lm, list, sounds, placing, inputs)
	if t.scored > 0 && s.Kind == speech {
		s.step("list each lattice's size and settings", words("lattice", "info"), inputs)
	}
	db := words("--db", freeName(s.Path, ".db"))
	s.step("make an archive", words("index"), db, model, lm, list, s.flagFor(dictionary, "--dict"), placing, s.catalogueFor(t), inputs)
	if s.members != nil && s.members.isFolder && s.members.paths[media] != nil {
		s.suggest("then search it and listen in a browser", slices.Concat(words("lattent", "serve"), db, words("--audio", s.arg()))...)
	} else if t.sample != "" {
		s.suggest("then search it", slices.Concat(words("lattent", "search"), db, words(t.sample))...)
	}
}

// catalogueFor returns the flag for a catalogue that describes some of the recordings.
func (s *subject) catalogueFor(t *tally) []string {
	found := s.companion(metadata)
	if found == nil {
		return nil
	}
	c, err := catalogue.Read(found.Path, s.opener.Walk(found.Path), catalogue.Options{})
	if err != nil {
		return nil
	}
	matching, err := c.Match(t.recordings)
	if err != nil {
		s.note(err.Error())
		return nil
	}
	described := len(slices.DeleteFunc(matching.Fields, func(fields map[string]string) bool { return fields == nil }))
	s.note(fmt.Sprintf("%s describes %s of %s", input.Printable(found.Path), grouped(described), Count{"recordings", len(t.recordings)}))
	if described == 0 || matching.Faults != nil {
		return nil
	}
	return words("--metadata", found.arg())
}
