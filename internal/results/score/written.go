package score

import (
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// readWritten takes captions, or a producer's JSON, as one transcript for each recording and channel.
func (s *side) readWritten(stream *input.Stream, f *format.Format) error {
	s.untagged, s.written = true, true
	if stream.Below != "" && s.copies.Richer(stream, f) != "" {
		return nil
	}
	var tracks []*transcript
	byName, channels := map[track]*transcript{}, map[string]int{}
	for l, err := range f.Read(stream, format.Options{References: s.types == nil}) {
		if err != nil {
			return err
		}
		name := track{l.Recording, l.Channel}
		if byName[name] == nil {
			byName[name] = &transcript{id: l.Recording, recording: l.Recording, channel: l.Channel, source: l.Source}
			tracks = append(tracks, byName[name])
			channels[l.Recording]++
		}
		byName[name].appendPath(l, l.FirstChoice())
	}
	for _, t := range tracks {
		if channels[t.recording] > 1 {
			t.id += "-" + t.channel
		}
		if len(t.times) < len(t.text) {
			t.times = nil
		}
	}
	s.transcripts = append(s.transcripts, tracks...)
	return nil
}

// appendPath leaves out silences, sounds and sentence markers.
func (t *transcript) appendPath(l *lattice.Lattice, path lattice.Path) {
	for _, index := range path {
		link, marks := l.Links[index], l.DetailOf(index).Marks
		if l.Kinds[link.Word] != lattice.Word || marks&lattice.NonSpeech != 0 {
			continue
		}
		confidence := optionalConfidence{value: float64(link.Posterior), given: l.HasPosteriors && (marks&lattice.ConfidenceEstimated == 0 || link.Posterior < 1)}
		t.appendItem(align.Item{Word: spoken.Fold(l.Words[link.Word])}, confidence)
		if l.Times != nil {
			t.times = append(t.times, itemTime{l.Times[link.From], (l.Times[link.From] + l.Times[link.To]) / 2})
		}
	}
}

// plainWords drops punctuation, and parts a script without spaces into its characters, since no two producers agree
// on either.
func plainWords(word string) (words []string) {
	if !strings.ContainsFunc(word, spoken.IsUnspaced) {
		if _, core, _ := spoken.Trim(word); core != "" {
			return []string{core}
		}
		return nil
	}
	for word != "" {
		first := []rune(word[:min(len(word), 4)])[0]
		end := len(string(first))
		if !spoken.IsUnspaced(first) {
			end = strings.IndexFunc(word+"。", spoken.IsUnspaced)
		}
		if _, core, _ := spoken.Trim(word[:end]); core != "" {
			words = append(words, core)
		}
		word = word[end:]
	}
	return words
}

// rewrite puts any number of words in the place of each, and moves the entities to match.
func (t *transcript) rewrite(wordsOf func(string) []string) {
	old := *t
	t.text, t.times, t.wordConfidences = nil, nil, nil
	places := make([]int, len(old.text)+1)
	for i, item := range old.text {
		words := []string{""}
		if item.Alternatives == nil {
			words = wordsOf(item.Word)
		}
		for _, item.Word = range words {
			t.appendItem(item, old.wordConfidence(i))
			if old.times != nil {
				t.times = append(t.times, old.times[i])
			}
		}
		places[i+1] = len(t.text)
	}
	for i, s := range t.slots {
		t.slots[i].Start, t.slots[i].End = places[s.Start], places[s.End]
	}
}
