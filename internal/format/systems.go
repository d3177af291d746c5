package format

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// Pair yields what several systems, one path each, made of the same speech: for each system the pieces of one utterance
// or of one channel of a recording, or nil if it has none. The order is the first system's. A system is read only as far
// as is needed, so systems in the same order take little memory.
func Pair(paths []string, options Options) iter.Seq2[[][]*lattice.Lattice, error] {
	return func(yield func([][]*lattice.Lattice, error) bool) {
		going := true
		fail := func(err error) { going = going && yield(nil, err) }
		systems := make([]*system, len(paths))
		for i, path := range paths {
			next, stop := iter.Pull(tracks(Walk([]string{path}, options), fail))
			defer stop()
			systems[i] = &system{next: next, waiting: map[track][]*lattice.Lattice{}, seen: map[track]bool{}, fail: fail}
		}
		for i, leader := range systems {
			for going && (len(leader.order) > 0 || leader.read()) {
				name := leader.order[0]
				if leader.order = leader.order[1:]; leader.waiting[name] == nil {
					continue
				}
				paired := make([][]*lattice.Lattice, len(systems))
				for j := i; j < len(systems); j++ {
					paired[j] = systems[j].take(name)
				}
				going = going && yield(paired, nil)
			}
		}
	}
}

// A track is an utterance, or one channel of a recording.
type track struct{ name, channel string }

func trackOf(l *lattice.Lattice) track {
	channel := strings.ToUpper(l.Channel)
	usual := map[string]string{"": "1", "A": "1", "B": "2"}
	return track{lines.OneField(cmp.Or(l.Recording, l.ID)), cmp.Or(usual[channel], channel)}
}

// tracks gathers the pieces into which a reader has cut each recording.
func tracks(all Sequence, fail func(error)) iter.Seq[[]*lattice.Lattice] {
	return func(yield func([]*lattice.Lattice) bool) {
		var channels [][]*lattice.Lattice
		flush := func() bool {
			stopped := slices.ContainsFunc(channels, func(pieces []*lattice.Lattice) bool { return !yield(pieces) })
			channels = nil
			return !stopped
		}
		for l, err := range all {
			if err != nil {
				fail(err)
				continue
			}
			if len(channels) > 0 && (l.Recording == "" || l.Recording != channels[0][0].Recording) && !flush() {
				return
			}
			at := slices.IndexFunc(channels, func(pieces []*lattice.Lattice) bool { return trackOf(pieces[0]) == trackOf(l) })
			if at < 0 {
				at, channels = len(channels), append(channels, nil)
			}
			channels[at] = append(channels[at], l)
		}
		flush()
	}
}

type system struct {
	next    func() ([]*lattice.Lattice, bool)
	waiting map[track][]*lattice.Lattice
	order   []track
	seen    map[track]bool
	fail    func(error)
}

func (s *system) read() bool {
	for {
		pieces, ok := s.next()
		if !ok {
			return false
		}
		if name := trackOf(pieces[0]); !s.seen[name] {
			s.seen[name], s.waiting[name], s.order = true, pieces, append(s.order, name)
			return true
		}
		s.fail(fmt.Errorf("%s: the id %s comes twice in one system, and only the first is combined", pieces[0].Source, lines.Quote(pieces[0].ID)))
	}
}

func (s *system) take(name track) []*lattice.Lattice {
	for more := true; more && s.waiting[name] == nil; {
		more = s.read()
	}
	defer delete(s.waiting, name)
	return s.waiting[name]
}

// Concatenate returns the lattice of one piece after another, under the name of their recording. Of a piece that is
// written text, only the producer's own path is kept.
func Concatenate(pieces []*lattice.Lattice) (*lattice.Lattice, error) {
	if len(pieces) == 1 && !pieces[0].Written {
		return pieces[0], nil
	}
	b := lattice.Builder{Header: pieces[0].Header}
	if len(pieces) > 1 {
		b.ID, b.Speaker = b.Recording, ""
		if trackOf(pieces[0]).channel != "1" {
			b.ID += "-" + b.Channel
		}
	}
	b.HasPosteriors = slices.ContainsFunc(pieces, func(l *lattice.Lattice) bool { return l.HasPosteriors })
	end := b.AddNode(math.NaN())
	for _, l := range pieces {
		if l.Written {
			l = l.Only(l.FirstChoice())
		}
		start := int32(b.NumNodes())
		for node := range l.End() + 1 {
			if b.AddNode(math.NaN()); l.Times != nil {
				b.SetTime(start+node, l.Times[node])
			}
		}
		b.AddLink(lattice.Link{From: end, To: start, Posterior: 1})
		for i, link := range l.Links {
			detail, text := l.DetailOf(int32(i)), l.Words[link.Word]
			if !l.HasPosteriors {
				detail.Marks |= lattice.ConfidenceEstimated
			}
			if l.Kinds[link.Word] != lattice.Word {
				text = ""
			}
			link.From, link.To, link.Word = start+link.From, start+link.To, b.Word(text)
			b.SetDetail(len(b.Links()), detail)
			b.AddLink(link)
		}
		end = start + l.End()
	}
	return b.Build(1, end)
}

// SpellAlike changes the lattices' words so that systems do not disagree over letter case or punctuation. A word
// takes the spelling of the first system that has it. Beside written text, all words are put in plain lower case.
func SpellAlike(lattices []*lattice.Lattice) {
	written := slices.ContainsFunc(lattices, func(l *lattice.Lattice) bool { return l.Written })
	exact, spellings := map[string]bool{}, map[string]string{}
	for _, l := range lattices {
		l.Words, l.Kinds = slices.Clone(l.Words), slices.Clone(l.Kinds)
		for i, word := range l.Words {
			if written && l.Kinds[i] == lattice.Word && !strings.EqualFold(word, "<unk>") && !strings.EqualFold(word, "[unk]") {
				if l.Words[i] = plainForm(word); l.Words[i] == "" {
					l.Kinds[i] = lattice.Null
				}
			} else if !exact[word] && plainForm(word) != "" {
				l.Words[i] = cmp.Or(spellings[plainForm(word)], word)
			}
		}
		for i, word := range l.Words {
			if plain := plainForm(word); l.Kinds[i] == lattice.Word {
				exact[word], spellings[plain] = true, cmp.Or(spellings[plain], word)
			}
		}
	}
}

func plainForm(word string) string {
	_, core, _ := spoken.Trim(word)
	return spoken.Fold(core)
}
