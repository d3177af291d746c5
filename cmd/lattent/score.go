package main

import (
	"bufio"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/results/score"
)

func scoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "score --reference FILE [flags] HYPOTHESES",
		Short: "Measure word errors, entity accuracy and confidence, with bootstrap intervals",
		Long: `Score gives the word error rate as sclite counts it and, where both sides have entities, precision, recall and F1
by type and the slot error rate. Where words, entities or utterances have confidences, it gives their normalised cross
entropy (NCE), area under the ROC curve, calibration error over ten bins, and the errors caught at 5% false rejection.
Each figure has its 95% bootstrap interval.

Either file may be JSON lines, CoNLL, CTM, MLF, trn, Kaldi's text or decode's; the reference may also be STM.`,
		Example: "  lattent decode --format jsonl testdata/lattices | lattent score --reference testdata/reference.conll -",
		Args:    needs("one file or folder of hypotheses, or - for standard input, beside --reference", cobra.ExactArgs(1)),
	}
	var reference, path, format string
	var options score.Options
	flags := command.Flags()
	addFileFlag(command, &reference, "reference", "the `FILE` of what was really said")
	addFileFlag(command, &options.Baseline, "baseline", "another system's hypotheses `FILE`, for paired differences")
	flags.BoolVar(&options.OnlyDecoded, "only-decoded", false, "leave out references that have no hypothesis")
	flags.BoolVarP(&options.Fragments, "fragments", "F", false, "count a fragment such as th- as right for a word that it is part of, as sclite -F does")
	flags.BoolVar(&options.Characters, "cer", false, "give the character error rate too")
	flags.Var(choice{&options.Normalise, []string{"english", "basic"}}, "normalise",
		"ignore punctuation and marks of noise, and spell out English numbers and abbreviations; =basic leaves those as they are")
	flags.Lookup("normalise").NoOptDefVal = "english"
	addChoiceFlag(command, &format, "format", "what to write", "text", "json")
	addOutputFlag(command, &path)
	require(command, "reference")
	command.RunE = func(_ *cobra.Command, hypotheses []string) error {
		options.Opener = openerOf(command)
		scores, err := score.Files(reference, hypotheses[0], options)
		if err != nil {
			return failed(err)
		}
		r := newReport("utterance")
		for _, warning := range scores.Warnings {
			r.warn(warning)
		}
		return failed(output.Write(path, func(w *bufio.Writer) error {
			if format == "json" {
				return scores.WriteJSON(w)
			}
			return scores.WriteText(w)
		}))
	}
	return command
}
