package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestEachBenchmarkNamesTheDataThatItLacks(t *testing.T) {
	for want, newCommand := range map[string]func(*sheet) *cobra.Command{
		"news/test.lattices.tar.zst": speedCommand, "voices/test.tar.zst": ctcCommand, "kaldi/indonesian.tar.zst": roundTripCommand,
		"news/dev.conll": scaleCommand, "news/test.segments": archiveCommand, "newshour/test.tar.zst": accuracyCommand,
		"news/test.conll": lmSizeCommand, recogniserLM: rerankCommand, "french/newspapers.bio.zst": crfCommand,
		"japanese/train.bio.zst": svmCommand, "wikipedia": namesCommand,
	} {
		command := newCommand(&sheet{})
		command.SilenceErrors, command.SilenceUsage = true, true
		command.SetArgs([]string{"--data", t.TempDir()})
		if err := command.Execute(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s says %v, and does not name %s", command.Name(), err, want)
		}
	}
}

func TestSpeedTakesFromTheDataOnlyWhatNoFlagNames(t *testing.T) {
	s := &speedRun{data: t.TempDir(), input: "mine"}
	want := filepath.Join(s.data, recogniserLM)
	if err := errors.Join(os.MkdirAll(filepath.Dir(want), 0o777), os.WriteFile(want, nil, 0o666), s.chooseNews()); err != nil {
		t.Fatal(err)
	}
	if s.input != "mine" || s.lmPath != want || s.denseInput != "" || s.referencePath != "" {
		t.Errorf("chose %+v", s)
	}
}
