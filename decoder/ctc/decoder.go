package ctc

import (
	"cmp"
	"errors"
	"math"

	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/lattice"
)

// Options say how to search. The zero value suits most recognisers.
//
// A string of words scores the log of the sum over its alignments, plus LMScale × its LM score, plus WordPenalty for
// each word.
type Options struct {
	// LMScale is pyctcdecode's alpha. If it is nil it follows the frames: the surer they are, the lighter the LM.
	LMScale *float64
	// WordPenalty is pyctcdecode's beta. If it is nil it is -1 with an LM of words, and otherwise 0.
	WordPenalty *float64
	// Beam is how far a prefix may fall behind the best and live, as a natural log. Zero means DefaultBeam.
	// The limits on the prefixes and the tokens of a frame grow with it, up to a beam of 48.
	Beam float64
	// FrameShift is the seconds from one frame to the next. Zero means DefaultFrameShift.
	FrameShift float64
	// FirstFrame is the number of the first frame in its recording, for times and for errors.
	FirstFrame int
}

// The defaults of Options.
const (
	DefaultBeam       = 12
	DefaultFrameShift = 0.02
)

// leastScore stands in for a probability of zero in an LM, which would leave some frames with no path.
const leastScore = -100

// weights are Options with nothing left to choose.
type weights struct{ scale, penalty float32 }

// The default weights, which were chosen on held-out data.
const (
	usualScale, usualDoubt    = 0.72, 0.125
	scaleSlope                = 0.25 // against the log of the doubt
	leastScale, greatestScale = 0.4, 1
	usualPenalty              = -1
)

func (m *Model) weigh(o Options, doubt float64) (weights, error) {
	scale := min(max(usualScale+scaleSlope*math.Log(max(doubt, 0)/usualDoubt), leastScale), greatestScale)
	scale = *cmp.Or(o.LMScale, new(math.Round(100*scale)/100))
	penalty := 0.0
	if m.letters != nil && scale > 0 {
		penalty = usualPenalty
	}
	penalty = *cmp.Or(o.WordPenalty, &penalty)
	const largest = 1e6
	if !(scale >= 0 && scale <= largest && math.Abs(penalty) <= largest && o.FrameShift >= 0) {
		return weights{}, errors.New("the LM scale, the word penalty or the frame shift is out of range")
	}
	return weights{float32(scale), float32(penalty)}, nil
}

// A Decoder searches one utterance at a time, and keeps its memory from one to the next.
type Decoder struct {
	search  search
	builder latticeBuilder
}

// NewDecoder returns a decoder for one goroutine.
func (m *Model) NewDecoder() *Decoder {
	d := &Decoder{search: search{Model: m}}
	if m.letters != nil {
		d.search.spelling = newLetterCache(m.letters)
	}
	return d
}

// Decode returns the lattice of an utterance. The scores are a row for each frame, with a column for each token:
// logits, log probabilities or probabilities. Time and memory grow in proportion to the frames, however flat they are.
//
// Link.Acoustic is the log probability of a word's frames. For a word that the LM lacks it also holds the cost of the
// spelling, as Detail.Pronunciation, so that the cost survives a change of LM. Link.LM is the LM's score, or the
// list's for a listed name. The lattice states the weights that were used.
func (d *Decoder) Decode(scores []float32, options Options) (*lattice.Lattice, error) {
	s := &d.search
	const widest, widestForLimits = 1e4, 4 * DefaultBeam
	beam := float32(min(cmp.Or(options.Beam, DefaultBeam), widest))
	if !(beam > 0) {
		return nil, errors.New("the beam must be above zero")
	}
	wider := min(max(beam, DefaultBeam), widestForLimits) / DefaultBeam
	s.frames.first = options.FirstFrame
	err := s.frames.load(s.Model, scores, tokenBeamShare*beam, int(mostTokens*wider))
	if err != nil {
		return nil, err
	}
	if s.weights, err = s.weigh(options, s.frames.doubt); err != nil {
		return nil, err
	}
	s.open.reset(beam, int(mostPrefixes*wider*wider))
	s.listed.reset(beam, int(mostNames*wider*wider))
	s.run()
	return d.builder.build(s, latticeBeamShare*beam, cmp.Or(options.FrameShift, DefaultFrameShift))
}

// The limits of a frame at the default beam, and the narrower beams for its tokens and for the posteriors of links.
const (
	mostTokens, mostPrefixes, mostNames = 12, 80, 40
	tokenBeamShare, latticeBeamShare    = 0.75, 0.75
)

func (m *Model) newScorer() ngram.Scorer {
	if m.lm == nil {
		return nil
	}
	return m.lm.model.NewScorer()
}
