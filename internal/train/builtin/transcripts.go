package main

import (
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/ml/logistic"
	"github.com/lattent/lattent/internal/model/confidence"
	"github.com/lattent/lattent/internal/text/broadcast"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

// calibrate fits the few weights of the confidence of transcripts, on human speech.
func (b builder) calibrate(model *engine.Model) (*engine.Model, error) {
	folder, err := os.MkdirTemp("", "builtin")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	reference, err := broadcast.Unpack(b.path("newshour", "dev.tar.zst"), folder, "dev")
	if err != nil {
		return nil, err
	}
	c := calibrator{model, folder, reference, new(confidence.TranscriptModel)}
	if err := c.fitEstimates(); err != nil {
		return nil, err
	}
	if err := b.fitGiven(model, c.fitted); err != nil {
		return nil, err
	}
	model.Confidence.Transcribed, model.Confidence.TextEntities = c.fitted, nil
	return model, c.fitNames()
}

type calibrator struct {
	model     *engine.Model
	folder    string
	reference *broadcast.Reference
	fitted    *confidence.TranscriptModel
}

var recognisers = []string{"whisper/%.json", "kaldi/%.ctm"}

func (c calibrator) decode(pattern, id string) (all []*engine.Hypothesis, err error) {
	e := engine.New(engine.Config{Model: c.model})
	for l, err := range format.Walk([]string{filepath.Join(c.folder, strings.Replace(pattern, "%", id, 1))}, format.Options{Warn: report}) {
		if err != nil {
			return nil, err
		}
		h, err := e.Decode(l)
		if err != nil {
			return nil, err
		}
		all = append(all, h)
	}
	return all, nil
}

func (c calibrator) fitEstimates() (err error) {
	var examples logistic.Examples
	for _, p := range c.reference.Programmes {
		for _, pattern := range recognisers {
			found, err := c.decode("dev/"+pattern, p.ID)
			if err != nil {
				return err
			}
			var rows [][]float64
			var heard []string
			for _, h := range found {
				rows, heard = append(rows, confidence.WordFeatures(h.WordEvidence(c.model.Words))...), append(heard, h.Texts()...)
			}
			right := broadcast.RightWords(p.Said(), heard)
			for i, row := range rows {
				if broadcast.IsCovered(right, i) {
					examples.Add(row, right[i])
				}
			}
		}
	}
	c.fitted.Estimated, err = examples.Fit(1)
	return err
}

// fitGiven learns from two kinds of confidence, since producers differ: the recogniser's own, and the posteriors of its
// lattices under a good LM.
func (b builder) fitGiven(model *engine.Model, fitted *confidence.TranscriptModel) error {
	words, err := lm.Open(b.path("recogniser", "en-us.arpa.zst"))
	if err != nil {
		return err
	}
	var examples logistic.Examples
	for _, name := range []string{"news", "parliament"} {
		own, fault := b.readSet(name, "tune.ctm")
		lattices, err := b.readSet(name, "tune.lattices.tar.zst")
		if err = errors.Join(fault, err); err != nil {
			return err
		}
		best, fault := (&train.Tuner{LM: words, Jobs: runtime.NumCPU()}).BestPaths(lattices)
		set := slices.Concat(own, best)
		found, err := set.Decode(engine.Config{}, runtime.NumCPU())
		if err = errors.Join(fault, err); err != nil {
			return err
		}
		for i, h := range found {
			evidence, right := h.WordEvidence(model.Words), metrics.RightWords(set[i].Reference.Words, h.Texts())
			for word, row := range confidence.GivenFeatures(evidence) {
				examples.Add(row, right[word])
			}
		}
	}
	fitted.Given, err = examples.Fit(1)
	return err
}

// fitNames has no places to go by. Where more mentions of a name are found than there are, the right ones are drawn by lot.
func (c calibrator) fitNames() (err error) {
	var examples logistic.Examples
	for _, pattern := range append(recognisers, "text/%.txt") {
		for _, p := range c.reference.Programmes {
			found, err := c.decode("dev/"+pattern, p.ID)
			if err != nil {
				return err
			}
			var names []broadcast.Name
			var rows [][]float64
			for _, h := range found {
				for _, candidate := range h.Candidates {
					name := broadcast.Name{Type: candidate.Type, Text: candidate.Text}
					isChosen := slices.ContainsFunc(h.Entities, func(e engine.Entity) bool {
						return e.Type == candidate.Type && e.First == candidate.First && e.Text == candidate.Text
					})
					if isChosen && len(c.reference.Keys(name)) > 0 && len(p.Scored([]broadcast.Name{name})) > 0 {
						names, rows = append(names, name), append(rows, candidate.Evidence(c.model.Types(), h.Confidences()).NameFeatures())
					}
				}
			}
			counts, random := c.reference.Mentions(&p, names), rand.New(rand.NewPCG(1, 1))
			for i, name := range names {
				count := counts[c.reference.Keys(name)[0]]
				examples.Add(rows[i], random.IntN(count.Hypothesis) < count.Correct)
			}
		}
	}
	c.fitted.Names, err = examples.Fit(1)
	return err
}
