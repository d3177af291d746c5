package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// outputFlags name the files that a command replaces.
var outputFlags = []string{"output", "graphs", "write-words"}

// namesFile goes by the placeholder in a flag's help, so that no new flag can be left out of the checks here.
func namesFile(flag *pflag.Flag) bool {
	kind, _ := pflag.UnquoteUsage(flag)
	return kind == "FILE" || kind == "INPUT" || kind == "TEXT"
}

// filesOf returns the paths that the given flags name.
func filesOf(flags *pflag.FlagSet) (read, replaced []string) {
	flags.Visit(func(flag *pflag.Flag) {
		if slices.Contains(outputFlags, flag.Name) {
			replaced = append(replaced, flag.Value.String())
		} else if namesFile(flag) {
			read = append(read, valuesOf(flag)...)
		}
	})
	return read, replaced
}

// ownFiles are those that a command uses in other ways, and so must not take for input if they lie in a folder of it.
// To open and close an archive would also give up SQLite's locks on it.
func ownFiles(flags *pflag.FlagSet) []string {
	files := slices.Concat(filesOf(flags))
	if db, err := flags.GetString("db"); err == nil {
		files = append(files, db+"-wal", db+"-shm", db+"-journal", db+".shards")
	}
	return files
}

// refuseReplacing keeps every command from writing over one of its inputs.
func refuseReplacing(command *cobra.Command, args []string) (err error) {
	read, replaced := filesOf(command.Flags())
	for _, path := range replaced {
		err = cmp.Or(err, keepInputs(path, slices.Concat(read, args)...))
	}
	return err
}

// keepInputs refuses an output file that would replace one of the inputs.
func keepInputs(path string, inputs ...string) error {
	if target, err := os.Stat(path); err == nil && target.Mode().IsRegular() && isAmong(target, inputs) {
		return fmt.Errorf("%s: the output would replace an input", path)
	}
	return nil
}

// keepApart refuses an output folder whose files would be read as input, or would replace it.
func keepApart(folder string, inputs []string) error {
	if folder == "" {
		return nil
	}
	for path, _ := filepath.Abs(folder); path != filepath.Dir(path); path = filepath.Dir(path) {
		if target, err := os.Stat(path); err == nil && target.IsDir() && isAmong(target, inputs) {
			return fmt.Errorf("%s: --out-dir must lie outside the folders that are read", folder)
		}
	}
	return nil
}

func isAmong(file os.FileInfo, paths []string) bool {
	return slices.ContainsFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		if _, rest, isKaldis := strings.Cut(path, ":"); err != nil && isKaldis { // as in ark:lat.1.gz
			info, err = os.Stat(rest)
		}
		return err == nil && os.SameFile(info, file)
	})
}
