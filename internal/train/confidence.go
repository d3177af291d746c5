package train

import (
	"errors"
	"fmt"
	"slices"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/internal/model/tagger"
)

// fewestWords is how many right and how many wrong words confidence needs.
const fewestWords = 10

// Learn tunes the weights and then learns confidence.
func (t *Tuner) Learn(set Set, trained Corpus) error {
	if len(set) < folds {
		return fmt.Errorf("confidence needs at least %d lattices with a reference, and got %d; %s", folds, len(set), remedy)
	}
	tags, err := tagger.TrainHMM(trained)
	if err != nil {
		return err
	}
	if err := t.Tune(set); err != nil {
		return err
	}
	return t.LearnConfidence(set, tags)
}

const remedy = "give more lattices, check the reference, or use --no-confidence"

// LearnConfidence gives a tuned model its confidence, by aligning what it decodes with the references.
// The methods of Sudoh, who needs the parts of speech, and of Hazen are learned for the best source of LM scores.
func (t *Tuner) LearnConfidence(set Set, tags *tagger.HMM) error {
	m := new(confidence.Model)
	t.Model.Confidence = m
	if err := errors.Join(t.calibrateText(set), t.calibrateTranscripts(set)); err != nil {
		return err
	}
	for i, c := range t.conditions(set) {
		m.Lattices[c.source] = new(confidence.LatticeModel)
		found, err := t.learnLatticeModel(c, m.Lattices[c.source])
		if err == nil && i == 0 {
			m.Sudoh, err = learnSudoh(c.set, found, tags)
			m.Hazen = t.learnHazen(c, found)
		}
		if err != nil {
			return fmt.Errorf("learning confidence %s: %w", c, err)
		}
	}
	return nil
}

// learnLatticeModel learns each part from the results of those before it, and returns the last results.
func (t *Tuner) learnLatticeModel(c condition, learned *confidence.LatticeModel) ([]*engine.Hypothesis, error) {
	decode := func(config engine.Config) ([]*engine.Hypothesis, error) {
		defer t.Tick()
		config.Model, config.LM, config.KeepSearch = t.Model, c.words, true
		return c.set.Decode(config, t.Jobs)
	}
	found, err := decode(engine.Config{OneBest: true})
	if err != nil {
		return nil, err
	}
	if learned.OneBest, err = calibrateWords(c.set, found, posteriorFeatures); err != nil {
		return nil, err
	}
	if found, err = decode(engine.Config{}); err != nil {
		return nil, err
	}
	if learned.Posterior, err = calibrateWords(c.set, found, posteriorFeatures); err != nil {
		return nil, err
	}
	heldOut, err := t.learnArcs(c, learned, found)
	if err != nil {
		return nil, err
	}
	if heldOut != nil {
		if found, err = decode(engine.Config{Rescorer: heldOut}); err != nil {
			return nil, err
		}
		if learned.Words, err = calibrateWords(c.set, found, (*engine.Hypothesis).ArcFeatures); err != nil {
			return nil, err
		}
	}
	if found, err = decode(engine.Config{Rescorer: heldOut}); err != nil {
		return nil, err
	}
	return found, t.learnWholes(c, learned, found)
}

func posteriorFeatures(h *engine.Hypothesis) [][]float64 {
	return confidence.PosteriorFeatures(h.Posteriors())
}

func calibrateWords(set Set, found []*engine.Hypothesis, features func(*engine.Hypothesis) [][]float64) (confidence.Calibration, error) {
	var examples logistic.Examples
	for i, u := range found {
		right := metrics.RightWords(set[i].Reference.Words, u.Texts())
		for word, row := range features(u) {
			examples.Add(row, right[word])
		}
	}
	if right, wrong := examples.Count(); min(right, wrong) < fewestWords {
		return nil, fmt.Errorf("%d of the decoded words are right and %d are wrong, and confidence needs at least %d of each; %s",
			right, wrong, fewestWords, remedy)
	}
	return examples.Fit(fewestWords)
}

// learnWholes learns the confidence of entities and of utterances.
func (t *Tuner) learnWholes(c condition, learned *confidence.LatticeModel, found []*engine.Hypothesis) (err error) {
	var utterances []confidence.UtteranceExample
	var words metrics.Trials
	for i, u := range found {
		verdict, confidences := metrics.Verify(c.set[i].Reference, Hypothesis(u)), u.Confidences()
		utterances = append(utterances, confidence.UtteranceExample{Confidences: confidences, Right: verdict.Words, Flawless: verdict.Utterance})
		words = append(words, metrics.NewTrials(confidences, verdict.Words)...)
	}
	if learned.Entities, err = calibrateEntities(c.set, found, t.Model.Types()); err != nil {
		return err
	}
	quality := words.Quality()
	line := fmt.Sprintf("%s: word confidence has NCE %.3f and AUC %.3f, held out", c, quality.NCE, quality.AUC)
	if learned.Entities != nil {
		line += fmt.Sprintf("; entity threshold %.2f", learned.Entities.Threshold)
	} else {
		line += "; too few entities to calibrate theirs"
	}
	t.Report(line)
	learned.Utterances, err = confidence.TrainUtterances(utterances)
	return err
}

func learnSudoh(set Set, found []*engine.Hypothesis, tags *tagger.HMM) (*confidence.Sudoh, error) {
	examples := make([]confidence.SudohExample, len(found))
	for i, u := range found {
		words := u.Texts()
		examples[i] = confidence.SudohExample{Words: words, Posteriors: u.Posteriors(), Right: metrics.RightWords(set[i].Reference.Words, words)}
	}
	return confidence.TrainSudoh(examples, tags)
}

// learnHazen returns nil if the utterances do not allow it. Few are bad where the recogniser is good.
func (t *Tuner) learnHazen(c condition, found []*engine.Hypothesis) *confidence.Hazen {
	evidence, references := make([]*confidence.HazenEvidence, len(found)), make([][]string, len(found))
	for i, u := range found {
		evidence[i], references[i] = confidence.NewHazenEvidence(u.Search.HazenSearch(c.words)), c.set[i].Reference.Words
	}
	model, err := confidence.TrainHazen(evidence, references)
	if err != nil {
		t.Report(fmt.Sprintf("Hazen's confidence is left out: %v", err))
		return nil
	}
	return model
}

// calibrateText learns how often the entities that are found in true text are right.
func (t *Tuner) calibrateText(set Set) error {
	trueText, err := set.TrueText()
	if err != nil {
		return err
	}
	found, err := trueText.Decode(engine.Config{Model: t.Model, KeepSearch: true}, t.Jobs)
	if err != nil {
		return err
	}
	t.Model.Confidence.TextEntities, err = calibrateEntities(set, found, t.Model.Types())
	return err
}

// calibrateTranscripts learns what the confidences of a recogniser's transcripts are worth, if the set has any.
func (t *Tuner) calibrateTranscripts(set Set) error {
	set = slices.DeleteFunc(slices.Clone(set), func(e Example) bool { return !e.Lattice.Transcript || !e.Lattice.HasPosteriors })
	found, err := set.Decode(engine.Config{Model: t.Model, KeepSearch: true}, t.Jobs)
	if err == nil && len(found) > 0 {
		t.Model.Confidence.Transcripts, err = calibrateWords(set, found, posteriorFeatures)
	}
	return err
}
