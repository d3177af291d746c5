package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lattent/lattent/internal/text/broadcast"
	"github.com/lattent/lattent/internal/text/metrics"
)

// confidenceAndLinks measures the confidence of transcripts, and the ids that the notable names give.
func (b *broadcastRun) confidenceAndLinks() error {
	for link, target := range map[string]string{"notable.tsv.zst": "names/notable.tsv.zst", "calls.tar.zst": "earnings/ctm.tar.zst"} {
		path, err := filepath.Abs(filepath.Join(b.data, target))
		if err == nil {
			err = os.Symlink(path, filepath.Join(b.folder, link))
		}
		if err != nil {
			return err
		}
	}
	results := newTable("broadcast-confidence", "Confidence of transcripts, and Wikidata ids, "+b.split+" split", "input", "words: NCE", "calibration error",
		"names under 0.7: mean, right", "0.7 to 0.9", "over 0.9", "ids right (%)", "linked mentions with one (%)")
	for _, input := range []string{"text", "whisper", "kaldi"} {
		lines, _, err := b.tag(lattent("decode --format jsonl --names notable.tsv.zst %s/%s", b.split, input))
		if err != nil {
			return err
		}
		row := append([]any{input, "", ""}, nameReliability(b.programmes, lines)...)
		if input != "text" {
			row[1], row[2] = wordQuality(b.programmes, lines)
		}
		var links metrics.Matches
		for i, own := range byProgramme(b.programmes, lines) {
			links.Add(b.programmes.Links(&b.programmes.Programmes[i], namesIn(own)))
		}
		results.add(append(row, percent(100*float64(links.Correct)/float64(links.Hypothesis)), percent(100*float64(links.Hypothesis)/float64(links.Reference)))...)
	}
	if err := b.earningsCalls(results); err != nil {
		return err
	}
	return b.out.show(results)
}

// earningsCalls adds rows for a Kaldi system that gives confidences of its own.
func (b *broadcastRun) earningsCalls(results *table) error {
	text, err := os.ReadFile(filepath.Join(b.data, "earnings", b.split+".txt"))
	if err != nil {
		return err
	}
	var calls []broadcast.Programme
	for line := range strings.Lines(string(text)) {
		id, words, _ := strings.Cut(line, " ")
		call := broadcast.Programme{ID: id}
		for word := range strings.FieldsSeq(words) {
			call.Words = append(call.Words, [2]any{nil, word})
		}
		calls = append(calls, call)
	}
	for _, row := range [][2]string{{"earnings calls, the recogniser's own", "--confidence raw"}, {"earnings calls", ""}} {
		lines, _, err := b.tag(lattent("decode --format jsonl %s calls.tar.zst", row[1]))
		if err != nil {
			return err
		}
		nce, distance := wordQuality(broadcast.NewReference(calls), lines)
		results.add(row[0], nce, distance)
	}
	return nil
}

func wordQuality(reference *broadcast.Reference, lines []decodedLine) (nce, calibrationError string) {
	var trials metrics.Trials
	for i, own := range byProgramme(reference, lines) {
		var heard []string
		var confidences []float64
		for _, line := range own {
			for _, word := range line.Words {
				heard, confidences = append(heard, word.Word), append(confidences, word.Confidence)
			}
		}
		right := broadcast.RightWords(reference.Programmes[i].Said(), heard)
		for at, trial := range metrics.NewTrials(confidences, right) {
			if broadcast.IsCovered(right, at) {
				trials = append(trials, trial)
			}
		}
	}
	quality := trials.Quality()
	return fmt.Sprintf("%.2f", quality.NCE), fmt.Sprintf("%.3f", quality.CalibrationError)
}

// nameReliability gives, for three bands of confidence, its mean and the share of the names that are right.
func nameReliability(reference *broadcast.Reference, lines []decodedLine) (cells []any) {
	var bands [3]struct{ count, confidence, right float64 }
	for i, own := range byProgramme(reference, lines) {
		p := &reference.Programmes[i]
		counts := reference.Mentions(p, namesIn(own))
		for _, line := range own {
			for _, entity := range line.Entities {
				keys := reference.Keys(entity.Name)
				if len(keys) == 0 || len(p.Scored([]broadcast.Name{entity.Name})) == 0 {
					continue
				}
				band, c := &bands[min(max(int((entity.Confidence-0.5)/0.2), 0), 2)], counts[keys[0]]
				band.count, band.confidence, band.right = band.count+1, band.confidence+entity.Confidence, band.right+float64(c.Correct)/float64(c.Hypothesis)
			}
		}
	}
	for _, band := range bands {
		cells = append(cells, fmt.Sprintf("%.2f, %.2f (%.0f)", band.confidence/band.count, band.right/band.count, band.count))
	}
	return cells
}
