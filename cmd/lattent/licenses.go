package main

import (
	_ "embed" // for the licences
	"fmt"

	"github.com/spf13/cobra"
)

var (
	//go:embed licenses/data.txt
	dataLicenses string
	// TestLicensesAreThoseOfTheLinkedModules writes this file.
	//go:embed licenses/code.txt
	codeLicenses string
)

func licensesCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "licenses",
		Aliases: []string{"licences"},
		Short:   "Show the licences and credits of the data and the code in this program",
		Args:    needs("no argument", cobra.NoArgs),
		RunE: func(*cobra.Command, []string) error {
			_, err := fmt.Print(dataLicenses, "\n", codeLicenses)
			return failed(err)
		},
	}
}
