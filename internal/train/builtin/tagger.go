package main

import (
	"hash/crc32"
	"path/filepath"
	"runtime"
	"slices"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/tagger"
	"github.com/lattent/lattent/internal/train"
)

// A document is raw text, with a paragraph on each line.
type document struct{ ID, Text string }

// isHeldBack keeps one document in 25 from all training, so that the tagger can be measured on it.
func isHeldBack(id string) bool { return crc32.ChecksumIEEE([]byte(id))%25 == 0 }

func readTaggerText(data string) (labelled []tagger.Sentence, raw [][]string, err error) {
	isLabelled := map[string]bool{}
	err = readLines(filepath.Join(data, "taught"), func(p *passage) {
		isLabelled[p.Document] = true
		if !isHeldBack(p.Document) {
			labelled = append(labelled, p.sentence())
		}
	})
	if err != nil {
		return nil, nil, err
	}
	err = readLines(filepath.Join(data, "prose"), func(d *document) {
		if !isLabelled[d.ID] {
			raw = append(raw, passagesOf(sentencesOf(d.Text))...)
		}
	})
	return labelled, raw, err
}

// trainTagger gives a model whose n-gram is yet a stand-in.
func (b builder) trainTagger(*engine.Model) (*engine.Model, error) {
	labelled, raw, err := readTaggerText(b.data)
	if err != nil {
		return nil, err
	}
	network, err := tagger.TrainNetwork(labelled, tagger.NetworkOptions{
		Names: train.WrittenNames(b.notable), Unlabelled: slices.Values(raw), Jobs: runtime.NumCPU(), Report: report,
	})
	if err != nil {
		return nil, err
	}
	return train.WithTagger(labelled[:min(len(labelled), 100)], tagger.NeuralMethod, network)
}
