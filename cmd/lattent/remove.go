package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
)

func removeCommand() *cobra.Command {
	var path string
	command := &cobra.Command{
		Use:     "remove --db FILE RECORDING...",
		Short:   "Take recordings out of an archive",
		Example: "  lattent remove --db news.db evening-2008-03-21",
		Args:    needs("the ids of recordings", cobra.MinimumNArgs(1)),
	}
	addArchiveFlag(command, &path)
	command.RunE = func(_ *cobra.Command, recordings []string) error {
		if _, err := os.Stat(path); err != nil {
			return err
		}
		w, err := archive.Create(path)
		if err != nil {
			return err
		}
		r, utterances := newReport("recording"), 0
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
		r.say(fmt.Sprintf("%s removed, with %s", count(r.done, "recording"), count(utterances, "utterance")))
		return cmp.Or(failed(w.Close()), r.status())
	}
	return command
}
