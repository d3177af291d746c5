package main

import (
	"io"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/text/corpus"
)

// A flag that names a file has one of these annotations. That of writes lists the kinds of file that it may replace.
const (
	reads  = "lattent-reads"
	writes = "lattent-writes"
)

// addFileFlag adds a flag that names a file to read.
func addFileFlag(command *cobra.Command, path *string, name, usage string) {
	command.Flags().StringVar(path, name, "", usage)
	annotate(command, name, reads)
}

// addFilesFlag is addFileFlag for a flag that may be repeated.
func addFilesFlag(command *cobra.Command, paths *[]string, name, usage string) {
	command.Flags().StringArrayVar(paths, name, nil, usage)
	annotate(command, name, reads)
}

// addWrittenFlag adds a flag that names a file to write, of some kinds. For -o, those of --format count too.
func addWrittenFlag(command *cobra.Command, path *string, name, shorthand, usage string, kinds ...format.Kind) {
	flags := command.Flags()
	flags.StringVarP(path, name, shorthand, "", usage)
	annotate(command, name, writes, kinds...)
	if flags.Lookup("force") == nil {
		flags.Bool("force", false, "let the output replace an input, a read-only file, or a file of another kind")
	}
}

func addOutputFlag(command *cobra.Command, path *string, kinds ...format.Kind) {
	addWrittenFlag(command, path, "output", "o", "write to this `FILE`, whole or not at all; .gz and .zst compress", kinds...)
}

func annotate(command *cobra.Command, flag, role string, kinds ...format.Kind) {
	values := []string{}
	for _, kind := range kinds {
		values = append(values, string(kind))
	}
	_ = command.Flags().SetAnnotation(flag, role, values) // the flag exists
}

func hasRole(flag *pflag.Flag, role string) bool { return flag.Annotations[role] != nil }

// filesOf returns the paths that the given flags of a role name.
func filesOf(flags *pflag.FlagSet, role string) (paths []string) {
	flags.Visit(func(flag *pflag.Flag) {
		if hasRole(flag, role) {
			paths = append(paths, valuesOf(flag)...)
		}
	})
	return paths
}

// ownFiles are those that a command uses in other ways, and so must not take for input if they lie in a folder of it.
// To open and close an archive would also give up SQLite's locks on it.
func ownFiles(flags *pflag.FlagSet) []string {
	files := slices.Concat(filesOf(flags, reads), filesOf(flags, writes))
	if db, err := flags.GetString("db"); err == nil {
		files = append(files, db+"-wal", db+"-shm", db+"-journal", db+".shards", db+audioSuffix)
	}
	if folder, _ := flags.GetString("out-dir"); folder != "" {
		files = append(files, filepath.Clean(folder), tableBeside(folder))
	}
	if output, _ := flags.GetString("output"); output != "" {
		files = append(files, tableBeside(output))
	}
	return files
}

// An encodingFlag takes the name of a code page.
type encodingFlag struct{ name string }

func (e *encodingFlag) Type() string   { return "NAME" }
func (e *encodingFlag) String() string { return e.name }

func (e *encodingFlag) Set(name string) error {
	_, err := charset.Find(name)
	e.name = name
	return err
}

// addEncodingFlag gives the flag to every command that reads text.
func addEncodingFlag(command *cobra.Command) {
	for _, below := range command.Commands() {
		addEncodingFlag(below)
	}
	if command.Runnable() && !command.HasSubCommands() && !slices.Contains([]string{"entities", "licenses", "merge", "remove", "serve", "slurm"}, command.Name()) {
		command.Flags().Var(new(encodingFlag), "encoding", "the encoding of any text that is not Unicode, such as gbk or windows-1250 (default: guessed)")
	}
}

// openerOf returns how a command opens its files.
func openerOf(command *cobra.Command) input.Opener {
	flags := command.Flags()
	opener, _ := input.NewOpener(flags.Lookup("encoding").Value.String(), newReport("").warn) // the flag has checked it
	opener.Skip = ownFiles(flags)
	return opener
}

// open reads a file with a function that takes a stream and its name.
func open[T any](command *cobra.Command, path string, read func(io.Reader, string) (*T, error)) (*T, error) {
	return input.Parse(openerOf(command), path, read)
}

func openNames(command *cobra.Command, path string, types []string) (*names.List, error) {
	return open(command, path, func(source io.Reader, name string) (*names.List, error) { return names.Parse(source, name, types) })
}

func corpusOptions(command *cobra.Command, r *report) corpus.Options {
	return corpus.Options{Opener: openerOf(command), Warn: r.warn}
}
