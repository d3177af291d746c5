package main

import (
	"cmp"
	"fmt"
	"io"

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
	addConfidenceFlags(command, &search.Config)
	command.Flags().BoolVar(&search.OneBest, "one-best", false, "tag only the path that is best under the recogniser's scores")
	addBeamFlag(command.Flags(), &search.beam, fmt.Sprintf("search beam, in LM units; inf is exact (default %d)", decoder.DefaultBeam))
	command.RunE = func(*cobra.Command, []string) error {
		if err := cmp.Or(search.open(true), checkConfidenceFlags(&search.Config)); err != nil {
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
	watchCues := b.cueWatcher()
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
			if write := made.write; formatName == "vtt" && b.folder == "" {
				made.write = func(w io.Writer) error {
					watchCues(u)
					return write(w)
				}
			}
			return made, nil
		}
	})
	if err != nil {
		return err
	}
	if b.stats.Lacked != "" {
		b.report.say("confidence is a calibrated posterior, because the model's own was trained on " + b.stats.Lacked)
	}
	if config.LM != nil {
		b.report.vocabulary(b.stats, "the LM")
	} else if config.Model != nil {
		b.report.vocabulary(b.stats, "the model")
	}
	return nil
}

// cueWatcher returns a check that warns once if utterances go back in time, which WebVTT forbids within a file.
func (b *batchRun) cueWatcher() func(*pipeline.Utterance) {
	latest, warned := 0.0, false
	return func(u *pipeline.Utterance) {
		if len(u.Words) > 0 && u.Words[0].Start < latest && !warned {
			warned = true
			b.report.warn(fmt.Sprintf("%q goes back in time, which WebVTT does not allow in one file; use --out-dir", u.ID))
		}
		for _, word := range u.Words {
			if word.Start > latest {
				latest = word.Start
			}
		}
	}
}

func resultFormat(name string) (results.Format, layout) {
	format, _ := results.Find(name)
	if name == "text" {
		name = "txt"
	}
	return format, layout{format.Header, "." + name}
}
