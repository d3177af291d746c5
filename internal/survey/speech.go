package survey

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/catalogue"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/lattice"
)

// A tally sums up what the readers give.
type tally struct {
	utterances, words, links int
	seconds                  float64
	// Each of these counts the utterances that have it.
	scored, timed, confident, spoken, branching, withLM, estimatedLM, aligned int

	speakers, channels, languages map[string]bool
	recordings                    []catalogue.Recording
	known                         map[string]bool // the recordings' ids
	segments                      *archive.Segments
	unplaced                      int    // utterances that the segments lack
	sample                        string // a word to search for
}

func newTally() *tally {
	return &tally{speakers: map[string]bool{}, channels: map[string]bool{}, languages: map[string]bool{}, known: map[string]bool{}}
}

func (t *tally) add(l *lattice.Lattice) {
	t.utterances++
	t.links += len(l.Links)
	t.seconds += l.Duration()
	path := l.FirstChoice()
	if !l.Transcript {
		path, _ = l.Best(l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
	}
	for _, word := range l.Spoken(path) {
		t.words++
		if t.utterances == 1 && len(word) > len(t.sample) && isPlainWord(word) {
			t.sample = word
		}
	}
	for counter, has := range map[*int]bool{
		&t.scored: !l.Transcript, &t.timed: l.Duration() > 0, &t.confident: l.HasPosteriors, &t.spoken: l.Speaker != "",
		&t.branching: len(l.Links) >= l.NumNodes(), &t.aligned: l.Phones != nil || l.Transitions != nil,
		&t.withLM: l.OwnLM() == lattice.StatedLM, &t.estimatedLM: l.OwnLM() == lattice.EstimatedLM,
	} {
		if has {
			*counter++
		}
	}
	t.speakers[l.Speaker], t.channels[l.Channel], t.languages[l.Language] = true, true, true
	t.place(l.ID, l.Recording, input.FileOf(l.Source))
}

// place notes an utterance's recording, as index would find it.
func (t *tally) place(id, recording, source string) {
	at, err := t.segments.Find(id)
	if err == nil && at.Recording == "" {
		at, err = t.segments.Find(recording)
	}
	if err != nil || at.Recording == "" {
		t.unplaced++
	}
	if name := cmp.Or(at.Recording, recording, id); !t.known[name] {
		t.known[name] = true
		t.recordings = append(t.recordings, catalogue.Recording{ID: name, Path: source})
	}
}

func isPlainWord(word string) bool {
	return !strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) })
}

func listed(set map[string]bool) []string {
	delete(set, "")
	return slices.Sorted(maps.Keys(set))
}

func (t *tally) describe(r *Report) {
	r.count(t.utterances, "utterances")
	if len(t.recordings) != t.utterances {
		r.count(len(t.recordings), "recordings")
	}
	r.count(t.words, "words")
	if t.scored > 0 {
		r.count(t.links, "links")
	}
	if speakers := listed(t.speakers); speakers != nil {
		r.count(len(speakers), "speakers")
	}
	if channels := listed(t.channels); len(channels) > 1 {
		r.count(len(channels), "channels")
	}
	r.Seconds = math.Round(1000*t.seconds) / 1000
	if languages := listed(t.languages); languages != nil {
		r.fact("language: %s", some(languages))
	}

	keeps := func(what string, having int, isExpected bool) {
		switch {
		case having > 0 && having < t.utterances:
			r.fact("%s in %s of the utterances", what, grouped(having))
			fallthrough
		case having > 0:
			r.Keeps = append(r.Keeps, what)
		case isExpected:
			r.Lacks = append(r.Lacks, what)
		}
	}
	r.Keeps = []string{"words"}
	keeps("times", t.timed, true)
	if t.scored > 0 {
		keeps("posteriors", t.confident, false)
	} else {
		keeps("confidences", t.confident, true)
	}
	keeps("speakers", t.spoken, true)
	keeps("alternatives", t.branching, true)
	keeps("scores", t.scored, false)
	keeps("LM scores", t.withLM, t.scored > 0)
	keeps("alignments", t.aligned, false)
	if t.estimatedLM > 0 {
		r.note("LM scores are estimated from the posteriors; the recogniser's own LM, given to --lm, does better")
	}
}

func readSpeech(s *subject) { s.readInputs([]string{s.Path}, words(s.arg())) }

func readList(s *subject) {
	paths, err := new(format.List).Read(s.opener, s.Path)
	if !s.failed(err) {
		s.count(len(paths), "inputs")
		s.readInputs(paths, words("--list", s.arg()))
	}
}

// readInputs reads speech as decode would, given these arguments. It reports whether there was any.
func (s *subject) readInputs(paths, arguments []string) bool {
	s.findCompanions()
	options := format.Options{Opener: s.opener, JoinPieces: true, Warn: s.warn, Kaldi: format.KaldiOptions{Note: s.warn}}
	options.Kaldi.Words = s.tableFor(paths, options)
	if options.Kaldi.Words != "" {
		arguments = append(words("--words", argument(options.Kaldi.Words)), arguments...)
	}
	t, done := s.newTally()
	defer done()
	if s.failed(options.OpenKaldi()) {
		return false
	}
	for l, err := range format.Walk(paths, options) {
		s.tick()
		if !s.failed(err) {
			t.add(l)
		}
	}
	if t.utterances == 0 {
		if s.Faults != nil && strings.Contains(s.Faults[0], "--words") {
			s.Use = "name its symbol table to info as a second file, and give that to --words of the other commands"
		}
		return false
	}
	t.describe(&s.Report)
	s.Loses = s.losses()
	s.suggestDecoding(t, arguments)
	return true
}

// newTally opens the segments that go with the subject, until done is called.
func (s *subject) newTally() (t *tally, done func()) {
	t = newTally()
	if c := s.companion(segments); c != nil {
		t.segments, _ = archive.ReadSegments(s.opener, c.Path) // they were read just now
	}
	return t, func() { _ = t.segments.Close() }
}

func (s *subject) losses() (all []string) {
	if s.members == nil {
		if s.loses != "" {
			all = append(all, s.loses)
		}
		return all
	}
	for _, title := range slices.Sorted(maps.Keys(s.members.loses)) {
		all = append(all, fmt.Sprintf("%s: %s", title, s.members.loses[title]))
	}
	return all
}

// tableFor returns a symbol table for lattices whose first cannot be read without one, or "".
func (s *subject) tableFor(paths []string, options format.Options) string {
	options.Warn, options.Kaldi.Note = nil, nil
	isRead := func(table string) bool {
		options.Words, options.Kaldi.Words = nil, table
		if options.OpenKaldi() != nil {
			return false
		}
		for _, err := range format.Walk(paths, options) {
			return err == nil
		}
		return false
	}
	if isRead("") {
		return ""
	}
	if named := s.companion(symbols); named != nil {
		return named.Path
	}
	table := tableBeside(s.Path)
	if table == "" || !isRead(table) {
		return ""
	}
	s.note(fmt.Sprintf("its words are numbers, and %s was taken for their table; another would give other words", table))
	return table
}

// tableBeside prefers a table that is named after the file.
func tableBeside(path string) string {
	if !isFile(path) {
		return firstFile(path, "words.txt")
	}
	stem, _, _ := strings.Cut(input.Stem(path), ".")
	return firstFile(filepath.Dir(path), filepath.Base(path)+".words.txt", stem+".words.txt", stem+"words.txt", stem+".syms", "words.txt")
}
