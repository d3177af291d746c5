package pipeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/tagger"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lm"
)

// tag finds the entities among words that are already chosen. The models see the words in spoken form,
// and the entities come back in the user's spelling.
func (p *Pipeline) tag(u *Utterance, l *lattice.Lattice) error {
	if p.config.Model == nil && p.config.LM == nil {
		return nil
	}
	tokens := spoken.Normalise(u.Texts(), p.knows)
	words := make([]string, len(tokens))
	for i, token := range tokens {
		words[i] = token.Text
	}
	sentence, err := text.Sentence(u.ID, words)
	if err != nil {
		return err
	}
	weights := decoder.Weights{Scales: lattice.Scales{LMScale: 1}, EntityLM: 1}
	threshold := 0.0
	if p.config.Model != nil {
		threshold = p.config.Model.Tuning.TextThreshold
		weights.EntityBias = *cmp.Or(p.config.EntityBias, &p.config.Model.Tuning.TextBias)
	}
	result, err := p.search(p.joint, sentence, decoder.Options{Weights: weights, Beam: max(p.config.Beam, taggingBeam)}, threshold)
	if err != nil {
		return err
	}
	recased := u.Stats.Recased
	u.Stats.Work.Add(result.Work)
	u.Stats.countWords(result.Words)
	u.Stats.Recased = min(max(recased, u.Stats.Recased), u.Stats.Words)
	if p.config.Model != nil && p.config.Model.Tagger != nil {
		p.runTagger(u, l, tokens, words)
		return nil
	}
	for _, entity := range result.Entities {
		first, last := tokens[result.Words[entity.Start].Link].Source, tokens[result.Words[entity.End-1].Link].Source
		p.addWrittenEntity(u, entity, first, last)
	}
	return nil
}

func (p *Pipeline) runTagger(u *Utterance, l *lattice.Lattice, tokens []spoken.Token, words []string) {
	text := tagger.Text{Words: words, Written: make([]string, len(words)), Confidences: make([]float64, len(words))}
	for i, token := range tokens {
		text.Written[i], text.Confidences[i] = u.Words[token.Source].Text, u.Words[token.Source].Confidence
	}
	bias, threshold := p.config.Model.Tuning.TextBias, p.config.Model.Tuning.TextThreshold
	if !l.Transcript {
		bias, threshold = p.tuned(l).EntityBias, p.tuned(l).EntityThreshold
	}
	for _, found := range p.config.Model.Tagger.Tag(text, *cmp.Or(p.config.EntityBias, &bias)) {
		entity := decoder.Entity{Type: found.Type, Confidence: found.Confidence}
		p.addWrittenEntity(u, entity, tokens[found.Start].Source, tokens[found.End-1].Source)
	}
	threshold = *cmp.Or(p.config.EntityThreshold, &threshold)
	u.Entities = slices.DeleteFunc(u.Entities, func(entity Entity) bool { return entity.Confidence < threshold })
}

// taggingBeam is wide because the entity model has its full weight, and one path costs little.
const taggingBeam = 20

func (p *Pipeline) knows(word string) bool {
	if p.config.Model != nil {
		return p.config.Model.Entities.Knows(word)
	}
	_, match := p.config.LM.Lookup(word)
	return match != lm.Unknown
}

func (p *Pipeline) addWrittenEntity(u *Utterance, entity decoder.Entity, first, last int) {
	// One written word can hold two entities, as "Israeli-Palestinian" does. The first keeps it.
	if len(u.Entities) > 0 {
		if first = max(first, u.Entities[len(u.Entities)-1].Last+1); first > last {
			return
		}
	}
	least := 1.0
	for _, word := range u.Words[first : last+1] {
		least = min(least, word.Confidence)
	}
	u.addEntity(entity.Type, first, last, least*entity.Confidence)
	added := &u.Entities[len(u.Entities)-1]
	if word := u.Words[first].Text; !p.knows(word) {
		before, _, _ := spoken.Trim(word)
		added.Text = strings.TrimPrefix(added.Text, before)
	}
	if word := u.Words[last].Text; !p.knows(word) {
		_, _, after := spoken.Trim(word)
		added.Text = strings.TrimSuffix(added.Text, after)
	}
}
