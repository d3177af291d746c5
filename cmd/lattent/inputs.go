package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lattent/lattent/lattice/formats"
)

// inputs are the lattices that a command reads.
type inputs struct {
	paths       []string
	list, words string
	frameShift  *float64
	jobs        int
	options     formats.Options
	flags       *pflag.FlagSet
}

func (in *inputs) addFlags(command *cobra.Command) {
	flags := command.Flags()
	in.flags = flags
	flags.StringVar(&in.list, "list", "", "also read the inputs named in this `FILE`, one to a line, or in an HTK script")
	flags.StringVar(&in.words, "words", "", "the symbol table `FILE` (words.txt) of Kaldi or OpenFst lattices")
	flags.Var(number{&in.frameShift, 1e-6, 10}, "frame-shift", "seconds in a frame of a Kaldi lattice; 0.03 for chain models (default 0.01)")
	flags.StringSliceVar(&in.options.Fillers, "fillers", nil, "further `WORDS` to treat as silence or noise, split by commas")
	flags.IntVarP(&in.jobs, "jobs", "j", 0, "work on `N` lattices at once; results do not depend on it (default: all cores)")
}

func (in *inputs) open(paths []string, r *report) (err error) {
	if in.jobs, err = checkJobs(in.jobs); err != nil {
		return err
	}
	in.options.Skip = ownFiles(in.flags)
	in.paths, in.options.FrameShift, in.options.Warn = paths, valueOr(in.frameShift, 0), r.warn
	if in.words != "" {
		if in.options.Words, err = formats.ReadWords(in.words); err != nil {
			return err
		}
	}
	if in.list != "" {
		listed, err := formats.ReadList(in.list)
		in.paths = append(in.paths, listed...)
		return err
	}
	return nil
}
