// Lattent finds words and named entities together in the word lattices of speech recognisers.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/format"
)

func main() {
	// The ballast keeps the collector from running after every few lattices, which takes 8% of a rescoring run.
	// It is never touched, so it takes no real memory; a higher GOGC would multiply that of the jobs that need much.
	ballast := make([]byte, 12<<20)
	stopOnSignal()
	status := run()
	runtime.KeepAlive(ballast)
	os.Exit(status)
}

const (
	exitFailed      = 1 // some input failed, and the rest is done
	exitMisuse      = 2
	exitInterrupted = 130
)

// A failure is an error of the work. Any other error is misuse: a wrong flag, or a wrong file given as a model.
type failure struct{ error }

// errReported ends a run whose faults have each been printed.
var errReported = failure{errors.New("some input failed")}

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

func rootCommand(mapped mappedFiles) *cobra.Command {
	root := &cobra.Command{
		Use:   "lattent",
		Short: "Find words and named entities together in speech recognisers' lattices",
		Long: `Lattent finds words and named entities together in the word lattices of speech recognisers.

An INPUT is a file, a folder, a tar archive or - for standard input, compressed or not. Its format is told from its
content. Results go to standard output or -o; progress, warnings and a closing count go to standard error.
The exit status is 0 if all was done, 1 if some input failed (the rest is still done), and 2 for misuse.`,
		Example:       "  lattent info testdata/lattices\n  lattent decode testdata/lattices",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentPreRunE = func(command *cobra.Command, args []string) error {
		if err := cmp.Or(refuseEmptyFlags(command), takeSpecifier(command)); err != nil {
			return err
		}
		const mostModels = 20 // arguments beyond these are lattices
		mapped.add(slices.Concat(filesOf(command.Flags(), reads), args[:min(len(args), mostModels)]))
		return newGuard(command.Flags(), args).checkOutputs()
	}
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, command.CommandPath())
	})
	root.AddCommand(decodeCommand(), rescoreCommand(), rerankCommand(), namesCommand(), latticeCommand(), trainCommand(), scoreCommand(), lmCommand(), dictCommand())
	root.AddCommand(indexCommand(), searchCommand(), entitiesCommand(), correctCommand(), exportCommand(), mergeCommand(), removeCommand())
	root.AddCommand(serveCommand(), slurmCommand(), infoCommand(), licensesCommand(), formatsTopic())
	addEncodingFlag(root)
	groupHelp(root)
	return root
}

func run() int {
	if slices.Equal(os.Args[1:], []string{pythonArgument}) {
		return servePython()
	}
	mapped := mappedFiles{}
	err := mapped.guarded(rootCommand(mapped).Execute)
	awaitStop()
	if err == nil {
		return 0
	}
	if !errors.Is(err, errReported) {
		fmt.Fprintln(os.Stderr, "lattent:", err)
	}
	if errors.As(err, new(failure)) {
		return exitFailed
	}
	return exitMisuse
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "unknown"
}

// group returns a command that only holds others. Naming none of them, or a wrong one, is misuse.
func group(use, short string, commands ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(command *cobra.Command, _ []string) error {
		return errors.Join(fmt.Errorf("%s needs one of its commands", use), command.Usage())
	}}
	command.AddCommand(commands...)
	return command
}

func formatsTopic() *cobra.Command {
	inputs, outputs := format.Tables()
	return &cobra.Command{Use: "formats", Short: "The formats that are read and written", Long: inputs + "\n" + outputs}
}
