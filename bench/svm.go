package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

func svmCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "svm",
		Short: "Compare the F1 of the svm method with that of CRFsuite on the same features",
		Args:  cobra.NoArgs,
	}
	var data string
	choose := textCorporaFlags(command, &data)
	command.RunE = func(*cobra.Command, []string) error {
		corpora, err := choose()
		if err != nil {
			return err
		}
		results := newTable("svm-crfsuite", "F1 on true text, with the SVM's features", "corpus", "CRFsuite", "svm", "difference")
		for _, source := range corpora {
			if err := compareSVM(results, source, data); err != nil {
				return err
			}
		}
		return out.show(results)
	}
	return command
}

func compareSVM(results *table, source textCorpus, data string) error {
	progress("%s: training both", source.name)
	learnt, held, err := source.read(data)
	if err != nil {
		return err
	}
	theirs, err := crfsuiteOnSVMFeatures(learnt, held)
	if err != nil {
		return fmt.Errorf("%s: %w", source.name, err)
	}
	s, err := tagger.TrainSVM(learnt, tagger.SVMOptions{OneForm: true, Jobs: runtime.NumCPU()})
	if err != nil {
		return err
	}
	ours, peer := make([]metrics.Counts, len(held)), scoreText(held, func(i int, _ tagger.Text) []lm.Entity { return theirs[i].Entities })
	for i, sentence := range held {
		ours[i] = scoreTagger(s, sentence.Text, train.SVMBias, asUtterance(sentence.Words, sentence.Entities))
	}
	results.add(source.name, percent(metrics.Sum(peer).F1()), percent(metrics.Sum(ours).F1()), interval(metrics.Difference(ours, peer, metrics.Counts.F1, 0)))
	return nil
}

// crfsuiteOnSVMFeatures returns the entities that CRFsuite finds in the held-out sentences.
func crfsuiteOnSVMFeatures(learnt, held train.Corpus) (train.Corpus, error) {
	learntFeatures, heldFeatures, err := tagger.SVMFeatures(learnt, held)
	if err != nil {
		return nil, err
	}
	folder, err := os.MkdirTemp("", "lattent-bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	if err := errors.Join(writeFeatures(filepath.Join(folder, "train"), learnt, learntFeatures), writeFeatures(filepath.Join(folder, "test"), held, heldFeatures)); err != nil {
		return nil, err
	}
	if _, err := runScript(folder, `crfsuite learn -p c1=0.1 -p c2=0.1 -p max_iterations=120 -p feature.possible_transitions=1 -m model train &&
		crfsuite tag -m model test | sed 's/^./word &/' > found.conll`); err != nil {
		return nil, err
	}
	found, err := train.ReadCorpus([]string{filepath.Join(folder, "found.conll")}, corpus.Options{Warn: warn})
	if err == nil && len(found) != len(held) {
		err = fmt.Errorf("CRFsuite tagged %d sentences of %d", len(found), len(held))
	}
	return found, err
}

// writeFeatures writes CRFsuite's format, with the SVM's four positions in an entity.
func writeFeatures(path string, sentences train.Corpus, features [][]uint32) error {
	return output.Write(path, func(w *bufio.Writer) error {
		for _, sentence := range sentences {
			labels := slices.Repeat([]string{"O"}, len(sentence.Words))
			for _, e := range sentence.Entities {
				copy(labels[e.Start:], slices.Repeat([]string{"I-" + e.Type}, e.End-e.Start))
				labels[e.Start], labels[e.End-1] = "B-"+e.Type, "E-"+e.Type
				if e.End-e.Start == 1 {
					labels[e.Start] = "S-" + e.Type
				}
			}
			for i, label := range labels {
				line := append(w.AvailableBuffer(), label...)
				for _, feature := range features[i] {
					line = strconv.AppendUint(append(line, '\t'), uint64(feature), 36)
				}
				w.Write(append(line, '\n'))
			}
			w.WriteByte('\n')
			features = features[len(labels):]
		}
		return nil
	})
}
