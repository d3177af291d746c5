package train

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lattice"
)

func learned(set Set, jobs int) (*engine.Model, error) {
	corpus := must(ReadCorpus([]string{testenv.Root("testdata/reference.conll")}, corpus.Options{Warn: func(string) {}}))
	tuner := Tuner{Model: must(engine.English()), Jobs: jobs, BestOnly: true, Report: func(string) {}, Tick: func() {}}
	return tuner.Model, tuner.LearnConfidence(set, must(tagger.TrainHMM(corpus)))
}

func ownSet(t *testing.T) Set {
	t.Helper()
	return readSet(t, testenv.Root("testdata/lattices"), testenv.Root("testdata/reference.conll"))
}

func wordQuality(set Set, config engine.Config) metrics.Quality {
	var trials metrics.Trials
	for i, u := range must(set.Decode(config, 2)) {
		trials = append(trials, metrics.NewTrials(u.Confidences(), metrics.RightWords(set[i].Reference.Words, u.Texts()))...)
	}
	return trials.Quality()
}

func TestConfidenceSurvivesItsFileAndAnyJobs(t *testing.T) {
	set := ownSet(t)
	model := must(learned(set, 1))
	var one, two bytes.Buffer
	must(model.WriteTo(&one))
	must(must(learned(set, 2)).WriteTo(&two))
	if !bytes.Equal(one.Bytes(), two.Bytes()) {
		t.Error("two jobs gave another file")
	}
	path := filepath.Join(t.TempDir(), "model")
	must(0, os.WriteFile(path, one.Bytes(), 0o666))
	opened := must(engine.OpenModel(path))
	defer opened.Close()
	for _, method := range []engine.ConfidenceMethod{engine.SVM, engine.Sudoh, engine.Posterior} {
		before, after := wordQuality(set, engine.Config{Model: model, Confidence: method}), wordQuality(set, engine.Config{Model: opened, Confidence: method})
		if !reflect.DeepEqual(before, after) || !(before.NCE > 0) {
			t.Errorf("%s: %+v before storing, and %+v after", method, before, after)
		}
	}
}

func TestLatticesWithoutTimesFallBackToACalibratedPosterior(t *testing.T) {
	set := ownSet(t)
	config := engine.Config{Model: must(learned(set, 2))}
	untimed := must(set.Map(func(e Example) (*lattice.Lattice, error) {
		l := *e.Lattice
		l.Times = nil
		return &l, nil
	}))
	if got := must(untimed[:1].Decode(config, 1))[0].Stats.Lacked; got != "lattices with word times" {
		t.Errorf("lacked %q", got)
	}
	calibrated := wordQuality(untimed, config)
	config.Confidence = engine.Raw
	if raw := wordQuality(untimed, config); calibrated.NCE <= raw.NCE {
		t.Errorf("NCE is %v calibrated, and %v raw", calibrated.NCE, raw.NCE)
	}
	if model := must(learned(untimed, 2)); model.Confidence.Lattices[lattice.EstimatedLM].Arcs != nil {
		t.Error("an SVM was trained without times")
	}
}

func TestOneClassIsRefused(t *testing.T) {
	set := slices.Clone(ownSet(t))
	for i := range set {
		set[i].Reference = metrics.Utterance{Words: []string{"unheard"}}
	}
	if _, err := learned(set, 2); err == nil || !strings.Contains(err.Error(), "0 of the decoded words are right") {
		t.Errorf("got %v", err)
	}
}

func TestExpectedF1Threshold(t *testing.T) {
	// The first three promise 2 × 2.4 ÷ (3 + 3), and the fourth would lower that.
	if got := bestThreshold([]float64{0.1, 0.9, 0.6, 0.9}, 3); got < 0.3999 || got > 0.4001 {
		t.Errorf("got %v", got)
	}
}
