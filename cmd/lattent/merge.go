package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
)

func mergeCommand() *cobra.Command {
	var path string
	var replace bool
	command := &cobra.Command{
		Use:   "merge --db FILE ARCHIVE...",
		Short: "Join archives into one",
		Long: `Merge copies archives, such as those of index --shard, into another, which it makes if need be.
Where two hold speech from the same file, the later wins; other speech with an id that is taken gets a prefix.
Whatever is replaced is named. A rerun copies only what is missing or has changed.`,
		Example: "  lattent merge --db all.db 1.db 2.db",
		Args:    needs("the archives to join", cobra.MinimumNArgs(1)),
	}
	addArchiveFlag(command, &path)
	addReplaceFlag(command, &replace)
	command.RunE = func(_ *cobra.Command, sources []string) error {
		if info, err := os.Stat(path); err == nil && isAmong(info, sources) {
			return fmt.Errorf("%s: the output would replace an input", path)
		}
		for _, source := range sources {
			// Refuse a wrong file before anything is written.
			from, err := archive.Open(source)
			if err != nil {
				return err
			}
			_ = from.Close() // it was only read
		}
		return merge(path, sources, replace)
	}
	return command
}

func merge(path string, sources []string, replace bool) (err error) {
	r, copied := newReport("archive"), 0
	w, err := createArchive(path, replace, r)
	if err != nil {
		return err
	}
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
