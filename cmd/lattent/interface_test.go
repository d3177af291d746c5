package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestCommandsAndFlagsStay(t *testing.T) {
	keepsListing(t, "testdata/interface.list", commandsAndFlags())
}

func commandsAndFlags() (lines []string) {
	for _, command := range everyCommand(rootCommand(nil)) {
		lines = append(lines, command.CommandPath())
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			spelt := command.CommandPath() + " --" + flag.Name
			lines = append(lines, spelt)
			if flag.Shorthand != "" {
				lines = append(lines, spelt+" -"+flag.Shorthand)
			}
			if among, ok := flag.Value.(choice); ok {
				for _, name := range among.names {
					lines = append(lines, spelt+" "+name)
				}
			}
		})
	}
	return lines
}

// A flag's help does not decide what it is, so one that takes a file must be declared as reading or writing it.
func TestEveryFileFlagIsDeclared(t *testing.T) {
	for _, command := range everyCommand(rootCommand(nil)) {
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if strings.Contains(flag.Usage, "`FILE`") && !hasRole(flag, reads) && !hasRole(flag, writes) {
				t.Errorf("%s --%s is not declared", command.CommandPath(), flag.Name)
			}
		})
	}
}

// keepsListing compares lines with the file that lists what users may rely on. With LATTENT_EXTEND=1 it adds the new
// lines to that file. It never takes one out.
func keepsListing(t *testing.T, path string, lines []string) {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for _, line := range listed {
		if !slices.Contains(lines, line) {
			t.Errorf("gone or changed, which breaks users' programs: %s", line)
		}
	}
	if os.Getenv("LATTENT_EXTEND") != "" {
		all := slices.Compact(slices.Sorted(slices.Values(append(listed, lines...))))
		if err := os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	for _, line := range lines {
		if !slices.Contains(listed, line) {
			t.Errorf("new; if it can be kept for good, add it to %s with LATTENT_EXTEND=1: %s", path, line)
		}
	}
}
