package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/input"
)

// scaledCommands run in order, each in a folder with the usual input and in one with ten times as much.
var scaledCommands = []string{
	"decode --lm ../lm --format jsonl -o found lattices",
	"rescore --lm ../lm lattices",
	"score --reference reference found",
	"lattice info lattices",
	"lattice best lattices",
	"lattice nbest lattices",
	"lattice posteriors lattices",
	"lattice prune --beam 5 lattices",
	"lattice oracle --reference reference lattices",
	"lattice mesh lattices",
	"lattice convert --format kaldi-binary -o converted lattices",
	"lattice draw --out-dir pictures lattices",
	"index --db archive --lm ../lm lattices",
	"search --db archive the",
	"entities --db archive",
	"merge --db merged archive",
	"remove --db merged 0-news0000-00",
	"lm train -o arpa corpus",
	"lm compile -o compiled arpa",
	"lm export compiled",
	"lm score --lm compiled corpus",
	"lm interpolate -o mixed arpa compiled",
	"dict compile -o sounds dict",
	"names dump",
	"train -o model corpus",
}

func scaleCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{Use: "scale", Short: "Measure each command's time and memory on the usual input, and on ten times as much", Args: cobra.NoArgs}
	data := command.Flags().String("data", "../shared/data", "the data `FOLDER`")
	command.RunE = func(*cobra.Command, []string) error {
		folder, err := os.MkdirTemp("", "lattent-bench")
		if err != nil {
			return err
		}
		defer os.RemoveAll(folder)
		if err := errors.Join(buildLattent(filepath.Join(folder, "lattent")), layOutScales(*data, folder)); err != nil {
			return err
		}
		results := newTable("scale", "Each command on one core, once", "command", "CPU seconds", "at 10 ×", "peak MB", "at 10 × ")
		for _, arguments := range scaledCommands {
			progress("%s", arguments)
			script := "GOMAXPROCS=1 exec ../lattent " + arguments + " > out"
			usual, err := runScript(filepath.Join(folder, "1"), script)
			large, failure := runScript(filepath.Join(folder, "10"), script)
			if err := errors.Join(err, failure); err != nil {
				return err
			}
			name := strings.Fields(arguments)[:1]
			if slices.Contains([]string{"lattice", "lm", "dict"}, name[0]) {
				name = strings.Fields(arguments)[:2]
			}
			results.add("`"+strings.Join(name, " ")+"`", usual.CPU, large.CPU, usual.Memory, large.Memory)
		}
		return out.show(results)
	}
	return command
}

// layOutScales repeats lattices and pages under new names. Of the corpus and the dictionary, the usual input is a tenth.
func layOutScales(data, folder string) error {
	var faults error
	read := func(path string) map[string][]byte {
		files := map[string][]byte{}
		for stream, err := range input.Walk(filepath.Join(data, path)) {
			if err == nil {
				files[filepath.Base(stream.Name)], err = io.ReadAll(stream)
			}
			faults = errors.Join(faults, err)
		}
		return files
	}
	whole := func(path string) []byte { return read(path)[filepath.Base(path)] }
	write := func(path string, content []byte) {
		faults = errors.Join(faults, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666))
	}
	lattices, reference, dump := read("news/dev.lattices.tar.zst"), whole("news/dev.conll"), whole("wikipedia/ltgwiki-sample.xml.zst")
	corpus, dictionary := whole("news/train.conll.zst"), whole("recogniser/en-us.dict.zst")
	for _, times := range []int{1, 10} {
		in := func(name string) string { return filepath.Join(folder, fmt.Sprint(times), name) }
		var references, dumps []byte
		for round := range times {
			for name, content := range lattices {
				write(in(fmt.Sprint("lattices/", round, "-", name)), content)
			}
			references = append(references, bytes.ReplaceAll(reference, []byte("# id = "), fmt.Append(nil, "\n# id = ", round, "-"))...)
			dumps = append(dumps, bytes.ReplaceAll(dump, []byte("</title>"), []byte(strings.Repeat("a", round)+"</title>"))...)
		}
		write(in("reference"), references)
		write(in("dump"), dumps)
		write(in("corpus"), corpus[:bytes.LastIndex(corpus[:len(corpus)*times/10], []byte("\n\n"))+1])
		write(in("dict"), dictionary[:bytes.LastIndexByte(dictionary[:len(dictionary)*times/10], '\n')+1])
	}
	write(filepath.Join(folder, "arpa"), whole("recogniser/en-us.arpa.zst"))
	if faults != nil {
		return faults
	}
	_, err := runScript(folder, lattent("lm compile arpa -o lm"))
	return err
}
