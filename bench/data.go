package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/input"
)

// The recogniser's files in the data folder.
const (
	recogniserLM         = "recogniser/en-us.arpa.zst"
	recogniserDictionary = "recogniser/en-us.dict.zst"
)

// dataFlag gives a command the flag that names the folder of corpora.
func dataFlag(command *cobra.Command, folder *string) {
	command.Flags().StringVar(folder, "data", "", "the `DIR` of corpora, laid out as docs/corpora.md describes")
}

// needData names every file that the folder lacks, so that a long run cannot fail late for want of one.
func needData(folder string, files ...string) error {
	const advice = "docs/corpora.md says where each comes from"
	if folder == "" {
		return fmt.Errorf("--data must name a folder that holds %s; %s", strings.Join(files, ", "), advice)
	}
	var missing []string
	for _, file := range files {
		_, err := os.Stat(filepath.Join(folder, file))
		if errors.Is(err, os.ErrNotExist) {
			missing = append(missing, file)
		} else if err != nil {
			return err
		}
	}
	if missing != nil {
		return fmt.Errorf("%s lacks %s; %s", folder, strings.Join(missing, ", "), advice)
	}
	return nil
}

// splitFiles names the true words, the recogniser's words and the lattices of one split of a corpus.
func splitFiles(corpus, split string) []string {
	stem := corpus + "/" + split
	return []string{stem + ".conll", stem + ".ctm", stem + ".lattices.tar.zst"}
}

// linkData makes the data folder appear as "data" in a scratch folder, so that scripts hold no path of the user's.
func linkData(data, folder string) error {
	absolute, err := filepath.Abs(data)
	if err != nil {
		return err
	}
	return os.Symlink(absolute, filepath.Join(folder, "data"))
}

// unpack copies the files of a tar archive or a folder into another folder.
func unpack(from, to string) error {
	for stream, err := range input.Walk(from) {
		if err != nil {
			return err
		}
		content, err := io.ReadAll(stream)
		if err := errors.Join(err, writeWithFolders(filepath.Join(to, filepath.Base(stream.Name)), content)); err != nil {
			return err
		}
	}
	return nil
}

func writeWithFolders(path string, content []byte) error {
	return errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666))
}
