package main

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/linking"
)

// A pythonDecoder is the models that some flags of decode name, kept open for the Python package's Decoder.
type pythonDecoder struct {
	inputs
	search  *searchFlags
	linker  *linking.Linker
	engines sync.Pool
}

type decoderArgs struct {
	Flags map[string]string
	// Files has the content, and the name, of a file for each of some further flags.
	Files map[string]struct{ Name, Content string }
}

func openPythonDecoder(_ *request, args decoderArgs) (any, error) {
	command := &cobra.Command{Run: func(*cobra.Command, []string) {}}
	d := &pythonDecoder{search: newSearchFlags(command)}
	d.addFlags(command)
	d.addLanguageFlag(command)
	d.search.addModelFlags(command)
	addBeamFlag(command.Flags(), &d.search.beam, "")
	addEncodingFlag(command)

	if len(args.Files) > 0 {
		folder, err := os.MkdirTemp("", "lattent-")
		if err != nil {
			return nil, err
		}
		defer os.RemoveAll(folder)
		for flag, file := range args.Files {
			args.Flags[flag] = filepath.Join(folder, file.Name)
			if err := os.WriteFile(args.Flags[flag], []byte(file.Content), 0o600); err != nil {
				return nil, err
			}
		}
	}
	for flag, value := range args.Flags {
		if err := command.Flags().Set(flag, value); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(d.open(nil, newReport("")), d.search.open(true)); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	d.suit(&d.search.Config)
	d.search.searchFrames(&d.inputs)
	d.linker = d.search.Linker()
	d.engines.New = func() any { return engine.New(d.search.Config) }
	return opened{object: d}, nil
}

// Close releases the files that are mapped.
func (d *pythonDecoder) Close() error {
	var errs []error
	s := d.search
	if s.LM != nil {
		errs = append(errs, s.LM.Close())
	}
	if s.Grammar != nil {
		errs = append(errs, s.Grammar.Close())
	}
	if s.frames.search != nil && s.frames.search.LM != nil {
		errs = append(errs, s.frames.search.LM.Close())
	}
	if s.model != "" && s.Model != nil {
		errs = append(errs, s.Model.Close())
	}
	return errors.Join(errs...)
}
