package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

// parts are the experiments, in the order in which they run.
var parts = []struct {
	name string
	run  func(*experiment) error
}{
	{"built-in", (*experiment).builtIn},
	{"methods", (*experiment).methods},
	{"horlock", (*experiment).horlock},
	{"trade-off", (*experiment).tradeOff},
	{"tagged", (*experiment).tagged},
	{"confidence", (*experiment).confidence},
	{"sudoh", (*experiment).sudoh},
	{"bechet", (*experiment).bechet},
	{"domains", (*experiment).domains},
	{"misses", (*experiment).misses},
	{"lists", (*experiment).nameLists},
	{"paths", (*experiment).paths},
}

// broadcastPart comes first, and needs no corpus of lattices.
const broadcastPart = "broadcast"

func partNames() []string {
	names := []string{broadcastPart}
	for _, part := range parts {
		names = append(names, part.name)
	}
	return names
}

func accuracyCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "accuracy",
		Short: "Measure names in broadcasts, train each method on each corpus, and repeat the papers' experiments",
		Long: `Accuracy needs a data folder with recogniser/en-us.arpa.zst and, for each corpus, train.conll.zst and the files
SPLIT.conll, SPLIT.ctm and SPLIT.lattices.tar.zst for tune and for the split that is reported. The experiment broadcast
needs newshour, names, earnings and written there, and takes its peers from python3 on PATH.`,
		Args: cobra.NoArgs,
	}
	var data, split, model string
	var corpora, only, peers []string
	dataFlag(command, &data)
	command.Flags().StringVar(&split, "split", "test", "the split to report on")
	command.Flags().StringSliceVar(&corpora, "corpora", []string{"news", "parliament"}, "the corpora in the data folder")
	command.Flags().StringSliceVar(&only, "only", partNames(), "the experiments to run")
	command.Flags().StringSliceVar(&peers, "taggers", peerTaggers, "the peers of the experiment broadcast")
	command.Flags().StringVar(&model, "model", "", "measure this model `FILE` in place of training the default one for each corpus")
	command.RunE = func(*cobra.Command, []string) error {
		for _, name := range only {
			if !slices.Contains(partNames(), name) {
				return fmt.Errorf("--only takes %s, not %q", strings.Join(partNames(), ", "), name)
			}
		}
		if err := needData(data, accuracyFiles(only, corpora, split)...); err != nil {
			return err
		}
		if slices.Contains(only, broadcastPart) {
			run := broadcastRun{out: out, data: data, split: split, peers: peers}
			if err := withLattent(&run.folder, run.run); err != nil || len(only) == 1 {
				return err
			}
		}
		recogniser, err := lm.Open(filepath.Join(data, recogniserLM))
		for i := 0; i < len(corpora) && err == nil; i++ {
			e := experiment{out: out, data: data, corpus: corpora[i], folder: filepath.Join(data, corpora[i]), split: split, recogniser: recogniser}
			e.models = map[string]*engine.Model{}
			if model != "" {
				e.model, err = engine.OpenModel(model)
			}
			if err == nil {
				err = e.run(only)
			}
		}
		return err
	}
	return command
}

// accuracyFiles names what some experiments cannot do without.
func accuracyFiles(only, corpora []string, split string) (files []string) {
	if slices.Contains(only, broadcastPart) {
		files = []string{"newshour/" + split + ".tar.zst", "names/notable.tsv.zst", "earnings/ctm.tar.zst", "earnings/" + split + ".txt", "written/ewt-" + split + ".iob2.zst"}
		if len(only) == 1 {
			return files
		}
	}
	files = append(files, recogniserLM)
	for _, name := range corpora {
		files = slices.Concat(files, splitFiles(name, split), []string{name + "/train.conll.zst", name + "/tune.conll", name + "/tune.lattices.tar.zst"})
	}
	if slices.Contains(only, "domains") && slices.Contains(corpora, "news") {
		files = append(files, "parliament/"+split+".conll", "parliament/"+split+".lattices.tar.zst", "written/ewt-"+split+".iob2.zst", wikiGold)
	}
	if slices.Contains(only, "lists") {
		files = append(files, recogniserDictionary)
	}
	slices.Sort(files)
	return slices.Compact(files)
}

// An experiment is the measuring of the methods on one corpus.
type experiment struct {
	out                         *sheet
	data, corpus, folder, split string
	recogniser, mixed           *lm.Model
	model                       *engine.Model            // as `lattent train` makes it by default; see fullModel
	models                      map[string]*engine.Model // of the other methods; see modelOf
	tune                        train.Set
	// The sets hold the same utterances in the same order, so that their differences can be paired.
	lattices, trueText, oracle, recognised train.Set
}

func (e *experiment) run(only []string) (err error) {
	if e.tune, err = e.readSet("tune", ".lattices.tar.zst"); err != nil {
		return err
	}
	err = e.readSets()
	for i := 0; i < len(parts) && err == nil; i++ {
		if slices.Contains(only, parts[i].name) {
			err = parts[i].run(e)
		}
	}
	return err
}

func (e *experiment) tuner(model *engine.Model) *train.Tuner {
	return &train.Tuner{Model: model, LM: e.recogniser, Jobs: runtime.NumCPU(), Report: func(line string) { progress("  %s", line) }, Tick: func() {}}
}

// fullModel trains the default model, once.
func (e *experiment) fullModel() (*engine.Model, error) {
	if e.model != nil {
		return e.model, nil
	}
	progress("%s: training the default model", e.corpus)
	corpus, err := e.readCorpus()
	if err != nil {
		return nil, err
	}
	crf, err := train.CRFTrainer{Jobs: runtime.NumCPU()}.Train(corpus)
	if err != nil {
		return nil, err
	}
	if e.model, err = train.Combine(corpus, crf); err != nil {
		return nil, err
	}
	return e.model, e.tuner(e.model).Learn(e.tune, corpus)
}

func (e *experiment) corpusPath() string { return filepath.Join(e.folder, "train.conll.zst") }

func (e *experiment) readCorpus() (train.Corpus, error) {
	return train.ReadCorpus([]string{e.corpusPath()}, corpus.Options{Warn: warn})
}

func (e *experiment) readSet(split, suffix string) (train.Set, error) {
	var faults error
	stem := filepath.Join(e.folder, split)
	set, err := train.ReadSet(formats.Walk([]string{stem + suffix}, formats.Options{}), stem+".conll",
		func(err error) { faults = errors.Join(faults, err) }, corpus.Options{Warn: warn})
	return set, errors.Join(faults, err)
}

func (e *experiment) readSets() (err error) {
	if e.lattices, err = e.readSet(e.split, ".lattices.tar.zst"); err != nil {
		return err
	}
	transcripts, err := e.readSet(e.split, ".ctm")
	if err != nil {
		return err
	}
	byID := map[string]*lattice.Lattice{}
	for _, example := range transcripts {
		byID[example.Reference.ID] = example.Lattice
	}
	var errs [3]error
	e.trueText, errs[0] = e.lattices.TrueText()
	e.recognised, errs[1] = e.lattices.Map(func(example train.Example) (*lattice.Lattice, error) {
		if l := byID[example.Reference.ID]; l != nil {
			return l, nil
		}
		return nil, fmt.Errorf("%s has no words in the CTM", example.Reference.ID)
	})
	e.oracle, errs[2] = e.lattices.Map(func(example train.Example) (*lattice.Lattice, error) {
		l := example.Lattice
		path, _, err := l.Oracle(example.Reference.Words, l.Scores(l.Scales(lattice.Settings{}, lattice.Settings{}), nil))
		only := l.Only(path)
		only.Transcript = true
		return only, err
	})
	return errors.Join(errs[:]...)
}

func percent(value float64) string { return fmt.Sprintf("%.1f", value) }

func interval(e metrics.Estimate) string {
	if e.Low == e.High {
		return percent(e.Value)
	}
	return fmt.Sprintf("%.1f (%.1f to %.1f)", e.Value, e.Low, e.High)
}
