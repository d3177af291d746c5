package main

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func everyCommand(command *cobra.Command) []*cobra.Command {
	all := []*cobra.Command{command}
	for _, below := range command.Commands() {
		all = append(all, everyCommand(below)...)
	}
	return all
}

func TestHelpShowsEveryFlagOnceUnderAHeading(t *testing.T) {
	shownFlag := regexp.MustCompile(`(?m)^  (?:-\w, |    )--([\w-]+)`)
	for _, command := range everyCommand(rootCommand(nil)) {
		var want, got []string
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden {
				want = append(want, flag.Name)
			}
		})
		help := command.UsageString()
		grouped, rest, _ := strings.Cut(help, otherFlags)
		for _, match := range shownFlag.FindAllStringSubmatch(grouped, -1) {
			got = append(got, match[1])
		}
		slices.Sort(got)
		if !slices.Equal(got, want) {
			t.Errorf("%s: give each flag a heading in help.go; of %v, these have none:%s", command.CommandPath(), want, rest)
		}
		if len(want) > 0 && !strings.Contains(help, "\nMain flags:\n") {
			t.Errorf("%s has no main flags in help.go", command.CommandPath())
		}
	}
}

func TestHeadingsNameOnlyWhatExists(t *testing.T) {
	const few = 6
	root := rootCommand(nil)
	check := func(path string, h heading) {
		command, _, err := root.Find(strings.Fields(path))
		if err != nil || command.CommandPath() != "lattent "+path {
			t.Fatalf("there is no command %q", path)
		}
		for name := range strings.FieldsSeq(h.names) {
			if command.Flags().Lookup(name) == nil {
				t.Errorf("%s has no flag --%s", path, name)
			}
		}
	}
	for path, names := range mainFlags {
		check(path, heading{names: names})
		if len(strings.Fields(names)) > few {
			t.Errorf("%s has more than %d main flags", path, few)
		}
	}
	for path, headings := range ownHeadings {
		for _, h := range headings {
			check(path, h)
		}
	}
	for _, h := range sharedHeadings {
		for name := range strings.FieldsSeq(h.names) {
			if !slices.ContainsFunc(everyCommand(root), func(c *cobra.Command) bool { return c.Flags().Lookup(name) != nil }) {
				t.Errorf("no command has the flag --%s", name)
			}
		}
	}
}

func TestHelpShowsEveryCommandUnderAHeading(t *testing.T) {
	root := rootCommand(nil)
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	grouped, rest, isLeft := strings.Cut(root.UsageString(), "\nCommands:\n")
	if isLeft {
		t.Errorf("give each command a heading in help.go:\n%s", rest)
	}
	for _, h := range commandHeadings {
		for name := range strings.FieldsSeq(h.names) {
			if !strings.Contains(grouped, "\n  "+name+" ") {
				t.Errorf("there is no command %s", name)
			}
		}
	}
}
