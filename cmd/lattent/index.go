package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice/formats"
)

// An indexRun is the flags of index, and its counts.
type indexRun struct {
	batchRun
	search                 *searchFlags
	sharding               sharding
	db, segments, metadata string
	unchanged, unplaced    int
}

func indexCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "index --db FILE [flags] INPUT...",
		Short: "Decode lattices or transcripts into an archive that can be searched",
		Long: `Index stores each utterance's transcript, entities and likely other words in one SQLite file.
A rerun skips what has not changed, and replaces what has. With --dict, names can be found by their sound.`,
		Example: `  lattent index --db news.db testdata/lattices
  lattent index --db news.db --lm recogniser.lm --dict recogniser.dict --segments segments --metadata programmes.csv lattices/`,
	}
	r, flags := &indexRun{batchRun: batchRun{report: newReport("utterance")}, search: newSearchFlags(command)}, command.Flags()
	r.addFlags(command)
	r.search.addModelFlags(command)
	r.sharding.addFlags(command)
	addArchiveFlag(command, &r.db)
	r.search.sounds.keptBy(command, "a pronunciation dictionary `FILE`, which the archive keeps, to search by sound; it also recovers --names")
	flags.StringVar(&r.segments, "segments", "", "Kaldi's segments `FILE`, which places utterances in their recordings")
	flags.StringVar(&r.metadata, "metadata", "", "a CSV `FILE` whose first column is the recording's id; title, date and programme are understood")
	flags.BoolVar(&r.search.OneBest, "one-best", false, "take the transcript from the recogniser's scores alone")
	addBeamFlag(flags, &r.search.beam, fmt.Sprintf("search beam, in LM units; inf is exact (default %d)", decoder.DefaultBeam))
	command.RunE = func(_ *cobra.Command, paths []string) error {
		if len(paths) == 0 && r.list == "" && r.metadata == "" && r.search.sounds.path == "" {
			return errors.New("no input: name lattices, folders or archives, or - for standard input")
		}
		if err := cmp.Or(r.open(paths, r.report), r.search.open(true)); err != nil {
			return err
		}
		return r.finish(r.run(settingsOf(flags)))
	}
	return command
}

func addArchiveFlag(command *cobra.Command, path *string) {
	command.Flags().StringVar(path, "db", "", "the archive `FILE`")
	require(command, "db")
}

func (r *indexRun) run(settings string) (err error) {
	job := archive.Job{Config: r.search.Config, Settings: settings, Jobs: r.jobs, Report: r.count}
	if r.segments != "" {
		if job.Segments, err = archive.ReadSegments(r.segments); err != nil {
			return err
		}
		defer job.Segments.Close()
	}
	var dictionary *archive.Dictionary
	if r.search.sounds.path != "" {
		if dictionary, err = archive.ReadDictionary(r.search.sounds.path, private.Of(r.search.Model).Sounds); err != nil {
			return err
		}
	}
	w, err := archive.Create(r.db)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, failed(w.Close())) }()
	if r.metadata != "" {
		if err := w.SetMetadata(r.metadata); err != nil {
			return err
		}
	}
	if dictionary != nil {
		err = w.SetDictionary(dictionary)
	}
	if err == nil {
		r.sharding.narrow(&r.inputs)
		err = w.Index(formats.Shares(r.paths, r.options), job)
	}
	if err == nil {
		err = r.sumUp(w)
	}
	return failed(err)
}

func (r *indexRun) count(outcome archive.Outcome) {
	if outcome.Err != nil {
		r.report.fail(withRemedy(outcome.Err))
		return
	}
	r.report.tick()
	if r.stats.Add(outcome.Stats); outcome.Unchanged {
		r.unchanged++
	}
	if outcome.Unplaced {
		r.unplaced++
	}
}

func (r *indexRun) sumUp(w *archive.Writer) error {
	if r.unplaced > 0 {
		r.report.warn(fmt.Sprintf("%s has no line for %s", r.segments, count(r.unplaced, "utterance")))
	}
	if r.unchanged > 0 {
		r.report.say(fmt.Sprintf("%d unchanged, %d new or replaced", r.unchanged, r.report.done-r.unchanged))
	}
	if r.metadata == "" {
		return nil
	}
	bare, err := w.Undescribed()
	if bare > 0 {
		r.report.warn("there is no metadata for " + count(bare, "recording"))
	}
	return err
}
