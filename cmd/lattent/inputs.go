package main

import (
	"cmp"
	"errors"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/format/transcript"
)

// inputs are the lattices that a command reads.
type inputs struct {
	command    *cobra.Command
	paths      []string
	list       string
	script     format.List
	frameShift *float64
	jobs       int
	options    format.Options
}

func (in *inputs) addFlags(command *cobra.Command) {
	flags := command.Flags()
	in.command = command
	addFileFlag(command, &in.list, "list", "also read the inputs named in this `FILE`, one to a line, or in an HTK script")
	flags.StringVarP(&in.script.Folder, "lattice-dir", "L", "", "look for each named input in this `FOLDER`, in place of its own")
	flags.StringVarP(&in.script.Extension, "lattice-extension", "X", "", "give each named input this `EXTENSION`, in place of its own")
	addFileFlag(command, &in.options.Kaldi.Words, "words", "the symbol table `FILE` (words.txt) of Kaldi or OpenFst lattices (default: a decode folder's own)")
	addFileFlag(command, &in.options.Kaldi.Model, "kaldi-model", "the `FILE` final.mdl, for true word times in Kaldi's lattices (default: a decode folder's own)")
	addFileFlag(command, &in.options.Kaldi.Boundaries, "word-boundary", "the `FILE` phones/word_boundary.int, for the same (default: beside words.txt)")
	flags.Var(number{&in.frameShift, 1e-6, 10}, "frame-shift", "seconds in a frame of a Kaldi lattice; 0.03 for chain models (default 0.01, and 0.02 with --tokens)")
	flags.VarP(number{&in.options.AcousticScale, 0, largest}, "acoustic-scale", "a", "weight of the acoustic scores as they are read (default: SLF's acscale=, or 1)")
	flags.VarP(number{&in.options.PronunciationScale, 0, largest}, "pronunciation-scale", "r", "weight of SLF's pronunciation scores (default: its prscale=, or 1)")
	flags.StringSliceVar(&in.options.Fillers, "fillers", nil, "further `WORDS` to treat as silence or noise, split by commas")
	flags.StringArrayVar(&in.options.IDs, "id", nil, "take only the utterance or recording with this `ID`; may be repeated")
	flags.IntVarP(&in.jobs, "jobs", "j", 0, "work on `N` lattices at once; results do not depend on it (default: all cores)")
}

func (in *inputs) addLanguageFlag(command *cobra.Command) {
	command.Flags().Var((*languageFlag)(&in.options.Language), "language", "the language of input that names none, such as ru or Russian")
}

// A languageFlag holds an ISO 639 code.
type languageFlag string

func (l *languageFlag) String() string { return string(*l) }
func (l *languageFlag) Type() string   { return "LANGUAGE" }

func (l *languageFlag) Set(text string) error {
	*l = languageFlag(transcript.LanguageCode(text))
	if *l == "" {
		return errors.New("give an ISO 639 code, such as ru")
	}
	return nil
}

func (in *inputs) open(paths []string, r *report) (err error) {
	if in.jobs, err = checkJobs(in.jobs); err != nil {
		return err
	}
	o := &in.options
	o.Opener, o.FrameShift, o.Warn, o.JoinPieces = openerOf(in.command), valueOr(in.frameShift, 0), r.warn, true
	written, ownTable := "", false
	if flag := in.command.Flag("format"); flag != nil {
		written, ownTable = flag.Value.String(), in.command.Flags().Changed("write-words")
	}
	o.Kaldi.Note, o.Kaldi.KeepLinks = r.say, strings.HasPrefix(written, "kaldi")
	o.Kaldi.SkipTransitions = !o.Kaldi.KeepLinks && written != "packed"
	if err := cmp.Or(o.OpenKaldi(), in.resolve(paths)); err != nil {
		return err
	}
	if o.Words == nil && !ownTable {
		o.Words = o.WordsOf(in.paths)
	}
	return nil
}

// resolve finds the files of the arguments and of --list.
func (in *inputs) resolve(paths []string) error {
	for _, path := range paths {
		in.paths = append(in.paths, in.script.Resolve(path))
	}
	if in.list == "" {
		return nil
	}
	listed, err := in.script.Read(openerOf(in.command), in.list)
	in.paths = append(in.paths, listed...)
	return err
}

// suit leaves the pieces of words apart for an LM that is of pieces, and notes when lattices need a scale for it.
func (in *inputs) suit(config *engine.Config) {
	if config.Words() == nil {
		return
	}
	in.options.JoinPieces = !config.OfPieces()
	if config.Settings.LMScale == nil {
		in.options.OnScaledLM = sync.OnceFunc(func() {
			in.options.Warn("HTK has put the LM scale into these lattices' l=, so it is not known, and the new LM gets the default; give --lm-scale")
		})
	}
}
