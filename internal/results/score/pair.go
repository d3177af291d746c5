package score

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/metrics"
)

// A pairing gives reference transcripts their hypotheses.
type pairing struct {
	path       string // of the hypotheses
	heard      map[*transcript]*transcript
	unexpected []string // the ids of hypotheses that have no reference
}

func pair(reference, hypotheses *side) (pairing, error) {
	if hypotheses.isSTM() {
		return pairing{}, fmt.Errorf("%s: STM is a format for the reference, not for hypotheses", hypotheses.path)
	}
	match, example := pairByID, reference.transcripts[0].id
	if reference.isSTM() {
		match, example = pairByTime, reference.transcripts[0].trackName()
	}
	p, err := match(reference, hypotheses)
	p.path = hypotheses.path
	if err == nil && len(p.heard) == 0 {
		err = fmt.Errorf("%s: no id matches the reference: the first is %s, and the first in %s is %s",
			hypotheses.path, lines.Quote(p.unexpected[0]), reference.path, lines.Quote(example))
	}
	return p, err
}

func (s *side) byID() (map[string]*transcript, error) {
	byID := make(map[string]*transcript, len(s.transcripts))
	for _, t := range s.transcripts {
		if earlier := byID[t.id]; earlier != nil {
			return nil, fmt.Errorf("%s: the id %s was already used at %s", t.source, lines.Quote(t.id), earlier.source)
		}
		byID[t.id] = t
	}
	return byID, nil
}

// LooseID is for ids that match in no other way. It ignores letter case, as sclite does, and spells a blank as
// the formats without quotes do.
func LooseID(id string) string { return strings.ToLower(lines.OneField(id)) }

// A piece is a hypothesis whose id is that of a reference, a hyphen and a number.
type piece struct {
	*transcript
	number int32
}

func pairByID(reference, hypotheses *side) (pairing, error) {
	p := pairing{heard: map[*transcript]*transcript{}}
	said, err := reference.byID()
	if err != nil {
		return p, err
	}
	heard, err := hypotheses.byID()
	if err != nil {
		return p, err
	}
	loosely := map[string]*transcript{}
	for _, t := range reference.transcripts {
		if heard[t.id] == nil {
			loosely[LooseID(t.id)] = t
		}
	}
	find := func(id string) *transcript { return cmp.Or(said[id], loosely[LooseID(id)]) }
	pieces := map[*transcript][]piece{}
	for _, t := range hypotheses.transcripts {
		hyphen := strings.LastIndexByte(t.id, '-')
		number, numbered := lines.Index([]byte(t.id[hyphen+1:]))
		whole := t.id[:max(hyphen, 0)]
		switch own, parent := find(t.id), find(whole); {
		case own != nil && p.heard[own] == nil:
			p.heard[own] = t
		case numbered && parent != nil && heard[whole] == nil:
			pieces[parent] = append(pieces[parent], piece{t, number})
		default:
			p.unexpected = append(p.unexpected, t.id)
		}
	}
	for whole, parts := range pieces {
		p.heard[whole] = join(parts)
	}
	return p, nil
}

func join(pieces []piece) *transcript {
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(a.number, b.number) })
	whole := &transcript{}
	for _, piece := range pieces {
		for _, s := range piece.slots {
			if s.Start < s.End {
				s.Start, s.End = s.Start+len(whole.text), s.End+len(whole.text)
			}
			whole.slots = append(whole.slots, s)
		}
		for i, item := range piece.text {
			whole.appendItem(item, piece.wordConfidence(i))
		}
	}
	return whole
}

// compare scores each reference, against nothing if it has no hypothesis.
func (p pairing) compare(references []*transcript, withEntities, withCharacters bool) ([]metrics.Counts, error) {
	counts := make([]metrics.Counts, len(references))
	for i, said := range references {
		heard := cmp.Or(p.heard[said], &transcript{})
		edits, err := align.Texts(said.text, heard.text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w; cut it into segments", said.source, err)
		}
		if withEntities {
			counts[i] = metrics.Count(edits, said.slots, heard.slots)
		} else {
			counts[i] = metrics.Count(edits, nil, nil)
		}
		if withCharacters {
			const most = 1_000_000
			spelt, other := characters(said.text), characters(heard.text)
			if max(len(spelt), len(other)) > most {
				return nil, fmt.Errorf("%s: the utterance is past the limit of %d characters; cut it into segments", said.source, most)
			}
			counts[i].Characters, counts[i].CharacterErrors = len(spelt), align.Distance(spelt, other)
		}
	}
	return counts, nil
}
