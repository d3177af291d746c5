package archive

import (
	"slices"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/linking"
)

// reconcile looks over the names of each recording that has changed. It starts from what the tagger found, so the
// result does not depend on the order in which the utterances came. A writer that has indexed nothing uses the
// built-in model.
func (w *Writer) reconcile() error {
	const perTransaction = 5000 // utterances
	for after, more := int64(0), true; more; {
		err := w.change(func(c *change) {
			for done := 0; done < perTransaction && more; done++ {
				more = c.get(`SELECT id FROM recordings WHERE NOT settled AND NOT reconciled AND id > ? ORDER BY id`, with(after), &after)
				if more {
					done += w.reconcileWith(c, after)
				}
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// reconcileWith does a recording, or all the lines of a text, each of which is stored as one. It counts the utterances.
func (w *Writer) reconcileWith(c *change, recording int64) int {
	utterances := c.ids(`SELECT id`+inOrder, recording)
	var text int64
	if len(utterances) == 1 && c.get(`SELECT s.id FROM utterances u JOIN sources s ON s.id = u.source WHERE u.id = ? AND s.name = ''`, with(utterances[0]), &text) {
		utterances = c.ids(`SELECT id FROM utterances WHERE source = ? ORDER BY length(name), name`, text)
		c.exec(`UPDATE recordings SET reconciled = true WHERE id IN (SELECT recording FROM utterances WHERE source = ?)`, text)
	}
	c.exec(`UPDATE recordings SET reconciled = true WHERE id = ?`, recording)
	if !c.hasTagged(utterances) {
		return len(utterances)
	}
	defer c.recorrect(c.restore(utterances)) // it is the recogniser's words that are reconciled
	var part []linkedUtterance
	words := 0
	for i, id := range utterances {
		if u, ok := c.linkedUtterance(id); ok {
			part, words = append(part, u), words+len(u.text.Words)+1
		}
		if i == len(utterances)-1 || words > engine.RecordingWords {
			w.reconcilePart(c, part)
			part, words = nil, 0
		}
	}
	return len(utterances)
}

// hasTagged reports whether some utterances have a mention that can be reconciled, or may have had before a correction.
func (c *change) hasTagged(utterances []int64) bool {
	return c.get(`WITH own AS (SELECT value FROM json_each(?)) SELECT 1 FROM mentions WHERE utterance IN own AND tagged IS NOT NULL
		UNION ALL SELECT 1 FROM doubtful WHERE utterance IN own UNION ALL SELECT 1 FROM originals WHERE utterance IN own`, with(asArray(utterances)), new(int))
}

// A linkedUtterance has its mentions as they are stored, and as the tagger found them.
type linkedUtterance struct {
	id     int64
	stored []mention
	text   linking.Text
}

// linkedUtterance reports false for one whose mentions are to stay as they are.
func (c *change) linkedUtterance(id int64) (linkedUtterance, bool) {
	e := c.entry(id)
	words, err := e.words()
	u := linkedUtterance{id, c.mentions(id), linking.Text{Words: make([]linking.Word, len(words)), Heard: e.recognised}}
	for i, word := range words {
		if !word.NonSpeech && !word.Loop {
			u.text.Words[i] = linking.Word{Text: word.Text, Confidence: word.Confidence}
		}
	}
	next := 0
	for _, m := range u.stored {
		if m.tagged == nil || m.first < next || m.last < m.first || m.last >= len(words) {
			return u, false
		}
		next = m.last + 1
		if *m.tagged != "" {
			u.text.Mentions = append(u.text.Mentions, linking.Mention{
				Type: *m.tagged, Text: m.text, First: m.first, Last: m.last, Confidence: float64(m.permille) / 1000, ID: m.wikidata,
			})
		}
	}
	return u, c.ok(err)
}

func (w *Writer) reconcilePart(c *change, part []linkedUtterance) {
	if !slices.ContainsFunc(part, func(u linkedUtterance) bool { return len(u.text.Mentions) > 0 || len(u.stored) > 0 }) {
		return
	}
	if w.linker == nil {
		model, err := engine.English()
		if !c.ok(err) {
			return
		}
		w.linker = (&engine.Config{Model: model}).Linker()
	}
	texts := make([]linking.Text, len(part))
	for i, u := range part {
		texts[i] = u.text
		texts[i].Mentions = slices.Clone(u.text.Mentions)
	}
	w.linker.Reconcile(texts)
	for i, u := range part {
		var mentions []mention
		tagged := u.text.Mentions
		for _, m := range texts[i].Mentions {
			own := ""
			if !m.Added {
				own, tagged = tagged[0].Type, tagged[1:]
			}
			if !m.Dropped || !m.Added {
				mentions = append(mentions, mention{m.Type, m.Text, m.First, m.Last, permilleOf(m.Confidence), m.Name, m.ID, &own, m.Dropped})
			}
		}
		c.replaceMentions(u, mentions)
	}
}

func (c *change) replaceMentions(u linkedUtterance, mentions []mention) {
	if slices.EqualFunc(u.stored, mentions, mention.equals) {
		return
	}
	c.removeMentions(u.id)
	c.insertMentions(u.id, mentions)
	mentions = withoutDropped(mentions)
	if slices.EqualFunc(withoutDropped(u.stored), mentions, func(a, b mention) bool { return a.entityType == b.entityType && a.first == b.first && a.last == b.last }) {
		return
	}
	// The search by type reads the entities of the stored lattice.
	old := termChange{removed: true}
	if !c.get(`SELECT place, lattice FROM utterances WHERE id = ?`, with(u.id), &old.place, &old.lattice) || !c.ok(c.graph.decode(old.lattice)) {
		return
	}
	c.graph.setEntities(mentions)
	lattice := c.graph.encode()
	c.exec(`UPDATE utterances SET lattice = ? WHERE id = ?`, lattice, u.id)
	c.terms = append(c.terms, old, termChange{old.place, string(lattice), false})
}

func withoutDropped(mentions []mention) []mention {
	return slices.DeleteFunc(mentions, func(m mention) bool { return m.isDropped })
}

// setEntities places mentions by the arcs of their words.
func (g *graph) setEntities(mentions []mention) {
	spans := make([]typedSpan, len(mentions))
	for _, s := range g.arcs {
		at, _ := slices.BinarySearchFunc(mentions, int(s.word), func(m mention, word int) int { return m.last - word })
		if s.word == offPath || at == len(mentions) || int(s.word) < mentions[at].first {
			continue
		}
		if spans[at].entityType == "" {
			spans[at] = typedSpan{mentions[at].entityType, s.start, s.end}
		}
		spans[at].end = max(spans[at].end, s.end)
	}
	g.entities = slices.DeleteFunc(spans, func(s typedSpan) bool { return s.entityType == "" })
}
