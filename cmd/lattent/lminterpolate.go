package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lm"
)

func lmInterpolateCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "interpolate [flags] LM LM...", Short: "Mix models linearly into one",
		Long: "Interpolate mixes models, with weights that are given or are fitted to a held-out text.\n" + textHelp,
		Example: "  lattent lm interpolate --weights 0.7,0.3 -o mixed.arpa general.arpa news.arpa\n" +
			"  lattent lm interpolate --fit held-out.txt -o mixed.arpa general.arpa news.arpa",
		Args: cobra.MinimumNArgs(2),
	}
	var path, text string
	var weights []float64
	compiled := addLMOutputFlags(command, &path)
	addWeightsFlag(command, &weights, "weights", "the `WEIGHTS` of the models")
	addFileFlag(command, &text, "fit", "use the weights that give this `TEXT` the least perplexity")
	command.MarkFlagsMutuallyExclusive("weights", "fit")
	command.RunE = func(_ *cobra.Command, paths []string) (err error) {
		var m *lm.Model
		r := newReport("")
		if command.Flags().Changed("fit") {
			m, err = fitMixture(command, paths, text, r)
		} else {
			m, err = openMixture(command, paths, weights)
		}
		if err != nil {
			return err
		}
		return cmp.Or(writeLM(m, path, compiled()), r.status())
	}
	return command
}

func fitMixture(command *cobra.Command, paths []string, text string, r *report) (*lm.Model, error) {
	var models []*lm.Model
	for _, path := range paths {
		m, err := openLM(command, path)
		if err != nil {
			return nil, err
		}
		defer m.Close()
		models = append(models, m)
	}
	weights, perplexity, err := lm.FitWeights(models, train.Sentences([]string{text}, corpusOptions(command, r), r.fail))
	if err != nil {
		return nil, cmp.Or(r.status(), failed(fmt.Errorf("%s: %w", text, err)))
	}
	var shown []string
	for _, weight := range weights {
		shown = append(shown, strconv.FormatFloat(weight, 'g', 4, 64))
	}
	r.say(fmt.Sprintf("weights %s give a perplexity of %.2f", strings.Join(shown, ","), perplexity))
	return lm.Interpolate(models, weights)
}
