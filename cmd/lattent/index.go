package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/format"
)

// An indexRun is the flags of index, and its counts.
type indexRun struct {
	batchRun
	search              *searchFlags
	sharding            sharding
	metadata            metadataFlags
	db, segments        string
	replace             bool
	unchanged, unplaced int
}

func indexCommand() *cobra.Command {
	_, command := newIndexRun()
	return command
}

func newIndexRun() (*indexRun, *cobra.Command) {
	command := &cobra.Command{
		Use:   "index --db FILE [flags] INPUT...",
		Short: "Decode lattices or transcripts into an archive that can be searched",
		Long: `Index stores each utterance's transcript, entities and likely other words in one SQLite file.
A rerun skips what has not changed, and replaces what has. Another file with an id that is taken gets its folder as a
prefix, so that both are kept. English can be searched by sound; for another language, give --dict.`,
		Example: `  lattent index --db news.db testdata/lattices
  lattent index --db news.db --lm recogniser.lm --dict recogniser.dict --segments segments --metadata programmes.csv lattices/`,
	}
	r, flags := &indexRun{batchRun: batchRun{report: newReport("utterance")}, search: newSearchFlags(command)}, command.Flags()
	r.search.names.report = r.report
	r.addFlags(command)
	r.addLanguageFlag(command)
	r.search.addModelFlags(command)
	r.sharding.addFlags(command)
	r.metadata.addFlags(command)
	addArchiveFlag(command, &r.db)
	addReplaceFlag(command, &r.replace)
	r.search.sounds.keptBy(command, "a pronunciation dictionary `FILE`, which the archive keeps, to search by sound; it also recovers --names")
	addFileFlag(command, &r.segments, "segments", "Kaldi's segments `FILE`, which places utterances in their recordings")
	flags.BoolVar(&r.search.OneBest, "one-best", false, "take the transcript from the recogniser's scores alone")
	addBeamFlag(flags, &r.search.beam, fmt.Sprintf("search beam, in LM units; inf is exact (default %d)", decoder.DefaultBeam))
	command.RunE = func(_ *cobra.Command, paths []string) error {
		if len(paths) == 0 && r.list == "" && r.metadata.path == "" && r.search.sounds.path == "" {
			return errors.New("no input: name lattices, folders or archives, or - for standard input")
		}
		removeCopies, err := copyPipes(flags)
		defer removeCopies()
		if err != nil {
			return err
		}
		if err := cmp.Or(r.open(paths, r.report), r.search.open(true), r.metadata.read(command)); err != nil {
			return err
		}
		collectSoonerWhenLarge()
		r.suit(&r.search.Config)
		r.search.searchFrames(&r.inputs)
		r.options.SkipCopies = true
		return r.finish(r.run(settingsOf(flags)))
	}
	return r, command
}

func addArchiveFlag(command *cobra.Command, path *string) {
	addFileFlag(command, path, "db", "the archive `FILE`")
	require(command, "db")
}

func addReplaceFlag(command *cobra.Command, replace *bool) {
	command.Flags().BoolVar(replace, "replace", false, "replace whatever has the same id, even if it came from another file")
}

func refuseReadOnly(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && info.Mode().Perm()&0o222 == 0 {
		return fmt.Errorf("%s: the archive is read-only", path)
	}
	return nil
}

// createArchive opens an archive for writing. It is left as one file even if the program is stopped.
func createArchive(path string, replace bool, r *report) (*archive.Writer, error) {
	if err := refuseReadOnly(path); err != nil {
		return nil, err
	}
	w, err := archive.Create(path)
	if err != nil {
		return nil, err
	}
	w.Replace, w.Warn = replace, r.warn
	onStop(w.Interrupt)
	return w, nil
}

func (r *indexRun) run(settings string) (err error) {
	job := archive.Job{Config: r.search.Config, Settings: settings, Inputs: slices.Clone(r.paths), Jobs: r.jobs, Report: r.count}
	if r.segments != "" {
		if job.Segments, err = archive.ReadSegments(r.options.Opener, r.segments); err != nil {
			return err
		}
		defer job.Segments.Close()
	}
	var dictionary *archive.Dictionary
	if r.search.sounds.path != "" {
		if dictionary, err = archive.ReadDictionary(r.options.Opener, r.search.sounds.path, r.search.Model.Sounds); err != nil {
			return err
		}
	}
	w, err := createArchive(r.db, r.replace, r.report)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, failed(w.Close())) }()
	if dictionary != nil {
		if err := w.SetDictionary(dictionary); err != nil {
			return failed(err)
		}
	}
	r.sharding.narrow(&r.inputs)
	if err := w.Index(format.Shares(r.paths, r.options), job); err != nil {
		return failed(err)
	}
	if r.unplaced > 0 {
		r.report.warn(fmt.Sprintf("%s has no line for %s", r.segments, count(r.unplaced, "utterance")))
	}
	if r.unchanged > 0 {
		r.report.say(fmt.Sprintf("%d unchanged, %d new or replaced", r.unchanged, r.report.done-r.unchanged))
	}
	return failed(r.metadata.apply(w, r.sharding.shard.Count > 1, r.report))
}

func (r *indexRun) count(outcome archive.Outcome) {
	if outcome.Err != nil {
		r.report.fail(withRemedy(outcome.Err))
		return
	}
	r.report.tick()
	r.stats.Add(outcome.Stats)
	if outcome.Unchanged {
		r.unchanged++
	}
	if outcome.Unplaced {
		r.unplaced++
	}
}
