package lattice

import (
	"cmp"
	"math"
	"slices"
)

// Settings are the scale and penalties that a flag, a lattice or a model may state. Nil is unstated.
// Penalties have HTK's sign and unit: they are added to the acoustic score, so a negative one means fewer words.
type Settings struct {
	LMScale, WordPenalty, SilencePenalty *float64
}

// Or fills what s leaves unstated from other.
func (s Settings) Or(other Settings) Settings {
	return Settings{
		LMScale:        cmp.Or(s.LMScale, other.LMScale),
		WordPenalty:    cmp.Or(s.WordPenalty, other.WordPenalty),
		SilencePenalty: cmp.Or(s.SilencePenalty, other.SilencePenalty),
	}
}

// Scales turn a link into one score, in LM units: (acoustic score + penalty) ÷ LMScale + OwnLM × its own LM score.
type Scales struct {
	LMScale        float64 // above zero
	WordPenalty    float64
	SilencePenalty float64 // for each filler
	OwnLM          float64
}

const defaultLMScale = 10

// Override returns the stated settings, with a caller's flags in their place.
func (h *Header) Override(flags Settings) Settings {
	if h.SilenceIsWord && flags.SilencePenalty == nil {
		flags.SilencePenalty = flags.WordPenalty
	}
	return flags.Or(h.Stated)
}

// Scales returns the scales for a lattice's own scores. The caller's flags win, then what the lattice states,
// then the tuned values, then the producer's default. An LM scale of zero switches the LM off.
func (h *Header) Scales(flags, tuned Settings) Scales {
	producer := Settings{new(cmp.Or(h.ProducerLMScale, defaultLMScale)), new(0.0), new(0.0)}
	chosen := h.Override(flags).Or(tuned).Or(producer)
	scales := Scales{*chosen.LMScale, *chosen.WordPenalty, *chosen.SilencePenalty, 1}
	if scales.LMScale == 0 {
		scales.LMScale, scales.OwnLM = 1, 0
	}
	return scales
}

// ScalesForNewLM is Scales where another LM takes part. What the lattice states then counts only if it suits any LM:
// a scale of zero switches off its own, and one of 1 may only mean that its own scores are scaled already.
func (h *Header) ScalesForNewLM(flags, tuned Settings) Scales {
	stated := *h
	if scale := h.Stated.LMScale; scale != nil && (*scale == 0 || h.LMIsScaled && *scale == 1) {
		stated.Stated.LMScale = nil
	}
	scales := stated.Scales(flags, tuned)
	if h.LMIsScaled {
		scales.OwnLM /= scales.LMScale
	}
	return scales
}

// An LMSource says where a lattice's own LM scores come from.
type LMSource uint8

// The sources of LM scores.
const (
	NoLM        LMSource = iota
	EstimatedLM          // worked back from the posteriors, and rough
	StatedLM
)

// OwnLM returns the source of the lattice's own LM scores.
func (h *Header) OwnLM() LMSource {
	switch {
	case h.HasLM && h.LMIsEstimate:
		return EstimatedLM
	case h.HasLM:
		return StatedLM
	case h.HasPosteriors && !h.Transcript:
		return EstimatedLM
	}
	return NoLM
}

// Scores returns the score of each link, in the memory of reuse.
func (l *Lattice) Scores(scales Scales, reuse []float64) []float64 {
	scores := slices.Grow(reuse[:0], len(l.Links))[:len(l.Links)]
	var penalties [SentenceEnd + 1]float64
	penalties[Word], penalties[Filler] = scales.WordPenalty, scales.SilencePenalty
	acousticWeight, links, kinds := 1/scales.LMScale, l.Links, l.Kinds
	for i := range links {
		scores[i] = (float64(links[i].Acoustic) + penalties[kinds[links[i].Word]]) * acousticWeight
	}
	l.AddOwnLM(scores, scales.OwnLM)
	return scores
}

// AddOwnLM adds weight × each link's own LM score to scores.
func (l *Lattice) AddOwnLM(scores []float64, weight float64) {
	switch {
	case weight == 0:
	case l.HasLM:
		for i, link := range l.Links {
			scores[i] += weight * float64(link.LM)
		}
	case l.OwnLM() == EstimatedLM:
		l.estimateLM(nil, func(link int32, estimate float64) { scores[link] += weight * estimate })
	}
}

// estimateLM takes the acoustic part out of each link's share of its node's posterior. What is left sums,
// along any path, to the LM score that made the posteriors, plus one constant. Unless wanted is nil, it picks the links.
func (l *Lattice) estimateLM(wanted []bool, take func(link int32, estimate float64)) {
	const floor = 1e-30 // a posterior printed as 0 is small, not impossible
	acousticWeight := 1 / cmp.Or(l.PosteriorScale, l.Scales(Settings{}, Settings{}).LMScale)
	for node := range l.End() {
		first, total := l.First[node], 0.0
		if wanted != nil && !slices.Contains(wanted[first:l.First[node+1]], true) {
			continue
		}
		for _, link := range l.Leaving(node) {
			total += max(float64(link.Posterior), floor)
		}
		for i, link := range l.Leaving(node) {
			if wanted == nil || wanted[int(first)+i] {
				take(first+int32(i), math.Log(max(float64(link.Posterior), floor)/total)-float64(link.Acoustic)*acousticWeight)
			}
		}
	}
}
