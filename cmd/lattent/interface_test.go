package main

import (
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lattent/lattent/internal/testenv"
)

func TestCommandsAndFlagsStay(t *testing.T) {
	var lines []string
	var list func(*cobra.Command)
	list = func(command *cobra.Command) {
		lines = append(lines, command.CommandPath())
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			spelt := command.CommandPath() + " --" + flag.Name
			if lines = append(lines, spelt); flag.Shorthand != "" {
				lines = append(lines, spelt+" -"+flag.Shorthand)
			}
			if among, ok := flag.Value.(choice); ok {
				for _, name := range among.names {
					lines = append(lines, spelt+" "+name)
				}
			}
		})
		for _, below := range command.Commands() {
			list(below)
		}
	}
	list(rootCommand())
	testenv.KeepsListing(t, "testdata/interface.list", lines)
}
