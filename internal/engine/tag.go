package engine

import (
	"cmp"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
)

// A Proposer finds the entities among words that are already chosen. It reads Hypothesis.Spoken.
type Proposer interface {
	// Propose returns each hypothesis with its Candidates, or with Err. The batch is in the order of its recording.
	Propose(batch []Hypothesis) []Hypothesis
}

// propose runs a Proposer on the hypotheses whose rows have that stage.
func propose(p Proposer, batch []Hypothesis, rows []row) []Hypothesis {
	var places []int
	var chosen []Hypothesis
	for i, h := range batch {
		if rows[i].tag && h.Err == nil {
			h.Candidates = nil
			places, chosen = append(places, i), append(chosen, h)
		}
	}
	if len(chosen) > 0 {
		for i, h := range p.Propose(chosen) {
			batch[places[i]] = h
		}
	}
	return batch
}

// oneByOne is a Proposer that needs no context.
type oneByOne stage

func (s oneByOne) Propose(batch []Hypothesis) []Hypothesis {
	proposed := make([]Hypothesis, len(batch))
	for i, h := range batch {
		proposed[i] = h.then(stage(s))
	}
	return proposed
}

// proposer returns that of the model, or nil if there is none.
func (e *Engine) proposer() Proposer {
	model := e.config.Model
	switch {
	case model == nil:
		return nil
	case model.Method == Combined:
		return oneByOne(voting{e.textSearch(), model.Tagger.(spanner), model.Tuning.TextBias}.run)
	case model.network() != nil:
		return oneByOne(networkTagging{model.network(), e.config.textBias()}.run)
	case model.Tagger != nil:
		return oneByOne(tagging{model, e.config.textBias()}.run)
	}
	return oneByOne(e.textSearch().run)
}

func (c *Config) textBias() float64 { return *cmp.Or(c.EntityBias, &c.Model.Tuning.TextBias) }

// A textSearch tags words by the joint model, as a lattice of one path.
type textSearch struct {
	model   *Model
	decoder *decoder.Decoder
	options decoder.Options
}

func (e *Engine) textSearch() textSearch {
	const beam = 20 // wide, because the entity model has its full weight and one path costs little
	c := &e.config
	weights := decoder.Weights{Scales: lattice.Scales{LMScale: 1}, EntityLM: 1, EntityBias: c.textBias()}
	return textSearch{c.Model, e.decoder(c.models()), decoder.Options{Weights: weights, Beam: max(c.Beam, beam), Posteriors: true}}
}

// decode numbers its links as the spoken words are numbered.
func (s textSearch) decode(h *Hypothesis) (decoder.Result, error) {
	sentence, err := text.Sentence(h.ID, h.spokenWords())
	if err != nil {
		return decoder.Result{}, err
	}
	result, err := s.decoder.Decode(sentence, s.options)
	h.Stats.Work.Add(result.Work)
	return result, err
}

func (s textSearch) run(h Hypothesis) (Hypothesis, error) {
	result, err := s.decode(&h)
	for _, found := range result.Entities {
		first, last := h.Spoken[result.Words[found.Start].Link].Source, h.Spoken[result.Words[found.End-1].Link].Source
		h.Candidates = s.model.appendApart(h.Candidates, h.Words, Candidate{Type: found.Type, First: first, Last: last, Joint: found.Confidence})
	}
	return h, err
}

// tagging tags words by the model's tagger alone.
type tagging struct {
	model    *Model
	textBias float64
}

func (s tagging) run(h Hypothesis) (Hypothesis, error) {
	bias := s.textBias
	if h.Search.Joint {
		bias = h.Search.Options.EntityBias
	}
	for _, found := range s.model.Tagger.Tag(h.taggerText(), bias) {
		first, last := h.Spoken[found.Start].Source, h.Spoken[found.End-1].Source
		h.Candidates = s.model.appendApart(h.Candidates, h.Words, Candidate{Type: found.Type, First: first, Last: last, Tagged: found.Confidence})
	}
	return h, nil
}

func (h *Hypothesis) taggerText() tagger.Text {
	text := tagger.Text{Words: h.spokenWords(), Written: make([]string, len(h.Spoken)), Confidences: make([]float64, len(h.Spoken))}
	for i, token := range h.Spoken {
		text.Written[i], text.Confidences[i] = h.Words[token.Source].Text, h.Words[token.Source].Confidence
	}
	return text
}

// appendApart adds a candidate that does not overlap the last. One written word can hold two entities, as
// "Israeli-Palestinian" does, and the first keeps it.
func (m *Model) appendApart(candidates []Candidate, words []Word, next Candidate) []Candidate {
	if len(candidates) > 0 {
		next.First = max(next.First, candidates[len(candidates)-1].Last+1)
	}
	if next.First > next.Last {
		return candidates
	}
	return append(candidates, m.withText(next, words))
}

// withText spells out a candidate, without the punctuation around it.
func (m *Model) withText(c Candidate, words []Word) Candidate {
	c.Text = Join(words[c.First : c.Last+1])
	if word := words[c.First].Text; !m.Entities.Knows(word) {
		before, _, _ := spoken.Trim(word)
		c.Text = strings.TrimPrefix(c.Text, before)
	}
	if word := words[c.Last].Text; !m.Entities.Knows(word) {
		_, _, after := spoken.Trim(word)
		c.Text = strings.TrimSuffix(c.Text, after)
	}
	return c
}
