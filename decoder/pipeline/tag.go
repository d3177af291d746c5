package pipeline

import (
	"cmp"
	"strings"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/spoken"
	"github.com/lattent/lattent/internal/tagger"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/text"
	"github.com/lattent/lattent/lm"
)

// tag finds the entities among words that are already chosen. The models see the words in spoken form,
// and the entities come back in the user's spelling.
func (p *Pipeline) tag(u *Utterance, s *searched) error {
	if p.config.Model == nil && p.config.LM == nil {
		return nil
	}
	tokens := spoken.Normalise(u.Texts(), p.knows)
	if p.config.Model != nil {
		tokens = spoken.WithoutInterjections(u.Texts(), tokens, p.knows)
	}
	words := make([]string, len(tokens))
	for i, token := range tokens {
		words[i] = token.Text
	}
	sentence, err := text.Sentence(u.ID, words)
	if err != nil {
		return err
	}
	result, err := p.joint.Decode(sentence, p.taggingOptions())
	if err != nil {
		return err
	}
	recased := u.Stats.Recased
	u.Stats.Work.Add(result.Work)
	u.Stats.countWords(result.Words)
	u.Stats.Recased = min(max(recased, u.Stats.Recased), u.Stats.Words)
	if p.config.Model != nil && p.config.Model.tagger() != nil {
		p.runTagger(u, s, tokens, words, result)
		return nil
	}
	for _, entity := range result.Entities {
		first, last := tokens[result.Words[entity.Start].Link].Source, tokens[result.Words[entity.End-1].Link].Source
		p.addWrittenEntity(u, entity.Type, first, last, votes{joint: entity.Confidence})
	}
	return nil
}

func (p *Pipeline) taggingOptions() decoder.Options {
	// The beam is wide because the entity model has its full weight, and one path costs little.
	const beam = 20
	options := decoder.Options{Beam: max(p.config.Beam, beam), Posteriors: p.config.Model != nil}
	options.Weights = decoder.Weights{Scales: lattice.Scales{LMScale: 1}, EntityLM: 1}
	if p.config.Model != nil {
		options.EntityBias = *cmp.Or(p.config.EntityBias, &p.config.Model.Tuning.TextBias)
	}
	return options
}

func (p *Pipeline) runTagger(u *Utterance, s *searched, tokens []spoken.Token, words []string, joint decoder.Result) {
	text := tagger.Text{Words: words, Written: make([]string, len(words)), Confidences: make([]float64, len(words))}
	for i, token := range tokens {
		text.Written[i], text.Confidences[i] = u.Words[token.Source].Text, u.Words[token.Source].Confidence
	}
	if p.combined() {
		p.vote(u, s, tokens, text, joint)
		return
	}
	bias := p.taggingOptions().EntityBias
	if s.heard() {
		bias = s.options.EntityBias
	}
	for _, found := range p.config.Model.tagger().Tag(text, bias) {
		p.addWrittenEntity(u, found.Type, tokens[found.Start].Source, tokens[found.End-1].Source, votes{tagged: found.Confidence})
	}
}

func (p *Pipeline) knows(word string) bool {
	if p.config.Model != nil {
		return p.config.Model.Entities.Knows(word)
	}
	_, match := p.config.LM.Lookup(word)
	return match != lm.Unknown
}

func (p *Pipeline) addWrittenEntity(u *Utterance, entityType string, first, last int, v votes) {
	// One written word can hold two entities, as "Israeli-Palestinian" does. The first keeps it.
	if len(u.Entities) > 0 {
		if first = max(first, u.Entities[len(u.Entities)-1].Last+1); first > last {
			return
		}
	}
	p.addTrimmedEntity(u, entityType, first, last, v)
}

// addTrimmedEntity leaves the outer punctuation out of the entity's text.
func (p *Pipeline) addTrimmedEntity(u *Utterance, entityType string, first, last int, v votes) {
	u.addEntity(entityType, first, last, v)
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
