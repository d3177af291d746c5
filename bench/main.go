// Bench measures Lattent: its speed beside the tools that it replaces, and its accuracy. Run it from the repository.
package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"
)

func main() {
	root := &cobra.Command{
		Use:               "bench",
		Short:             "Measure Lattent's speed and accuracy",
		SilenceErrors:     true,
		SilenceUsage:      true,
		CompletionOptions: cobra.CompletionOptions{DisableDefaultCmd: true},
	}
	out := &sheet{}
	root.PersistentFlags().StringVar(&out.folder, "out", "", "also save each table as TSV, and each plot as SVG, in this `FOLDER`")
	root.AddCommand(speedCommand(out), ctcCommand(out), roundTripCommand(out), scaleCommand(out), archiveCommand(out), measureCommand())
	root.AddCommand(accuracyCommand(out), lmSizeCommand(out), rerankCommand(out), crfCommand(out), svmCommand(out), namesCommand(out))
	if err := root.Execute(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func progress(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }

func warn(message string) { progress("warning: %s", message) }
