package archive

import (
	"cmp"
	"slices"
	"strings"
)

// A Hit is a moment at which a query was probably said.
type Hit struct {
	Query     string  `json:"query"`
	ID        string  `json:"id"`
	Recording string  `json:"recording"`
	Start     Seconds `json:"start,omitzero"`
	End       Seconds `json:"end,omitzero"`
	Score     float64 `json:"score"`
	// Text is Before, Heard and After. Heard is what the transcript has at that moment, which need not be the query.
	Text   string `json:"text"`
	Before string `json:"before"`
	Heard  string `json:"heard"`
	After  string `json:"after"`
	// Position is the index in the utterance of the first word heard, and Words how many there are.
	Position int `json:"position"`
	Words    int `json:"words"`
	// Type is that of the entity at that moment, if there is one.
	Type  string `json:"type,omitempty"`
	Found string `json:"found"` // in the "transcript", in the "lattice" or by "sound"
	// Alias says that the transcript has the name in other words, and Corrected that a user gave it those words.
	Alias     bool   `json:"alias,omitempty"`
	Corrected bool   `json:"corrected,omitempty"`
	Speaker   string `json:"speaker,omitempty"`
	Term      string `json:"term,omitempty"` // of an expression
	// These say that the transcript's producer gave no time or no confidence for the words that were heard.
	TimeEstimated       bool              `json:"time_estimated,omitempty"`
	ConfidenceEstimated bool              `json:"confidence_estimated,omitempty"`
	Metadata            map[string]string `json:"metadata,omitempty"`
}

// contextWords is how many words a hit shows on each side.
const contextWords = 8

// describeAll reads each utterance once, however many hits it has.
func (f *finder) describeAll(some []ranked) []Hit {
	hits, byUtterance := make([]Hit, len(some)), map[int64][]int{}
	for i, r := range some {
		byUtterance[r.id] = append(byUtterance[r.id], i)
	}
	for id, ranks := range byUtterance {
		e := f.entry(id)
		words, err := e.words()
		if !f.ok(err) || !f.ok(f.graph.decode(e.lattice)) {
			break
		}
		for _, i := range ranks {
			hits[i] = f.describe(some[i], e, words)
		}
	}
	return hits
}

// describe is for a match in the finder's graph.
func (f *finder) describe(r ranked, e *Entry, words []Word) Hit {
	first, end := f.graph.wordsAt(r.match)
	if f.Mentions {
		first, end = int(r.start), int(r.end)+1
		r.start, r.end = f.graph.span(first, end-first)
	}
	if first < 0 || first > end || end > len(words) {
		f.ok(errDamaged)
		return Hit{}
	}
	h := Hit{
		Query: f.Text, ID: e.ID, Recording: e.Recording, Start: e.start, End: e.end, Score: r.level.probability(),
		Position: first, Words: end - first, Type: f.graph.typeAt(r.match), Found: "lattice",
	}
	if f.graph.timed {
		h.Start, h.End = after(e.Origin, float64(r.start)), after(e.Origin, float64(r.end))
	} else if first < end {
		h.narrowTimes(words[:first+1], words[end-1:])
	}
	if r.next != 0 {
		rest, heard := f.restOf(r)
		words, end = slices.Concat(words, rest), len(words)+heard
		if last := words[end-1].End; !last.IsZero() {
			h.End = last
		}
	}
	from, to := max(first-contextWords, 0), min(end+contextWords, len(words))
	h.Text, h.Before, h.Heard, h.After = Join(words[from:to]), Join(words[from:first]), Join(words[first:end]), Join(words[end:to])
	h.TimeEstimated = first < end && words[first].TimeEstimated
	h.ConfidenceEstimated = slices.ContainsFunc(words[first:end], func(w Word) bool { return w.ConfidenceEstimated })
	spoken := Join(slices.DeleteFunc(slices.Clone(words[first:end]), func(w Word) bool { return w.NonSpeech }))
	if heard, whole := keys(spoken), wholeKeys(spoken); slices.ContainsFunc(cmp.Or(r.term, f).phrases, func(p phrase) bool { return p.isIn(heard) || p.isIn(whole) }) {
		h.Found = "transcript"
	} else if r.bySound {
		h.Found = "sound"
	} else if r.byAlias {
		h.Found, h.Alias = "transcript", nameKey(spellingOf(h.Heard)) != nameKey(f.Text)
	}
	if r.term != nil {
		h.Term = r.term.Text
	}
	h.Speaker, h.Corrected = e.speaker, slices.ContainsFunc(words[first:end], func(w Word) bool { return w.Corrected })
	if f.metadata[r.recording] == nil {
		f.metadata[r.recording] = f.metadataOf(r.recording)
	}
	h.Metadata = f.metadata[r.recording]
	return h
}

// narrowTimes takes the nearest times that are known, which for Whisper's default output are those of a segment.
// The words run up to the first that was heard, and from the last.
func (h *Hit) narrowTimes(upTo, from []Word) {
	for _, word := range upTo {
		if !word.Start.IsZero() {
			h.Start = word.Start
		}
	}
	if !from[0].End.IsZero() {
		h.End = from[0].End
	} else if next := slices.IndexFunc(from[1:], func(word Word) bool { return !word.Start.IsZero() }); next >= 0 {
		h.End = from[1+next].Start
	}
}

// restOf returns the words of the utterance in which a match ends, and how many of them it covers.
func (f *finder) restOf(r ranked) ([]Word, int) {
	var g graph
	e := f.entry(r.next)
	words, err := e.words()
	if !f.ok(err) || !f.ok(g.decode(e.lattice)) {
		return nil, 0
	}
	_, end := g.wordsAt(r.rest)
	return words, min(end, len(words))
}

// Join gives the text of some words.
func Join(words []Word) string {
	var text strings.Builder
	for i, word := range words {
		if i > 0 && !word.Joined {
			text.WriteByte(' ')
		}
		text.WriteString(word.Text)
	}
	return text.String()
}

// Gaps returns what stands in Text before and after Heard: a space, or nothing in a script without spaces.
func (h *Hit) Gaps() (before, after string) {
	rest := strings.TrimSuffix(strings.TrimPrefix(h.Text, h.Before), h.After)
	before, after, _ = strings.Cut(rest, h.Heard)
	if h.Heard == "" {
		return rest, rest
	}
	return before, after
}
