package archive

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/lattice"
)

// correctedMark is the bit of utterances.marks, above those of lattice.Marks, for a word that a user gave.
const correctedMark lattice.Marks = 1 << 5

// A draft is an utterance while it is corrected.
type draft struct {
	Entry
	words    []draftWord
	graph    graph
	from, to float64 // the times between which its words lie, as far as they are known
	// nameOf returns a mention of the recording that has some words, if there is one.
	nameOf func(text string) (mention, bool)
}

type draftWord struct {
	Word
	keys []string
}

func (c *change) draftOf(e *Entry) *draft {
	d := &draft{Entry: *e, from: math.Inf(1), to: math.Inf(-1)}
	d.mentions = slices.Clone(e.mentions)
	words, err := e.words()
	if !c.ok(err) || !c.ok(d.graph.decode(e.lattice)) {
		return d
	}
	times := []Seconds{e.start, e.end}
	for _, word := range words {
		d.words, times = append(d.words, draftWord{word, keys(word.Text)}), append(times, word.Start, word.End)
	}
	for _, time := range slices.DeleteFunc(times, Seconds.IsZero) {
		d.from, d.to = min(d.from, float64(time)), max(d.to, float64(time))
	}
	if slices.ContainsFunc(d.mentions, func(m mention) bool { return m.first < 0 || m.last < m.first || m.last >= len(words) }) {
		c.ok(errDamaged)
	}
	d.nameOf = func(text string) (m mention, ok bool) {
		ok = c.get(`SELECT n.text, type, coalesce(wikidata, '') FROM mentions m JOIN names n ON n.id = m.name
			WHERE utterance IN (SELECT id FROM utterances WHERE recording = (SELECT id FROM recordings WHERE name = ?) AND id NOT IN (SELECT utterance FROM originals))
			AND m.text = ? COLLATE NOCASE GROUP BY 1, 2, 3 ORDER BY count(*) DESC, 1, 2, 3`, with(e.Recording, text), &m.name, &m.entityType, &m.wikidata)
		return m, ok
	}
	return d
}

// apply makes a correction at some spans, which are in order.
func (d *draft) apply(k *Correction, spans []span) {
	for _, s := range slices.Backward(spans) {
		switch k.Kind {
		case OfSpeaker:
			d.speaker = k.To
		case OfName:
			d.rename(k, s)
		default:
			d.replace(k, s)
		}
	}
	d.graph.setEntities(withoutDropped(slices.Clone(d.mentions)))
}

func (d *draft) rename(k *Correction, s span) {
	at := slices.IndexFunc(d.mentions, func(m mention) bool { return m.first == s.first })
	m := &d.mentions[at]
	if k.Remove {
		d.mentions = slices.Delete(d.mentions, at, at+1)
		return
	}
	if k.To != "" && (k.Wikidata != "" || k.Spelling != "" || k.Recording != "") { // a mention that is split off is someone else
		m.wikidata = k.Wikidata
	}
	m.name, m.entityType = cmp.Or(k.To, m.name), cmp.Or(k.Type, m.entityType)
}

// replace puts a correction's words in the place of a span, and shares its time among them.
func (d *draft) replace(k *Correction, s span) {
	first, last := d.words[s.first], d.words[s.last]
	texts := strings.Fields(k.To)
	if k.To == "" && !k.Remove { // it only makes them a name
		d.mark(k.Type, s)
		return
	}
	if len(texts) > 0 {
		texts[0], texts[len(texts)-1] = withMarks(k, texts, first.Text, last)
	}
	words := make([]draftWord, len(texts))
	for i, text := range texts {
		word := Word{Text: text, Start: first.Start, End: last.End, Confidence: 1, Corrected: true, Joined: i == 0 && first.Joined, TimeEstimated: first.TimeEstimated}
		length := float64(last.End-first.Start) / float64(len(texts))
		switch {
		case len(texts) == s.last-s.first+1:
			word.Start, word.End = d.words[s.first+i].Start, d.words[s.first+i].End
		case !math.IsNaN(length):
			word.Start, word.End = first.Start+Seconds(float64(i)*length), first.Start+Seconds(float64(i+1)*length)
			word.TimeEstimated = word.TimeEstimated || len(texts) > 1
		}
		words[i] = draftWord{word, keys(text)}
	}
	d.graph.replace(s, words)
	d.words = slices.Replace(d.words, s.first, s.last+1, words...)
	d.moveMentions(k, s, len(words))
	if k.Type != "" {
		d.mark(k.Type, span{s.first, s.first + len(words) - 1})
	}
}

// withMarks returns the first and last new words, with any punctuation and possessive that the user did not mention.
func withMarks(k *Correction, texts []string, first string, last draftWord) (string, string) {
	texts = slices.Clone(texts)
	before, _, _ := splitPunctuation(first)
	_, core, after := splitPunctuation(last.Text)
	heardBefore, _, heardAfter := splitPunctuation(k.Heard)
	newBefore, _, newAfter := splitPunctuation(k.To)
	if heardBefore+newBefore == "" {
		texts[0] = before + texts[0]
	}
	end := &texts[len(texts)-1]
	if last.keys[len(last.keys)-1] != k.heardKeys[len(k.heardKeys)-1] {
		*end += core[max(strings.LastIndexAny(core, "'’"), 0):]
	}
	if heardAfter+newAfter == "" && (after != "." || !strings.HasSuffix(*end, ".")) {
		*end += after
	}
	return texts[0], *end
}

// moveMentions follows a span that has become some number of words.
func (d *draft) moveMentions(k *Correction, s span, count int) {
	shift, reached := count-(s.last-s.first+1), -1
	old := d.mentions
	d.mentions = nil
	for _, m := range old {
		switch {
		case m.last < s.first:
		case m.first > s.last:
			m.first, m.last = m.first+shift, m.last+shift
		default:
			isWhole := m.first <= s.first && m.last >= s.last
			if isWhole || shift != 0 { // otherwise each word has taken the place of one
				m.first, m.last = min(m.first, s.first), max(m.last, s.last)+shift
			}
			if m.last < m.first || m.first <= reached || !d.respell(&m, k, isWhole) {
				continue
			}
		}
		d.mentions, reached = append(d.mentions, m), m.last
	}
}

// respell gives a mention the words that are now at its place, and reports whether it is still one.
func (d *draft) respell(m *mention, k *Correction, isWhole bool) bool {
	before, words := *m, d.words[m.first:m.last+1]
	if !isWhole { // of the new words, it is those that it had, or else those with capitals
		own := keys(m.text)
		isOutside := func(w draftWord) bool {
			return w.Corrected && w.Text == strings.ToLower(w.Text) && !slices.ContainsFunc(w.keys, func(key string) bool { return slices.Contains(own, key) })
		}
		for ; len(words) > 0 && isOutside(words[0]); words = words[1:] {
			m.first++
		}
		for ; len(words) > 0 && isOutside(words[len(words)-1]); words = words[:len(words)-1] {
			m.last--
		}
	}
	if len(words) == 0 {
		return false
	}
	m.text = d.textOf(span{m.first, m.last})
	spelling, listed := spellingOf(m.text), before.listedAs()
	known, isKnown := d.nameOf(spelling)
	switch {
	case before.name == "", strings.Contains(" "+listed+" ", " "+spelling+" "):
	case isKnown:
		m.name, m.entityType, m.wikidata = known.name, known.entityType, known.wikidata
	case k.To != "" && strings.Contains(strings.ToLower(" "+listed+" "), strings.ToLower(" "+k.Heard+" ")) && len(strings.ToLower(listed)) == len(listed):
		at := strings.Index(strings.ToLower(" "+listed+" "), strings.ToLower(" "+k.Heard+" "))
		m.name, m.wikidata = listed[:at]+k.To+listed[min(at+len(k.Heard), len(listed)):], ""
	default:
		m.name, m.wikidata = spelling, ""
	}
	return true
}

// mark makes a span a mention, in place of any that it meets.
func (d *draft) mark(entityType string, s span) {
	m := mention{entityType: entityType, text: d.textOf(s), first: s.first, last: s.last, permille: 1000}
	m.name = spellingOf(m.text)
	if known, ok := d.nameOf(m.name); ok && known.entityType == entityType {
		m.name, m.wikidata = known.name, known.wikidata
	}
	d.mentions = append(slices.DeleteFunc(d.mentions, func(other mention) bool { return other.first <= s.last && other.last >= s.first }), m)
	slices.SortFunc(d.mentions, func(a, b mention) int { return a.first - b.first })
}

func (d *draft) textOf(s span) string {
	text := Join(d.plainWords()[s.first : s.last+1])
	_, core, _ := splitPunctuation(text)
	return cmp.Or(core, text)
}

func (d *draft) plainWords() []Word {
	words := make([]Word, len(d.words))
	for i, word := range d.words {
		words[i] = word.Word
	}
	return words
}

// finish returns the entry to store.
func (d *draft) finish() *Entry {
	d.setWords(d.plainWords())
	d.lattice = string(d.graph.encode())
	return &d.Entry
}
