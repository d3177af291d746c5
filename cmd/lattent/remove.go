package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/fileio/input"
)

func removeCommand() *cobra.Command {
	var path string
	command := &cobra.Command{
		Use:     "remove --db FILE RECORDING...",
		Short:   "Take recordings out of an archive",
		Long:    "Remove takes recordings out, and then writes the archive again so that nothing of them is left in the file.",
		Example: "  lattent remove --db news.db evening-2008-03-21",
		Args:    needs("the ids of recordings", cobra.MinimumNArgs(1)),
	}
	addArchiveFlag(command, &path)
	command.RunE = func(_ *cobra.Command, recordings []string) error {
		if _, err := os.Stat(path); err != nil {
			return input.Named(path, err)
		}
		r, utterances := newReport("recording"), 0
		w, err := createArchive(path, false, r)
		if err != nil {
			return err
		}
		for _, recording := range recordings {
			n, err := w.Remove(recording)
			if errors.Is(err, archive.ErrNotFound) {
				r.fail(err)
				continue
			} else if err != nil {
				return failed(cmp.Or(err, w.Close()))
			}
			utterances += n
			r.tick()
		}
		// Even if none was found: an earlier run may have been stopped before this.
		if err := w.Erase(); err != nil {
			return failed(cmp.Or(err, w.Close()))
		}
		if _, err := os.Stat(path + ".shards"); err == nil && r.done > 0 {
			r.warn(path + ".shards may still hold what was removed, and the next slurm would bring it back; delete that folder")
		}
		r.say(fmt.Sprintf("%s removed, with %s", count(r.done, "recording"), count(utterances, "utterance")))
		return cmp.Or(failed(w.Close()), r.status())
	}
	return command
}
