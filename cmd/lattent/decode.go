package main

import (
	"cmp"
	"fmt"
	"io"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/internal/sys/spare"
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
	search.names.report = b.report
	var format string
	addChoiceFlag(command, &format, "format", "what to write", results.Names()...)
	b.addFolderFlag(command)
	b.addLanguageFlag(command)
	search.addModelFlags(command)
	addConfidenceFlags(command, &search.Config)
	command.Flags().BoolVar(&search.OneBest, "one-best", false, "tag only the path that is best under the recogniser's scores")
	addBeamFlag(command.Flags(), &search.beam, fmt.Sprintf("search beam, in LM units; inf is exact (default %d)", decoder.DefaultBeam))
	command.RunE = func(*cobra.Command, []string) error {
		if err := cmp.Or(search.open(true), checkConfidenceFlags(&search.Config)); err != nil {
			return err
		}
		b.suit(&search.Config)
		search.searchFrames(&b.inputs)
		b.options.WholeEntries = format == "mlf"
		return b.finish(b.writeUtterances(search.Config, format))
	}
	return command
}

// writeUtterances decodes each lattice, and writes it in one of the result formats.
func (b *batchRun) writeUtterances(config engine.Config, formatName string) error {
	format, form := resultFormat(formatName)
	config.SkipConfidence = !format.Confidence
	watchCues, linker := b.cueWatcher(), config.Linker()
	b.reconciler = engine.NewReconciler(&config, linker)
	err := b.write(form, func() worker {
		p, alone := engine.New(config), engine.NewReconciler(&config, linker)
		prepare := unchanged
		if b.prepare != nil {
			prepare = b.prepare()
		}
		return func(l *lattice.Lattice) (product, error) {
			l, err := prepare(l)
			if err != nil {
				return product{}, err
			}
			h, err := p.Decode(l)
			if err != nil {
				return product{}, withRemedy(err)
			}
			u, source := new(h.Utterance), l.Source // a copy, so that the lattice can go
			made := product{id: l.ID, stats: u.Stats}
			if linker != nil {
				made.part = partOf(l, u)
			}
			spare.Give(&l.Links)
			render := sync.OnceValues(func() ([]byte, error) { return format.Append(make([]byte, 0, 256), u) })
			if made.part == nil {
				alone.Reconcile([]*engine.Utterance{u}, false)
				_, _ = render() // on this goroutine; write reports any fault
			}
			made.write = func(w io.Writer) error {
				data, err := render()
				if err != nil {
					return fmt.Errorf("%s: %w", source, err)
				}
				if formatName == "vtt" && b.folder == "" {
					watchCues(u)
				}
				_, err = w.Write(data)
				return err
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
	if config.Words() != nil {
		b.report.vocabulary(b.stats, "the LM")
	} else if config.Model != nil {
		b.report.vocabulary(b.stats, "the model")
	}
	return nil
}

// cueWatcher returns a check that warns once if utterances go back in time, which WebVTT forbids within a file.
func (b *batchRun) cueWatcher() func(*engine.Utterance) {
	latest, warned := 0.0, false
	return func(u *engine.Utterance) {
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
	return format, layout{header: format.Header, extension: format.Extension}
}
