package main

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/survey"
)

func infoCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "info [flags] FILE...",
		Short: "Say what any file or folder is, what Lattent would keep of it, and what to run next",
		Long: `Info says what each file or folder is, what Lattent would keep of it, and what to run next. It changes nothing.
Name a language model, a list of names or a catalogue beside some speech, and the commands that it gives use them.
The exit status is 1 if a file is damaged or cannot be read.`,
		Example: `  lattent info testdata/lattices
  lattent info testdata/lattices testdata/segments testdata/recordings.csv`,
		Args: needs("a file or a folder", cobra.MinimumNArgs(1)),
	}
	var written string
	addChoiceFlag(command, &written, "format", "what to write", "text", "jsonl")
	command.RunE = func(_ *cobra.Command, paths []string) (status error) {
		progress := newReport("item")
		write := func(r *survey.Report) error { return json.NewEncoder(os.Stdout).Encode(r) }
		if written == "text" {
			gap := ""
			write = func(r *survey.Report) error {
				fmt.Print(gap)
				gap = "\n"
				return r.WriteText(os.Stdout)
			}
		}
		for r := range survey.All(paths, survey.Options{Encoding: command.Flag("encoding").Value.String(), Tick: progress.tick}) {
			progress.clear()
			if err := write(r); err != nil {
				return failed(err)
			}
			if r.Failed > 0 {
				status = errReported
			}
		}
		return status
	}
	return command
}
