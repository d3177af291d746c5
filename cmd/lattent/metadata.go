package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/catalogue"
)

// metadataFlags name a catalogue of the recordings.
type metadataFlags struct {
	path      string
	options   catalogue.Options
	catalogue *catalogue.Catalogue // nil until it is read
}

func (m *metadataFlags) addFlags(command *cobra.Command) {
	flags := command.Flags()
	addFileFlag(command, &m.path, "metadata", "a catalogue `FILE`: CSV, JSON lines or PBCore; title, date, programme and language are understood")
	flags.StringVar(&m.options.IDColumn, "metadata-id", "", "the `COLUMN` of --metadata that names the recordings or their files (default: the one that matches)")
	flags.StringVar(&m.options.DateColumn, "metadata-date", "", "the `COLUMN` of --metadata that dates the recordings (default: the one named date)")
	flags.Var(choice{(*string)(&m.options.DateOrder), []string{string(catalogue.DayFirst), string(catalogue.MonthFirst)}},
		"date-order", "what 03/04/2008 means in --metadata, where no other date tells: dmy or mdy")
}

// read comes before the indexing, so that most faults show at once.
func (m *metadataFlags) read(command *cobra.Command) (err error) {
	if m.path == "" {
		if m.options != (catalogue.Options{}) {
			return errors.New("--metadata-id, --metadata-date and --date-order need --metadata")
		}
		return nil
	}
	m.catalogue, err = catalogue.Read(m.path, openerOf(command).Walk(m.path), m.options)
	return err
}

// apply describes the archive's recordings. Most rows are for other shards, if there are any.
func (m *metadataFlags) apply(w *archive.Writer, isShard bool, r *report) error {
	if m.catalogue == nil {
		return nil
	}
	matching, undescribed, err := w.Describe(m.catalogue)
	if err != nil {
		return err
	}
	for _, warning := range m.catalogue.Warnings {
		r.warn(warning)
	}
	for _, fault := range slices.Concat(m.catalogue.Faults, matching.Faults) {
		r.fail(fault)
	}
	if matching.Column != "" && m.options.IDColumn == "" {
		r.say(fmt.Sprintf("%s: the column %q names the recordings", m.path, matching.Column))
	}
	if unmatched := matching.Unmatched; len(unmatched) > 0 && !isShard {
		const shown = 20
		named := strings.Join(unmatched[:min(len(unmatched), shown)], ", ")
		if len(unmatched) > shown {
			named += " and others"
		}
		r.warn(fmt.Sprintf("%s: no recording matches %s, which the archive does not keep: %s", m.path, count(len(unmatched), "row"), named))
	}
	if undescribed > 0 {
		r.warn("there is no metadata for " + count(undescribed, "recording"))
	}
	return nil
}
