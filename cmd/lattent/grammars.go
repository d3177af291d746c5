package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/internal/ngram/grammar"
	"github.com/lattent/lattent/lattice/symtab"
	"github.com/lattent/lattent/lm"
)

// openAnyLM returns one of Lattent's own models or one of another toolkit's. The table, if it is named, is for the latter.
func openAnyLM(command *cobra.Command, path, table, tableFlag string) (*lm.Model, *grammar.File, error) {
	stream, err := openerOf(command).Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer stream.Close()
	if grammar.Detect(stream.Head()) {
		file, err := grammar.Read(stream, tableFor(command, path, table, tableFlag))
		return nil, file, err
	}
	m, err := lm.Read(stream, stream.Name)
	if err == nil {
		warnOfMarkers(m, path)
	}
	return m, nil, err
}

// tableFor finds the symbol table of a model whose words are numbers: the one that a flag has named, or that of
// --words, or the words.txt beside it. For the G of one of Kaldi's lang folders, the last comes before --words.
func tableFor(command *cobra.Command, model, named, flag string) wfst.Table {
	return func() (*symtab.Table, string, error) {
		words, _ := command.Flags().GetString("words")
		beside := filepath.Join(filepath.Dir(model), "words.txt")
		if _, err := os.Stat(beside); err != nil {
			beside = ""
		}
		path := cmp.Or(named, words, beside)
		if strings.HasPrefix(filepath.Base(model), "G.") {
			path = cmp.Or(named, beside, words)
		}
		if path == "" {
			return nil, "", fmt.Errorf("its words are numbers; give their symbol table with %s", flag)
		}
		table, err := open(command, path, symtab.Read)
		return table, path, err
	}
}
