package pipeline

import (
	"cmp"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lm"
)

// tag finds the entities among words that are already chosen. The models see the words in spoken form,
// and the entities come back in the user's spelling.
func (p *Pipeline) tag(u *Utterance) error {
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
	for _, entity := range result.Entities {
		first, last := tokens[result.Words[entity.Start].Link].Source, tokens[result.Words[entity.End-1].Link].Source
		p.addWrittenEntity(u, entity, first, last)
	}
	return nil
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
