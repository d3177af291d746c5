package archive

import (
	"encoding/json"
	"slices"
)

// An originalMention is a mention in the column originals.mentions.
type originalMention struct {
	Type     string  `json:"type"`
	Text     string  `json:"text"`
	First    int     `json:"first"`
	Last     int     `json:"last"`
	Permille int     `json:"permille"`
	Name     string  `json:"name,omitempty"`
	Wikidata string  `json:"wikidata,omitempty"`
	Tagged   *string `json:"tagged,omitempty"`
	Doubtful bool    `json:"doubtful,omitempty"`
}

// current reads an utterance with its mentions, as it is corrected.
func (s *session) current(id int64) *Entry {
	e := s.entry(id)
	e.mentions = s.mentions(id)
	return e
}

// original reads an utterance with its mentions, as it was before any correction.
func (s *session) original(id int64) *Entry {
	e := s.current(id)
	var data []byte
	var mentions []originalMention
	if !s.get(`SELECT speaker, lattice, text, times, marks, mentions FROM originals WHERE utterance = ?`, with(id), &e.speaker, &e.lattice, &e.text, &e.times, &e.marks, &data) {
		return e
	}
	if json.Unmarshal(data, &mentions) != nil {
		s.ok(errDamaged)
	}
	e.mentions = nil
	for _, m := range mentions {
		e.mentions = append(e.mentions, mention{m.Type, m.Text, m.First, m.Last, m.Permille, m.Name, m.Wikidata, m.Tagged, m.Doubtful})
	}
	return e
}

func (c *change) keepOriginal(id int64, e *Entry) {
	mentions := []originalMention{}
	for _, m := range e.mentions {
		mentions = append(mentions, originalMention{m.entityType, m.text, m.first, m.last, m.permille, m.name, m.wikidata, m.tagged, m.isDropped})
	}
	data, _ := json.Marshal(mentions) // texts and numbers always have a form in JSON
	c.exec(`INSERT INTO originals VALUES (?, ?, ?, ?, ?, ?, ?)`, id, e.speaker, []byte(e.lattice), e.text, e.times, e.marks, string(data))
}

func (c *change) forgetOriginal(id int64) {
	c.exec(`DELETE FROM originals WHERE utterance = ?`, id)
	c.exec(`DELETE FROM corrected WHERE utterance = ?`, id)
}

// restore takes the corrections out of some utterances, and returns those that had any.
func (c *change) restore(utterances []int64) (restored []int64) {
	restored = c.ids(`SELECT utterance FROM originals WHERE utterance IN (SELECT value FROM json_each(?))`, asArray(utterances))
	for _, id := range restored {
		c.rewrite(id, c.original(id))
		c.forgetOriginal(id)
	}
	return restored
}

// recorrect makes some utterances what their originals are under all the corrections in force.
func (c *change) recorrect(utterances []int64) {
	inForce := map[string][]*Correction{} // by recording
	for _, id := range utterances {
		original := c.original(id)
		if _, known := inForce[original.Recording]; !known {
			inForce[original.Recording] = c.corrections(`recording IN ('', ?) AND NOT undone`, original.Recording)
		}
		wasCorrected, isCorrected := c.get(`SELECT 1 FROM originals WHERE utterance = ?`, with(id), new(int)), false
		d := c.draftOf(original)
		if c.err != nil {
			return
		}
		c.forgetOriginal(id)
		for _, k := range inForce[original.Recording] {
			spans := d.placesOf(k)
			if len(spans) == 0 || k.isPlaced() && c.get(`SELECT 1 FROM corrected WHERE correction = ?`, with(k.ID), new(int)) {
				continue
			}
			d.apply(k, spans)
			c.exec(`INSERT INTO corrected VALUES (?, ?, ?)`, id, k.ID, len(spans))
			isCorrected = true
		}
		if isCorrected {
			c.keepOriginal(id, original)
			c.rewrite(id, d.finish())
		} else if wasCorrected {
			c.rewrite(id, original)
		}
	}
}

// rewrite changes an utterance in its row, so that a search that is being paged through keeps its place.
func (c *change) rewrite(id int64, e *Entry) {
	old := c.current(id)
	if !slices.EqualFunc(old.mentions, e.mentions, mention.equals) {
		c.removeMentions(id)
		c.insertMentions(id, e.mentions)
	}
	var place int64
	c.get(`UPDATE utterances SET speaker = ?, lattice = ?, text = ?, times = ?, marks = ? WHERE id = ? RETURNING place`,
		with(e.speaker, []byte(e.lattice), e.text, e.times, e.marks, id), &place)
	if old.lattice != e.lattice {
		c.terms = append(c.terms, termChange{place, old.lattice, true}, termChange{place, e.lattice, false})
	}
	if old.text != e.text || old.times != e.times {
		recording := c.recording(e.Recording)
		c.removeSounds(id)
		c.storeSounds(id, e.ID, e.lattice, recording)
		c.exec(`UPDATE recordings SET settled = false WHERE id = ?`, recording.id)
	}
}
