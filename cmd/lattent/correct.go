package main

import (
	"bufio"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/export"
	"github.com/lattent/lattent/internal/fileio/output"
)

// correctFlags say what to correct, undo or list.
type correctFlags struct {
	archive.Correction
	db, name, speaker, format, output string
	at                                *float64
	everywhere, list                  bool
	undo                              int64
}

func correctCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "correct --db FILE [flags]",
		Short: "Correct words, names and speakers in an archive",
		Long: `Correct changes words (--heard), a name in the index (--name) or a speaker (--speaker): at one place (--recording and
--at), throughout a recording (--recording) or --everywhere, which includes what is indexed later. Corrections are kept
apart from the recogniser's words, so they can be undone, and they outlive index and merge.`,
		Example: `  lattent correct --db news.db --recording evening --at 20.5 --heard hannan --to Annan
  lattent correct --db news.db --everywhere --name "Cofi Anan" --to "Kofi Annan"
  lattent correct --db news.db --recording evening --speaker SPEAKER_01 --to "Ada Obi"
  lattent correct --db news.db --list`,
		Args: needs("no argument; give the words to --heard and --to", cobra.NoArgs),
	}
	c, flags := &correctFlags{Correction: archive.NewCorrection(archive.OfWords)}, command.Flags()
	addArchiveFlag(command, &c.db)
	flags.StringVar(&c.Recording, "recording", "", "only in the recording with this `ID`")
	flags.Var(number{&c.at, 0, 1e9}, "at", "only at this time of the recording, in seconds")
	flags.BoolVar(&c.everywhere, "everywhere", false, "in every recording, now and later")
	flags.StringVar(&c.Heard, "heard", "", "the `WORDS` that the transcript has")
	flags.StringVar(&c.name, "name", "", "the `NAME` to rename, merge into another, retype or hide")
	flags.StringVar(&c.Spelling, "spelling", "", "split off only the name's mentions that have these `WORDS`")
	flags.StringVar(&c.OfType, "of-type", "", "only the name's mentions of this `TYPE`")
	flags.StringVar(&c.speaker, "speaker", "", "the speaker's `LABEL`; - is whoever speaks --at that time, or else the speech without a label")
	flags.StringVar(&c.To, "to", "", "the right `WORDS`, name or speaker")
	flags.StringVar(&c.Type, "type", "", "the name's right `TYPE`; with --heard, it makes the words a name")
	flags.BoolVar(&c.Remove, "remove", false, "delete the words, hide the name, or take the speaker's label off")
	flags.Int64Var(&c.undo, "undo", 0, "take back the correction with this `NUMBER`")
	flags.BoolVar(&c.list, "list", false, "list the corrections, or those of --recording")
	addChoiceFlag(command, &c.format, "format", "how to write the list", rowFormats...)
	addOutputFlag(command, &c.output)
	command.MarkFlagsOneRequired("heard", "name", "speaker", "undo", "list")
	command.MarkFlagsMutuallyExclusive("heard", "name", "speaker", "undo", "list")
	command.MarkFlagsMutuallyExclusive("recording", "everywhere", "undo")
	for _, flag := range []string{"at", "to", "type", "remove"} {
		command.MarkFlagsMutuallyExclusive(flag, "undo", "list")
	}
	command.RunE = func(command *cobra.Command, _ []string) error {
		a, err := archive.Open(c.db)
		if err != nil {
			return err
		}
		defer a.Close()
		warnOfRecording(command.Context(), a, c.Recording)
		if !c.list {
			return c.edit(a, flags.Changed("undo"))
		}
		all, err := a.Corrections(command.Context(), c.Recording)
		if err != nil {
			return failed(err)
		}
		return failed(output.Write(c.output, func(w *bufio.Writer) error {
			rows := export.NewRows(w, c.format)
			rows.Corrections(all)
			return rows.Finish()
		}))
	}
	return command
}

func (c *correctFlags) edit(a *archive.Archive, isUndo bool) error {
	if !isUndo && c.Recording == "" && !c.everywhere {
		return errors.New("say where: --recording ID, with or without --at SECONDS, or --everywhere")
	}
	if err := refuseReadOnly(c.db); err != nil {
		return err
	}
	k, r := c.Correction, newReport("")
	switch {
	case c.name != "":
		k.Kind, k.Heard = archive.OfName, c.name
	case c.speaker == "-":
		k.Kind = archive.OfSpeaker
	case c.speaker != "":
		k.Kind, k.Heard = archive.OfSpeaker, c.speaker
	}
	k.At = archive.Seconds(valueOr(c.at, float64(k.At)))
	err := a.Edit(func(w *archive.Writer) (err error) {
		w.Warn = r.warn
		onStop(w.Interrupt)
		if isUndo {
			k, err = w.Undo(c.undo)
		} else {
			k, err = w.Correct(k)
		}
		return err
	})
	switch {
	case errors.Is(err, archive.ErrCorrection):
		return err
	case err != nil:
		return failed(err)
	case isUndo:
		r.say(fmt.Sprintf("correction %d undone: %s", k.ID, k))
	default:
		r.say(fmt.Sprintf("correction %d made in %s: %s", k.ID, count(k.Places, "place"), k))
	}
	return nil
}
