package main

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
)

// A nameList is the list of names that a search favours.
type nameList struct {
	path   string
	list   *names.List // nil until it is open
	report *report     // gets the faults of its rows; if it is nil, the first is an error
}

func (n *nameList) addFlag(command *cobra.Command) {
	addFileFlag(command, &n.path, "names", "a `FILE` of names to favour and to spell as it does, one a line; with a header, also their aliases, ids and fame")
}

// open compiles the list for the models of a configuration, which must be open.
func (n *nameList) open(command *cobra.Command, config *engine.Config) (err error) {
	if n.path == "" {
		return nil
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // nearly all that a large list takes is kept, and costly to scan
	var types []string
	if config.Model != nil {
		types = config.Model.Types()
	}
	if n.list, err = readNames(command, n.path, types, n.report); err != nil {
		return err
	}
	if len(n.list.Entries)+len(n.list.Subjects) == 0 {
		newReport("").warn(n.path + " holds no names")
	}
	config.Names, err = config.CompileNames(n.list)
	return err
}

// readNames reports the rows that are at fault, and returns the others.
func readNames(command *cobra.Command, path string, types []string, r *report) (*names.List, error) {
	list, err := openNames(command, path, types)
	var faults interface{ Unwrap() []error }
	if list == nil || r == nil || !errors.As(err, &faults) {
		return list, err
	}
	const shown = 20
	all := faults.Unwrap()
	for _, fault := range all[:min(len(all), shown)] {
		r.fail(fault)
	}
	if len(all) > shown {
		r.say(fmt.Sprintf("%s: %d more rows are at fault", path, len(all)-shown))
	}
	return list, nil
}
