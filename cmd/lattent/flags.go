package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lattent/lattent/lattice"
)

// A number is a flag with a range, which stays nil unless it is given.
type number struct {
	value     **float64
	low, high float64
}

func (n number) Type() string { return "X" }

func (n number) String() string {
	if *n.value == nil {
		return ""
	}
	return strconv.FormatFloat(**n.value, 'g', -1, 64)
}

func (n number) Set(text string) error {
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil || math.IsNaN(value):
		return errors.New("it is not a number")
	case value < n.low:
		return fmt.Errorf("it must be at least %g", n.low)
	case value > n.high:
		return fmt.Errorf("it must be at most %g", n.high)
	}
	*n.value = &value
	return nil
}

func valueOr(value *float64, otherwise float64) float64 { return *cmp.Or(value, &otherwise) }

// largest bounds scales and penalties, so that no sum of them overflows.
const largest = 1e6

func addSettingFlags(flags *pflag.FlagSet, settings *lattice.Settings) {
	flags.Var(number{&settings.LMScale, 0, largest}, "lm-scale",
		"weight of the LM against the acoustics (default: the lattice's, the model's, 9.5 for PocketSphinx, or 10)")
	flags.Var(number{&settings.WordPenalty, -largest, largest}, "word-penalty",
		"added to the acoustic score for each word, as in HTK: negative means fewer words")
	flags.Var(number{&settings.SilencePenalty, -largest, largest}, "silence-penalty", "the same for each silence or filler")
}

func addBeamFlag(flags *pflag.FlagSet, beam **float64, usage string) {
	flags.Var(number{beam, 0.01, math.Inf(1)}, "beam", usage)
}

// A choice is a flag that takes one of some names.
type choice struct {
	value *string
	names []string
}

func (c choice) Type() string   { return "NAME" }
func (c choice) String() string { return *c.value }

func (c choice) Set(text string) error {
	if !slices.Contains(c.names, text) {
		return fmt.Errorf("it must be one of %s", strings.Join(c.names, ", "))
	}
	*c.value = text
	return nil
}

// addChoiceFlag adds a flag whose default is the first of its names.
func addChoiceFlag(command *cobra.Command, value *string, flag, usage string, names ...string) {
	*value = names[0]
	command.Flags().Var(choice{value, names}, flag, usage+": "+strings.Join(names, ", "))
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func require(command *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = command.MarkFlagRequired(flag) // the flag exists
	}
}

// refuseEmptyFlags keeps an unset shell variable, as in --model "$MODEL", from silently choosing the default.
func refuseEmptyFlags(command *cobra.Command) (err error) {
	command.Flags().Visit(func(flag *pflag.Flag) {
		if flag.Value.Type() == "string" && flag.Value.String() == "" {
			err = fmt.Errorf("the value of --%s is empty", flag.Name)
		}
	})
	return err
}

// needs checks the number of arguments, and says in the user's terms what they should be.
func needs(what string, check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if check(command, args) != nil {
			return fmt.Errorf("%s needs %s; see %s --help", command.Name(), what, command.CommandPath())
		}
		return nil
	}
}

// checkJobs returns the number of goroutines that --jobs asks for.
func checkJobs(jobs int) (int, error) {
	const most = 1024
	if jobs < 0 || jobs > most {
		return 0, fmt.Errorf("--jobs must be from 1 to %d", most)
	}
	return cmp.Or(jobs, runtime.GOMAXPROCS(0)), nil
}

// valuesOf returns each value of a flag, which may have been repeated.
func valuesOf(flag *pflag.Flag) []string {
	if many, ok := flag.Value.(pflag.SliceValue); ok {
		return many.GetSlice()
	}
	return []string{flag.Value.String()}
}

// A share is a flag from 0 to 1, whose default is 0.
type share struct{ value *float64 }

func (s share) Type() string { return "X" }

func (s share) String() string {
	if *s.value == 0 {
		return ""
	}
	return fmt.Sprint(*s.value)
}

func (s share) Set(text string) error {
	var given *float64
	err := number{&given, 0, 1}.Set(text)
	*s.value = valueOr(given, 0)
	return err
}
