package main

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/fileio/sheet"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/model/recovery"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lm"
)

func dictCommand() *cobra.Command {
	return group("dict", "Compile a pronunciation dictionary, pronounce words, and find those that a recogniser lacks",
		dictCompileCommand(), dictSayCommand(), dictMissingCommand())
}

func dictCompileCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "compile DICT -o FILE", Short: "Compile a dictionary, with its letter-to-sound model, to a file that opens at once",
		Args: needs("a dictionary", cobra.ExactArgs(1)),
	}
	var path string
	addOutputFlag(command, &path, format.CompiledDictionary)
	require(command, "output")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		dictionary, err := open(command, paths[0], phonetic.Load)
		if err != nil {
			return err
		}
		defer dictionary.Close()
		if err := output.Write(path, func(w *bufio.Writer) error { return writeAll(w, dictionary) }); err != nil {
			return failed(err)
		}
		newReport("").say(count(dictionary.Len(), "word") + ", " + count(len(dictionary.PhoneNames()), "phone"))
		return nil
	}
	return command
}

func dictSayCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "say DICT WORD...", Short: "Show the pronunciations by which written words are matched",
		Args: needs("a dictionary and at least one word", cobra.MinimumNArgs(2)),
	}
	var path string
	addOutputFlag(command, &path, format.Dictionary, format.Text)
	command.RunE = func(_ *cobra.Command, args []string) error {
		dictionary, err := open(command, args[0], phonetic.Load)
		if err != nil {
			return err
		}
		defer dictionary.Close()
		r := newReport("")
		err = output.Write(path, func(w *bufio.Writer) error {
			for word := range strings.FieldsSeq(strings.Join(args[1:], " ")) {
				ways := recovery.Pronounce(word, dictionary)
				if len(ways) == 0 {
					r.fail(fmt.Errorf("%s: the dictionary has none of its letters", word))
				}
				for _, way := range ways {
					fmt.Fprintln(w, word, way)
				}
			}
			return nil
		})
		if err != nil {
			return failed(err)
		}
		return r.status()
	}
	return command
}

func dictMissingCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "missing (--lm FILE | --dict FILE) NAMES", Short: "List the names that a recogniser cannot produce, each with the words that it lacks",
		Args: needs("a list of names", cobra.ExactArgs(1)),
	}
	var path, lmPath, dictPath string
	addOutputFlag(command, &path, format.Table, format.Text)
	addFileFlag(command, &lmPath, "lm", "the recogniser's language model `FILE`, which holds its vocabulary")
	addFileFlag(command, &dictPath, "dict", "its dictionary `FILE`, which may hold more")
	command.MarkFlagsOneRequired("lm", "dict")
	command.MarkFlagsMutuallyExclusive("lm", "dict")
	command.RunE = func(_ *cobra.Command, paths []string) error {
		list, err := openNames(command, paths[0], nil)
		var words *lm.Model
		var dictionary *phonetic.Dictionary
		if err == nil && lmPath != "" {
			words, err = openLM(command, lmPath)
		} else if err == nil {
			dictionary, err = open(command, dictPath, phonetic.Load)
		}
		if err != nil {
			return err
		}
		return failed(output.Write(path, func(w *bufio.Writer) error {
			for _, name := range list.Unproducible(vocabulary(words, dictionary)) {
				fmt.Fprintf(w, "%s\t%s\n", sheet.Cell(name.Text), sheet.Cell(strings.Join(name.Missing, " ")))
			}
			return nil
		}))
	}
	return command
}
