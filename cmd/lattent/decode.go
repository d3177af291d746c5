package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
)

func decodeCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "decode [flags] INPUT...",
		Short: "Find the words and entities in lattices or transcripts",
		Long: `Decode searches each lattice for the best words and entities together.
A transcript has only one path, so it is tagged, and keeps its spelling and times.`,
		Example: `  lattent decode testdata/lattices
  lattent decode --lm recogniser.lm --format jsonl -o found.jsonl lattices.tar.zst`,
	}
	b, search := newBatchRun(command), newSearchFlags(command)
	var format string
	addChoiceFlag(command, &format, "format", "what to write", results.Names()...)
	b.addFolderFlag(command)
	search.addModelFlags(command)
	command.Flags().BoolVar(&search.OneBest, "one-best", false, "tag only the path that is best under the recogniser's scores")
	addBeamFlag(command.Flags(), &search.beam, fmt.Sprintf("search beam, in LM units; inf is exact (default %d)", decoder.DefaultBeam))
	command.RunE = func(*cobra.Command, []string) error {
		if err := search.open(true); err != nil {
			return err
		}
		return b.finish(b.writeUtterances(search.Config, format))
	}
	return command
}

// writeUtterances decodes each lattice, and writes it in one of the result formats.
func (b *batchRun) writeUtterances(config pipeline.Config, formatName string) error {
	format, form := resultFormat(formatName)
	config.SkipConfidence = !format.Confidence
	err := b.write(form, func() worker {
		p := pipeline.New(config)
		return func(l *lattice.Lattice) (product, error) {
			u, err := p.Decode(l)
			if err != nil {
				return product{}, withRemedy(err)
			}
			data, err := format.Append(make([]byte, 0, 256), u)
			if err != nil {
				return product{}, fmt.Errorf("%s: %w", l.Source, err)
			}
			made := productOf(l, data)
			made.stats = u.Stats
			return made, nil
		}
	})
	if config.LM != nil {
		b.report.vocabulary(b.stats, "the LM")
	} else if config.Model != nil {
		b.report.vocabulary(b.stats, "the model")
	}
	return err
}

func resultFormat(name string) (results.Format, layout) {
	format, _ := results.Find(name)
	if name == "text" {
		name = "txt"
	}
	return format, layout{format.Header, "." + name}
}
