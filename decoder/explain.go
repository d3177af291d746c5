package decoder

import "github.com/lattent/lattent/lm"

// A LinkReport is what a search learned about one link.
type LinkReport struct {
	// Posterior is as in Result. Flat is the same under flattened scores, and InEntity the part of Flat in which
	// the link's word is within an entity.
	Posterior, Flat, InEntity float32
	// The word's unweighted score in each model, after its likeliest history, and how long a history each matched.
	WordLM, EntityLM       float32
	WordDepth, EntityDepth int8
	// WordUnigram and EntityUnigram are its scores with no history.
	WordUnigram, EntityUnigram float32
}

// An Explainer reports on searches, and keeps its memory from one to the next. The zero value is ready to use.
type Explainer struct {
	flat      posteriors
	reports   []LinkReport
	likeliest []likelyStep // of each link
}

// Explain reports on each link of a decoder's last search, which must have been asked for posteriors. It multiplies
// that search's scores by flatness, so it can be called only once for each. The scores of a link whose Flat is under
// least are left at zero. The result is valid until the next call.
func (x *Explainer) Explain(decoder *Decoder, flatness, least float64) []LinkReport {
	d := &decoder.search
	for i := range d.tokens {
		d.tokens[i].score *= flatness
	}
	for i := range d.steps {
		d.steps[i].weight *= float32(flatness)
	}
	x.flat.sumForward(&d.arena)
	x.flat.shareBackward(&d.arena)
	x.reports, x.likeliest = resize(x.reports, len(d.lattice.Links)), resize(x.likeliest, len(d.lattice.Links))
	for link, posterior := range d.posteriors.links {
		x.reports[link], x.likeliest[link].posterior = LinkReport{Posterior: float32(posterior)}, 0
	}
	for _, s := range x.flat.likely {
		if s.via < 0 {
			continue
		}
		report := &x.reports[s.via]
		report.Flat += float32(s.posterior)
		if d.lexicon.Entities != nil && d.lexicon.Entities.Type(int(d.tokens[s.from].class)) != "" {
			report.InEntity += float32(s.posterior)
		}
		if s.posterior > x.likeliest[s.via].posterior {
			x.likeliest[s.via] = s
		}
	}
	var scores LinkReport
	var token, word int32
	for link := range x.reports {
		report, crossing := &x.reports[link], &x.likeliest[link]
		if report.Flat == 0 || float64(report.Flat) < least {
			continue
		}
		if crossing.from != token || d.lattice.Links[link].Word != word { // one token mostly crosses several links
			token, word, scores = crossing.from, d.lattice.Links[link].Word, LinkReport{}
			d.reportScores(&scores, *crossing, flatness)
		}
		scores.Posterior, scores.Flat, scores.InEntity = report.Posterior, report.Flat, report.InEntity
		*report = scores
	}
	return x.reports
}

// reportScores takes apart the step by which a token read the word of the link that it then crossed.
func (d *search) reportScores(report *LinkReport, crossing likelyStep, flatness float64) {
	e := &d.lexicon.current[d.lattice.Links[crossing.via].Word]
	if !e.inWords && !e.inEntities {
		return
	}
	after := &d.tokens[crossing.from]
	before := &d.tokens[after.previous]
	report.WordUnigram, report.EntityUnigram = e.wordUnigram, e.entityUnigram
	if e.inWords {
		report.WordLM = d.words.step(before.words, e.reading.Label).weight + e.reading.Score
		report.WordDepth = int8(min(d.words.scorer.Depth(before.words, e.reading.Label), deepest))
	}
	if !e.inEntities {
		return
	}
	report.EntityLM = float32(((after.score-before.score)/flatness - d.WordLM*float64(report.WordLM)) / d.EntityLM)
	class, state := int(after.class), before.inside
	if after.via == opensClass && !d.tagged {
		state = d.classes[class].automaton.Start()
	} else if class == lm.Outside || d.tagged {
		state = before.outside
	}
	report.EntityDepth = int8(min(d.classes[class].automaton.Depth(state, d.lexicon.readings[int(e.readings)+class].Label), deepest))
}

const deepest = 8
