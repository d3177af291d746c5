package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/results"
)

// kindsOfFormat returns what a file may be taken for once it has been written with a --format.
func kindsOfFormat(name string) []format.Kind {
	if result, ok := results.Find(name); ok {
		return result.Kinds
	}
	switch name {
	case "json":
		return []format.Kind{format.JSON}
	case "tsv":
		return []format.Kind{format.Table, format.Text}
	case "csv":
		return []format.Kind{format.Table}
	case "srt":
		return []format.Kind{format.Subtitles}
	case "pbcore":
		return []format.Kind{format.Markup}
	case "svg", "dot", "dot-links":
		return []format.Kind{format.Picture}
	case "arpa":
		return []format.Kind{format.ARPA}
	case "compiled":
		return []format.Kind{format.CompiledLM}
	}
	return []format.Kind{format.Lattices}
}

// A guard keeps a command from writing over what its user would miss.
type guard struct {
	flags  *pflag.FlagSet
	named  []string // the inputs that are arguments
	inputs []string // those, and all other files and folders that are read
	byPath map[string]bool
}

func newGuard(flags *pflag.FlagSet, paths []string) *guard {
	g := &guard{flags: flags, byPath: map[string]bool{}}
	for _, path := range paths {
		path, _, _ = format.CutSpecifier(path)
		g.named = append(g.named, input.Locate(path))
	}
	g.inputs = slices.Concat(g.named, filesOf(flags, reads))
	return g
}

func (g *guard) isForced() bool {
	forced, _ := g.flags.GetBool("force")
	return forced
}

func refusal(path, cause string) error {
	return fmt.Errorf("%s: %s; choose another name, or give --force", path, cause)
}

// checkOutputs refuses any flag's file that should not be replaced.
func (g *guard) checkOutputs() (err error) {
	targets := map[string]string{}
	g.flags.Visit(func(flag *pflag.Flag) {
		path := flag.Value.String()
		if !hasRole(flag, writes) || output.IsStream(path) || err != nil {
			return
		}
		var target string
		if target, err = output.Target(path); err != nil {
			return
		}
		if other := targets[target]; other != "" {
			err = fmt.Errorf("%s: --%s and --%s need a file each", path, other, flag.Name)
			return
		}
		targets[target] = flag.Name
		err = g.checkFile(path, g.kindsOf(flag))
	})
	return err
}

// kindsOf returns all that a flag's file may hold, whichever format is chosen.
func (g *guard) kindsOf(flag *pflag.Flag) (kinds []format.Kind) {
	for _, kind := range flag.Annotations[writes] {
		kinds = append(kinds, format.Kind(kind))
	}
	if formats := g.flags.Lookup("format"); formats != nil && flag.Name == "output" {
		for _, name := range formats.Value.(choice).names {
			kinds = append(kinds, kindsOfFormat(name)...)
		}
	}
	return kinds
}

// checkFile refuses a file that is an input, is read-only, or is of none of some kinds.
func (g *guard) checkFile(path string, kinds []format.Kind) error {
	if g.isForced() {
		return nil
	}
	info, err := os.Stat(path)
	if err != nil {
		if target, err := os.Readlink(path); err == nil {
			return refusal(path, "it is a link to "+target+", which does not exist")
		}
		return nil
	}
	if !info.Mode().IsRegular() {
		return nil
	}
	if g.isInput(path, info) {
		return refusal(path, "the output would replace an input")
	}
	if info.Mode().Perm()&0o222 == 0 || !output.CanWrite(path) {
		return refusal(path, "the file is read-only")
	}
	kind := format.KindOf(path)
	switch {
	case kind == format.Empty:
	case !slices.Contains(kinds, kind):
		return refusal(path, fmt.Sprintf("the output would replace %s, which this command does not write", kind))
	case g.isLikeInputs(path, kind):
		return refusal(path, "the output would replace an input: the file is one of a kind with those that are read")
	}
	return nil
}

func (g *guard) isInput(path string, info os.FileInfo) bool {
	if stdin, err := os.Stdin.Stat(); err == nil && os.SameFile(stdin, info) && slices.Contains(g.inputs, "-") {
		return true
	}
	if len(g.byPath) == 0 {
		for _, each := range g.inputs {
			target, _ := output.Target(each)
			g.byPath[target] = true
			for _, listed := range format.ScriptFiles(each) {
				target, _ = output.Target(listed)
				g.byPath[target] = true
			}
		}
	}
	target, _ := output.Target(path)
	return g.byPath[target] || len(g.inputs) <= fewInputs && isAmong(info, g.inputs) // for a disk that ignores letter case
}

// fewInputs are so few that each can be compared with each file of --out-dir.
const fewInputs = 20

// isLikeInputs catches the slips of -o lat/*.slf, where the shell gives the first match to -o, and of -o lat/a.slf lat.
func (g *guard) isLikeInputs(path string, kind format.Kind) bool {
	extension := filepath.Ext(path)
	if extension == "" || g.flags.Changed("out-dir") {
		return false
	}
	var siblings []string
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) == extension && entry.Name() != filepath.Base(path) {
			siblings = append(siblings, filepath.Join(filepath.Dir(path), entry.Name()))
		}
	}
	isAlike := func(other string) bool { return format.KindOf(other) == kind }
	if liesWithin(filepath.Dir(path), g.named) {
		return slices.ContainsFunc(siblings, isAlike)
	}
	named := map[string]bool{}
	for _, each := range g.named {
		named[filepath.Clean(each)] = true
	}
	if len(siblings) == 0 || slices.ContainsFunc(siblings, func(sibling string) bool { return !named[sibling] }) || !isAlike(siblings[0]) {
		return false
	}
	// With one input, the file may well be this command's own from the last run.
	chosen := g.flags.Lookup("format")
	isOwnKind := chosen == nil || slices.Contains(kindsOfFormat(chosen.Value.String()), kind)
	return !isOwnKind || len(siblings) > 1 && strings.ToLower(filepath.Clean(path)) < strings.ToLower(siblings[1])
}

// checkFolder refuses an output folder whose files would be read as input, or would replace it.
func (g *guard) checkFolder(folder, extension string) error {
	if g.isForced() {
		return nil
	}
	if liesWithin(folder, g.named) {
		return refusal(folder, "--out-dir must lie outside the folders that are read")
	}
	if _, err := os.Stat(folder); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	for _, each := range g.named {
		path := filepath.Join(folder, fileName(input.Stem(each))+extension)
		if info, err := os.Stat(path); err == nil && g.isInput(path, info) {
			return refusal(path, "the output would replace an input")
		}
	}
	return nil
}

// liesWithin reports whether a folder is one of some paths, or lies under one.
func liesWithin(folder string, paths []string) bool {
	var parents []os.FileInfo
	target, _ := output.Target(folder)
	for ; target != filepath.Dir(target); target = filepath.Dir(target) {
		if info, err := os.Stat(target); err == nil && info.IsDir() {
			parents = append(parents, info)
		}
	}
	return slices.ContainsFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && slices.ContainsFunc(parents, func(parent os.FileInfo) bool { return os.SameFile(parent, info) })
	})
}

func isAmong(file os.FileInfo, paths []string) bool {
	return slices.ContainsFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && os.SameFile(info, file)
	})
}

// takeSpecifier reads Kaldi's ark: and ark,t: in -o. Where a command writes lattices, they choose the format too.
func takeSpecifier(command *cobra.Command) error {
	flags := command.Flags()
	text, _ := flags.GetString("output")
	prefix, path, found := strings.Cut(text, ":")
	options := strings.Split(prefix, ",")
	isOption := func(option string) bool { return slices.Contains(strings.Fields("ark scp t b f nf p"), option) }
	switch {
	case strings.HasPrefix(strings.TrimSpace(text), "|") || found && isOption(options[0]) && strings.HasPrefix(strings.TrimSpace(path), "|"):
		return fmt.Errorf("%s: commands are not run; end the name in .gz to compress, or pipe the output of -o -", text)
	case !found || slices.ContainsFunc(options, func(option string) bool { return !isOption(option) }):
		return nil
	case slices.Contains(options, "scp"):
		return fmt.Errorf("%s: script files are not written; give ark: or ark,t: alone", text)
	case !slices.Contains(options, "ark"):
		return nil
	}
	if formats := flags.Lookup("format"); formats != nil && !formats.Changed && formats.DefValue == "slf" && slices.Contains(formats.Value.(choice).names, "kaldi") {
		name := "kaldi-binary"
		if slices.Contains(options, "t") {
			name = "kaldi"
		}
		_ = flags.Set("format", name) // it is among the choices
	}
	return flags.Set("output", cmp.Or(strings.TrimSpace(path), "-"))
}
