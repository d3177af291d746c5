package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/ctc"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/format/frames"
	"github.com/lattent/lattent/internal/format/tokens"
)

// frameFlags make the input a CTC recogniser's frame scores.
type frameFlags struct {
	path string
	tokens.Choices
	rate *float64

	// Both are nil without --tokens.
	vocabulary *tokens.Vocabulary
	search     *engine.FrameSearch
}

func (f *frameFlags) add(command *cobra.Command) {
	flags := command.Flags()
	addFileFlag(command, &f.path, "tokens", "the inputs are a CTC recogniser's frame scores, and this `FILE` is its vocabulary, such as vocab.json or tokens.txt")
	flags.StringVar(&f.Blank, "blank", "", "the blank `TOKEN` of --tokens, or its column from 0; -1 is the last (default: worked out)")
	flags.StringVar(&f.Language, "target-lang", "", "the `NAME` of one language in a --tokens that has several, as MMS does")
	flags.Var(number{&f.rate, 0.1, 1e6}, "frame-rate", "frames a second, with --tokens: 25 for icefall, 25 or 12.5 for NeMo (default 50)")
}

// open reads the vocabulary and the LM, which then belongs to the search of the frames and not to that of lattices.
func (f *frameFlags) open(s *searchFlags) (err error) {
	flags := s.command.Flags()
	switch {
	case f.path == "" && (f.Choices != tokens.Choices{} || f.rate != nil):
		return errors.New("--blank, --frame-rate and --target-lang need --tokens")
	case f.path == "":
		return nil
	case s.oldLM != "" || s.keepOwnLM != nil || flags.Changed("acoustic-scale"):
		return errors.New("--old-lm, --keep-lm and --acoustic-scale are for lattices, and do not go with --tokens")
	case f.rate != nil && flags.Changed("frame-shift"):
		return errors.New("give --frame-rate or --frame-shift, and not both")
	}
	if f.vocabulary, err = tokens.Read(openerOf(s.command), f.path, f.Choices); err != nil {
		return err
	}
	f.search = &engine.FrameSearch{Options: ctc.Options{LMScale: s.Settings.LMScale, WordPenalty: s.Settings.WordPenalty, Beam: s.Beam}}
	s.Beam, s.OneBest = 0, true
	if len(s.lms) == 1 && s.lmWeights == nil {
		f.search.LM, err = open(s.command, s.lms[0], ctc.ReadLM)
	} else if len(s.lms) > 0 {
		mixture, err := openMixture(s.command, s.lms, s.lmWeights)
		if err != nil {
			return err
		}
		f.search.LM = ctc.NewLM(mixture)
	}
	return err
}

// searchFrames has the inputs read as frame scores, if the flags ask for that. The models must be open.
func (s *searchFlags) searchFrames(in *inputs) {
	f := &s.frames
	if f.search == nil {
		return
	}
	f.search.Names, f.search.Language, f.search.Warn = s.names.list, in.options.Language, in.options.Warn
	f.search.FrameShift = in.options.FrameShift
	if f.rate != nil {
		f.search.FrameShift = 1 / *f.rate
	}
	in.options.Frames = &format.FrameOptions{Options: frames.Options{Vocabulary: f.vocabulary}, Search: f.search.Search}
}
