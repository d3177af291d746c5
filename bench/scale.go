package main

import (
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"
)

// scaledCommands run in order, each in a folder with the usual input and in one with ten times as much.
var scaledCommands = []struct{ name, operands string }{
	{"info", "lattices"},
	{"decode", "--lm ../lm --format jsonl -o found lattices"},
	{"decode --tokens", "../data/voices/vocab.json --lm ../lm --format jsonl frames"},
	{"decode captions/", "--format jsonl"},
	{"rescore", "--lm ../lm lattices"},
	{"rerank", `--lm ../lm --scorer "awk '{ print \$1, -4 * NF }'" lattices`},
	{"score", "--reference reference found"},
	{"lattice info", "lattices"},
	{"lattice best", "lattices"},
	{"lattice best --mbr", "lattices"},
	{"lattice nbest", "lattices"},
	{"lattice posteriors", "lattices"},
	{"lattice prune", "--beam 5 lattices"},
	{"lattice oracle", "--reference reference lattices"},
	{"lattice mesh", "lattices"},
	{"lattice convert", "--format kaldi-binary -o converted lattices"},
	{"lattice convert --format packed", "-o packed lattices"},
	{"lattice combine", "lattices packed"},
	{"lattice compose", "--fst ../rewrite.fst lattices"},
	{"lattice draw", "--out-dir pictures lattices"},
	{"index", "--db archive --lm ../lm lattices"},
	{"index captions/", "--db captions.db"},
	{"search", "--db archive the"},
	{"search --expression", `--db archive '(said OR told) AND the NOT "prime minister"'`},
	{"entities", "--db archive"},
	{"correct", "--db archive --everywhere --heard the --to this"},
	{"export", "--db captions.db --recording 0-0 --format srt"},
	{"merge", "--db merged archive"},
	{"remove", "--db merged 0-news0000-00"},
	{"lm train", "-o arpa corpus"},
	{"lm compile", "-o compiled arpa"},
	{"lm compile --quantise", "-o quantised arpa"},
	{"lm prune", "--threshold 1e-6 -o pruned compiled"},
	{"lm export", "compiled"},
	{"lm score", "--lm compiled corpus"},
	{"lm interpolate", "-o mixed arpa compiled"},
	{"dict compile", "-o sounds dict"},
	{"names", "dump"},
	{"train", "-o model corpus"},
}

// A scaleRun is the benchmark's settings, and the folder in which it lays out the work.
type scaleRun struct {
	out          *sheet
	data, folder string
	share        float64
	faults       error // of laying out
}

func scaleCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{Use: "scale", Short: "Measure each command's time and memory on the usual input, and on ten times as much", Args: cobra.NoArgs}
	r := &scaleRun{out: out}
	dataFlag(command, &r.data)
	command.Flags().Float64Var(&r.share, "share", 1, "take only this share of the speech, the corpus and the dictionary, for a quick run")
	command.RunE = func(*cobra.Command, []string) error {
		if r.share <= 0 || r.share > 1 {
			return errors.New("--share must be above 0 and at most 1")
		}
		if err := needData(r.data, scaleFiles...); err != nil {
			return err
		}
		return withLattent(&r.folder, r.run)
	}
	return command
}

func (r *scaleRun) path(names ...string) string {
	return filepath.Join(r.folder, filepath.Join(names...))
}

func (r *scaleRun) run() error {
	if err := r.layOut(); err != nil {
		return err
	}
	results := newTable("scale", "Each command on one core, once", "command", "CPU seconds", "at 10 ×", "peak MB", "at 10 × ")
	for _, c := range scaledCommands {
		progress("%s", c.name)
		script := "GOMAXPROCS=1 exec ../lattent " + c.name + " " + c.operands + " > out"
		usual, err := runScript(r.path("1"), script)
		large, failure := runScript(r.path("10"), script)
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		results.add("`"+c.name+"`", usual.CPU, large.CPU, usual.Memory, large.Memory)
	}
	return errors.Join(r.out.show(results), r.longUtterances())
}

func (r *scaleRun) longUtterances() error {
	results := newTable("long", "One long utterance on one core, once", "input", "`decode`: CPU seconds", "peak MB", "`index`: CPU seconds", "peak MB ")
	inputs, err := r.layOutLong()
	if err != nil {
		return err
	}
	for _, long := range inputs {
		progress("%s", long.title)
		decoding, err := runScript(r.folder, lattent("decode --format jsonl %s > out", long.file))
		indexing, failure := runScript(r.folder, lattent("index --db %[1]s.db %[1]s", long.file))
		if err := errors.Join(err, failure); err != nil {
			return err
		}
		results.add(long.title, decoding.CPU, decoding.Memory, indexing.CPU, indexing.Memory)
	}
	return r.out.show(results)
}
