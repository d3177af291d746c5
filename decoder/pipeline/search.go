package pipeline

import (
	"cmp"
	"slices"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/confidence"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// searched is what the search of one lattice leaves for the later stages.
type searched struct {
	input   *lattice.Lattice
	options decoder.Options
	joint   bool     // the entity model took part
	fit     *float64 // see measureFit
	judge   *confidence.Judge
	// arcs is nil unless the SVM has scored them. The result is then in their lattice, and not in the input.
	arcs      *confidence.Arcs
	result    decoder.Result
	rescoring confidence.Rescoring
	// unscored is the arcs of a judge that has yet to learn from them.
	unscored *confidence.Arcs
	// posteriors are those of the first search, by the input's links, if a later stage needs them.
	posteriors []float64
	// goodness is the probability that the utterance is good, where Hazen's method gave the confidences.
	goodness *float64
	// A combined model notes the first search's entities, and the words that it chose if it tries others.
	candidates []decoder.Candidate
	byName     map[[2]string][]decoder.Candidate
	positions  []float64
	chosen     map[placedWord]bool
	lacked     string
}

// heard reports whether the joint search chose among a recogniser's paths.
func (s *searched) heard() bool { return s.joint && !s.input.Transcript }

// Under this weight the search's posteriors of entities are so flat that none would pass a threshold.
const faintEntityWeight = 0.35

// weighedEntities reports whether the search's entities can be trusted. If not, its words are tagged as text is.
func (p *Pipeline) weighedEntities(s *searched) bool {
	given := p.config.EntityWeight
	return s.heard() && (given == nil || *given >= min(faintEntityWeight, p.tuned(s.input).EntityWeight))
}

// search chooses the words.
func (p *Pipeline) search(l *lattice.Lattice, flags lattice.Settings) (*searched, error) {
	s := &searched{input: l, judge: p.judgeOf(l)}
	onePath := len(l.Links) == l.NumNodes()-1
	s.joint = p.config.Model != nil && !p.config.OneBest && (!l.Transcript || !onePath)
	needed := p.config.KeepSearch || p.config.Names.bySound() || p.config.Rejection.on() || p.method() == Hazen // the links' posteriors
	s.options = decoder.Options{Beam: p.config.Beam, Posteriors: needed || !p.config.SkipConfidence || p.config.Model != nil}
	d := p.words
	if s.options.Weights = p.wordWeights(l, 1, flags, lattice.Settings{}); s.joint {
		d, s.options.Weights = p.joint, p.jointWeights(l, 1, flags)
	}
	var err error
	if s.result, err = d.Decode(l, s.options); err == nil && s.heard() {
		if p.measureFit(s); p.isUnfamiliar(s) {
			s.options.Weights = p.jointWeights(l, unfamiliarShare, flags)
			err = s.again(d, l, s.options)
		}
	}
	if needed {
		s.posteriors = slices.Clone(s.result.Posteriors)
	}
	if err != nil || !s.heard() {
		return s, err
	}
	if p.combined() {
		s.noteCandidates(d)
	}
	if s.judge == noJudge {
		return s, nil
	}
	return s, p.rescoreArcs(s)
}

// rescoreArcs scores the arcs that survive the first search, and searches them again with those scores.
func (p *Pipeline) rescoreArcs(s *searched) error {
	s.rescoring = s.judge.Rescoring
	s.rescoring.Weight = *cmp.Or(p.config.ArcWeight, &s.rescoring.Weight)
	if s.rescoring.Weight == 0 && p.method() != SVM {
		return nil
	}
	if given := p.config.EntityWeight; given != nil && *given < unfamiliarShare*p.tuned(s.input).EntityWeight {
		s.lacked = "searches with a higher entity weight"
		return nil
	}
	conditions := confidence.ConditionsOf(s.input, p.config.LM != nil)
	if s.judge.Arcs == nil {
		if s.lacked = "lattices of another kind"; conditions.Times && p.config.KeepSearch {
			s.unscored = confidence.NewArcs(s.input, s.result.Path, p.joint, &p.explainer)
		}
		return nil
	}
	if s.lacked = s.judge.Arcs.Lacks(conditions); s.lacked != "" {
		return nil
	}
	s.arcs = confidence.NewArcs(s.input, s.result.Path, p.joint, &p.explainer)
	s.judge.Arcs.Score(s.arcs)
	if s.rescoring.Weight == 0 {
		s.result = s.arcs.Adopt(s.result)
		return nil
	}
	options := s.options
	options.Posteriors = p.config.Model.tagger() == nil // they serve only the joint search's own entities
	return s.again(p.joint, s.arcs.Rescored(s.rescoring, s.options.LMScale), options)
}

// again replaces the result with that of another search, and counts the work of both.
func (s *searched) again(d *decoder.Decoder, l *lattice.Lattice, options decoder.Options) (err error) {
	work := s.result.Work
	s.result, err = d.Decode(l, options)
	work.Tokens, work.Lookups = work.Tokens+s.result.Work.Tokens, work.Lookups+s.result.Work.Lookups
	s.result.Work = work
	return err
}

// lattice returns the one that the result is in.
func (s *searched) lattice() *lattice.Lattice {
	if s.arcs != nil {
		return s.arcs.Lattice
	}
	return s.input
}

// origin returns the input's index of a link of the result.
func (s *searched) origin(link int32) int32 {
	if s.arcs != nil {
		return s.arcs.Origins[link]
	}
	return link
}

func (s *searched) utterance() *Utterance {
	u := NewUtterance(s.lattice(), s.result)
	for i := range u.Words {
		if word := &u.Words[i]; s.arcs != nil {
			// The second search's own posteriors are too sharp to rank words by.
			word.Link, word.Confidence = s.arcs.Origins[word.Link], s.arcs.Posterior(word.Link)
		}
	}
	return u
}

// keep returns the result in terms of the input, in memory of its own.
func (s *searched) keep(words *lm.Model) *Search {
	hazen := s.forHazen(words)
	kept := &Search{Lattice: s.input, Path: hazen.Path, Posteriors: s.posteriors, Scales: s.options.Scales}
	private.Of(kept).Evidence = confidence.Evidence{Fit: s.fit, Arcs: cmp.Or(s.arcs, s.unscored), Search: hazen}
	return kept
}

// path returns the result's path in the input.
func (s *searched) path() lattice.Path {
	path := make(lattice.Path, len(s.result.Path))
	for i, link := range s.result.Path {
		path[i] = s.origin(link)
	}
	return path
}

func (s *searched) forHazen(words *lm.Model) confidence.HazenSearch {
	return confidence.HazenSearch{Lattice: s.input, Path: s.path(), Posteriors: s.posteriors, LMScale: s.options.LMScale, LM: words}
}
