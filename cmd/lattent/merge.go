package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
)

func mergeCommand() *cobra.Command {
	var path string
	command := &cobra.Command{
		Use:   "merge --db FILE ARCHIVE...",
		Short: "Join archives into one",
		Long: `Merge copies archives, such as those of index --shard, into another, which it makes if need be.
Where two hold the same utterance, the later wins. A rerun copies only what is missing or has changed.`,
		Example: "  lattent merge --db all.db 1.db 2.db",
		Args:    needs("the archives to join", cobra.MinimumNArgs(1)),
	}
	addArchiveFlag(command, &path)
	command.RunE = func(_ *cobra.Command, sources []string) error {
		if err := keepInputs(path, sources...); err != nil {
			return err
		}
		for _, source := range sources {
			// Refuse a wrong file before anything is written.
			from, err := archive.Open(source)
			if err != nil {
				return err
			}
			_ = from.Close() // it was only read
		}
		return merge(path, sources)
	}
	return command
}

func merge(path string, sources []string) (err error) {
	w, err := archive.Create(path)
	if err != nil {
		return err
	}
	r, copied := newReport("archive"), 0
	for _, source := range sources {
		var from *archive.Archive
		if from, err = archive.Open(source); err != nil {
			break
		}
		n, mergeErr := w.Merge(from)
		if err = cmp.Or(mergeErr, from.Close()); err != nil {
			break
		}
		copied += n
		r.tick()
	}
	if err = cmp.Or(err, w.Close()); err != nil {
		r.clear()
		return failed(err)
	}
	r.say(fmt.Sprintf("%s copied from %s", count(copied, "utterance"), count(len(sources), "archive")))
	return nil
}
