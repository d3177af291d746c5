package score

import (
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/text/spoken"
)

// parseMarkedText reads a line of Kaldi's text, which may have entities marked as decode marks them.
func (s *side) parseMarkedText(line []byte) (*transcript, error) {
	id, rest := lines.Field(line)
	words, marks := corpus.ParseMarked(rest, s.types)
	t := &transcript{id: string(id), text: align.Plain(spoken.FoldAll(words))}
	for _, mark := range marks {
		t.slots = append(t.slots, metrics.Slot{Mention: metrics.Mention{Type: mark.Type, Text: spoken.Fold(mark.Text)}, Start: mark.Start, End: mark.End})
	}
	return t, nil
}

func (s *side) entityTypes() map[string]bool {
	types := map[string]bool{}
	for _, t := range s.transcripts {
		for _, slot := range t.slots {
			types[slot.Type] = true
		}
	}
	return types
}
