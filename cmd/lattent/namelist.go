package main

import (
	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/decoder/pipeline"
)

// A nameList is the list of names that a search favours.
type nameList struct {
	path string
	list *names.List // nil until it is open
}

func (n *nameList) addFlag(command *cobra.Command) {
	command.Flags().StringVar(&n.path, "names", "", "a `FILE` of names to favour, and to spell as it does: one a line, then optionally a type and a weight")
}

// open compiles the list for the models of a configuration, which must be open.
func (n *nameList) open(config *pipeline.Config) (err error) {
	if n.path == "" {
		return nil
	}
	var types []string
	if config.Model != nil {
		types = config.Model.Types()
	}
	if n.list, err = names.Read(n.path, types); err != nil {
		return err
	}
	if len(n.list.Entries) == 0 {
		newReport("").warn(n.path + " holds no names")
	}
	config.Names, err = pipeline.NewNames(n.list, config.Model, config.LM)
	return err
}
