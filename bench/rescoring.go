package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/results/score"
	"github.com/lattent/lattent/internal/text/metrics"
)

// A rescoringRun measures what another LM does to the WER of the news lattices.
type rescoringRun struct {
	out                 *sheet
	data, split, folder string
}

func (r *rescoringRun) command(use, short string, measure func() error) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs}
	dataFlag(command, &r.data)
	command.Flags().StringVar(&r.split, "split", "test", "the split of news to report on")
	command.RunE = func(*cobra.Command, []string) error {
		stem := "news/" + r.split
		if err := needData(r.data, recogniserLM, stem+".conll", stem+".lattices.tar.zst"); err != nil {
			return err
		}
		return withLattent(&r.folder, func() error {
			err := errors.Join(linkData(r.data, r.folder),
				os.Symlink("data/"+stem+".conll", r.path("reference")), os.Symlink("data/"+stem+".lattices.tar.zst", r.path("lattices")))
			if err == nil {
				_, err = runScript(r.folder, lattent("lm compile data/%s -o exact.lm", recogniserLM))
			}
			if err != nil {
				return err
			}
			return measure()
		})
	}
	return command
}

func (r *rescoringRun) path(name string) string { return filepath.Join(r.folder, name) }

// errorsOf runs a command on the lattices, and counts the errors of each utterance.
func (r *rescoringRun) errorsOf(arguments string) ([]metrics.Counts, error) {
	progress("%s", arguments)
	if _, err := runScript(r.folder, lattent("%s --format conll lattices > found", arguments)); err != nil {
		return nil, err
	}
	references, err := score.ReadReference(input.Opener{}, r.path("reference"))
	found, failure := score.ReadReference(input.Opener{}, r.path("found"))
	byID := map[string]metrics.Utterance{}
	for _, u := range found {
		byID[u.ID] = u
	}
	counts := make([]metrics.Counts, len(references))
	for i, reference := range references {
		counts[i] = metrics.Compare(reference, byID[reference.ID])
	}
	return counts, errors.Join(err, failure)
}

func fineWER(counts []metrics.Counts) string { return fmt.Sprintf("%.2f", metrics.Sum(counts).WER()) }

func changeInWER(counts, baseline []metrics.Counts) string {
	d := metrics.Difference(counts, baseline, metrics.Counts.WER, 0)
	return fmt.Sprintf("%.2f (%.2f to %.2f)", d.Value, d.Low, d.High)
}

func lmSizeCommand(out *sheet) *cobra.Command {
	r := &rescoringRun{out: out}
	return r.command("lm-size", "Measure what quantising and pruning an LM cost in perplexity and WER", r.shrink)
}

var perplexityLine = regexp.MustCompile(`(?m)^perplexity\t(\S+)`)

func (r *rescoringRun) shrink() error {
	results := newTable("lm-size", "The recogniser's LM, made smaller: news, "+r.split+" split", "model", "file, MB", "perplexity", "WER", "change in WER")
	var exact []metrics.Counts
	for _, command := range []string{"compile", "compile --quantise", "prune --size 2000000", "prune --size 1000000", "prune --size 400000"} {
		arguments := strings.Replace(command, "prune", "prune --format compiled", 1)
		_, err := runScript(r.folder, fmt.Sprintf("./lattent lm %s exact.lm -o small.lm; ./lattent lm score --lm small.lm reference > perplexity", arguments))
		if err != nil {
			return err
		}
		counts, err := r.errorsOf("rescore --lm small.lm --lm-scale 9.5")
		said, failure := os.ReadFile(r.path("perplexity"))
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		perplexity := perplexityLine.FindSubmatch(said)
		if perplexity == nil {
			return fmt.Errorf("lm score gave no perplexity: %s", said)
		}
		change := ""
		if exact == nil {
			exact = counts
		} else {
			change = changeInWER(counts, exact)
		}
		results.add("`lm "+command+"`", megabytes(r.path("small.lm")), string(perplexity[1]), fineWER(counts), change)
	}
	return r.out.show(results)
}

func rerankCommand(out *sheet) *cobra.Command {
	r := &rescoringRun{out: out}
	var scorer string
	command := r.command("rerank", "Measure what a neural LM gains on the 10 best sentences", func() error { return r.rerank(scorer) })
	command.Flags().StringVar(&scorer, "scorer", "python3 bench/neural_scores.py", "the shell `COMMAND` that scores the sentences")
	return command
}

func (r *rescoringRun) rerank(scorer string) error {
	if _, err := runScript(r.folder, lattent("rerank --lm exact.lm lattices > list")); err != nil {
		return err
	}
	progress("scoring the sentences")
	// The scorer runs in the user's own folder, where its paths hold.
	scoring := exec.Command("sh", "-c", `exec <"$1" >"$2"; `+scorer, "sh", r.path("list"), r.path("scores"))
	scoring.Stderr = os.Stderr
	if err := scoring.Run(); err != nil {
		return fmt.Errorf("--scorer %s: %w", scorer, err)
	}
	results := newTable("rerank", "Reranking the 10 best: news, "+r.split+" split", "`rerank` with", "against", "WER without", "WER with", "difference")
	// The weights were chosen for GPT-2, on the tune split.
	for _, row := range []struct{ flags, plain string }{{"--weight 0.8", "rescore"}, {"--weight 0.5 --entities", "decode"}} {
		without, err := r.errorsOf(row.plain + " --lm exact.lm")
		with, failure := r.errorsOf("rerank --lm exact.lm --scores scores " + row.flags)
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		results.add("`"+row.flags+"`", "`"+row.plain+"`", fineWER(without), fineWER(with), changeInWER(with, without))
	}
	return r.out.show(results)
}
