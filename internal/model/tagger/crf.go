package tagger

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"sync"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/ml/crf"
	"github.com/lattent/lattent/lm"
)

// A CRF is the entity tagger of Béchet and Charton (2010): an HMM gives each word a part of speech or a type of name,
// and a conditional random field finds the entities from those and the words. It is safe for concurrent use.
//
// A corpus with letter case or punctuation gives two of each, as in the paper: one for text that is written likewise,
// and one, trained on the corpus in spoken form, for a recogniser's output.
type CRF struct {
	facts           crfFacts
	spoken, written *reader // one may be nil
}

type crfFacts struct {
	Types   scheme  `json:"types"`
	Writing writing `json:"writing"`
}

// A reader tags text of one form.
type reader struct {
	*knowledge
	model *crf.Model
	view  view
}

// A workspace is the working memory for one text.
type workspace struct {
	featuriser
	trellis crf.Trellis
	words   int
	sources []int // the word of the text that each of the trellis's came from, or nil if they are the same
}

var deskPool = sync.Pool{New: func() any { return new(workspace) }}

// score fills a workspace with the scores of a text's labels.
func (c *CRF) score(d *workspace, text Text, bias float64) *reader {
	r := c.written
	d.sources = nil
	if c.spoken != nil && (r == nil || !c.facts.Writing.holdsFor(text)) {
		if c.facts.Writing != (writing{}) {
			text.Words, d.sources = c.facts.Writing.speak(text.Words, isSaid)
		}
		r = c.spoken
	}
	d.words = len(text.Words)
	r.model.Score(d.describe(r.knowledge, text, r.view), &d.trellis)
	for i := 0; i < d.words && bias != 0; i++ {
		c.facts.Types.favour(d.trellis.Scores(i), bias)
	}
	return r
}

// inText returns an entity of the trellis as one of the text.
func (d *workspace) inText(entity lm.Entity) lm.Entity {
	if d.sources != nil {
		entity.Start, entity.End = d.sources[entity.Start], d.sources[entity.End-1]+1
	}
	return entity
}

// Spans returns every entity whose marginal probability is at least least, overlapping or not, in the order of their
// starts. The bias is added to the score of each entity. Nothing under one in a million is returned.
func (c *CRF) Spans(text Text, bias, least float64) []Entity {
	d := deskPool.Get().(*workspace)
	defer deskPool.Put(d)
	c.score(d, text, bias)
	d.trellis.Sum()
	spans := c.facts.Types.spans(&d.trellis, d.words, max(least, 1e-6))
	for i := range spans {
		spans[i].Entity = d.inText(spans[i].Entity)
	}
	return spans
}

// likelyEnough is about half of a good F1, which is the threshold that makes the expected F1 highest.
const likelyEnough = 0.4

// Tag chooses entities by their marginal probabilities, which gives a higher F1 than BestPath.
func (c *CRF) Tag(text Text, bias float64) []Entity { return apart(c.Spans(text, bias, likelyEnough)) }

// BestPath returns the entities of the likeliest labels.
func (c *CRF) BestPath(text Text, bias float64) []lm.Entity {
	d := deskPool.Get().(*workspace)
	defer deskPool.Put(d)
	r := c.score(d, text, bias)
	scores := make([]float32, 0, d.words*c.facts.Types.size())
	for i := range d.words {
		scores = append(scores, d.trellis.Scores(i)...)
	}
	var entities []lm.Entity
	for _, entity := range c.facts.Types.entities(c.facts.Types.viterbi(scores, r.model.Transitions())) {
		entity = d.inText(entity)
		if len(entities) == 0 || entities[len(entities)-1].End <= entity.Start {
			entities = append(entities, entity)
		}
	}
	return entities
}

// Types returns the types of entity, in the order of their names.
func (c *CRF) Types() []string { return slices.Clone(c.facts.Types) }

const crfSection, spokenSections, writtenSections = "crf/facts", "crf/spoken", "crf/written"

// Store adds the tagger to the sections of a file.
func (c *CRF) Store(sections fst.Sections) (err error) {
	for prefix, r := range map[string]*reader{spokenSections: c.spoken, writtenSections: c.written} {
		if r != nil {
			r.store(sections, prefix)
			r.model.Store(sections, prefix)
		}
	}
	sections[crfSection], err = json.Marshal(c.facts)
	return err
}

// viewCRF reads in place what Store wrote.
func viewCRF(sections fst.Sections) (*CRF, error) {
	c, damaged := &CRF{}, errors.New("the CRF is damaged")
	if json.Unmarshal(sections[crfSection], &c.facts) != nil {
		return nil, damaged
	}
	for prefix, r := range map[string]**reader{spokenSections: &c.spoken, writtenSections: &c.written} {
		if sections[prefix+"/list"] == nil {
			continue
		}
		k, fault := viewKnowledge(sections, prefix)
		model, err := crf.View(sections, prefix)
		if err = cmp.Or(fault, err); err != nil {
			return nil, err
		}
		if model.Labels() != c.facts.Types.size() {
			return nil, damaged
		}
		*r = &reader{k, model, view{written: prefix == writtenSections}}
	}
	if c.spoken == nil && c.written == nil {
		return nil, damaged
	}
	return c, nil
}
