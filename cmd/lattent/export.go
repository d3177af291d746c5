package main

import (
	"bufio"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/export"
	"github.com/lattent/lattent/internal/fileio/output"
)

func exportCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "export --db FILE --recording ID [flags]",
		Short: "Write a recording of an archive as captions, text or JSON, or its index of names",
		Long: `Export writes a recording with its corrections. The formats srt and vtt are captions; text, json and jsonl are the
transcript; csv and pbcore are its index of names.`,
		Example: `  lattent export --db news.db --recording evening --format vtt -o evening.vtt
  lattent export --db news.db --recording evening --format pbcore`,
		Args: needs("its recording as --recording ID, and no other argument", cobra.NoArgs),
	}
	var db, recording, name, target string
	page := archive.Page{Limit: archive.All}
	addArchiveFlag(command, &db)
	command.Flags().StringVar(&recording, "recording", "", "the `ID` of the recording")
	require(command, "recording")
	addChoiceFlag(command, &name, "format", "what to write", export.Names()...)
	addOutputFlag(command, &target)
	command.Flags().BoolVar(&page.Uncorrected, "uncorrected", false, "write the recogniser's own words")
	command.RunE = func(command *cobra.Command, _ []string) error {
		a, err := archive.Open(db)
		if err != nil {
			return err
		}
		defer a.Close()
		warnOfRecording(command.Context(), a, recording)
		transcript, err := a.Transcript(command.Context(), recording, page)
		if err != nil {
			return failed(err)
		}
		format, _ := export.Find(name) // the flag has checked it
		return failed(output.Write(target, func(w *bufio.Writer) error { return format.Write(w, &transcript) }))
	}
	return command
}
