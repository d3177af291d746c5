package main

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/output"
)

// settingsOf describes the program and the flags that decide how a lattice is decoded. A file stands for its content.
func settingsOf(flags *pflag.FlagSet) string {
	elsewhere := []string{
		"db", "jobs", "list", "lattice-dir", "lattice-extension", "replace", "segments", "shard", "shard-by", "words",
		"metadata", "metadata-id", "metadata-date", "date-order",
	}
	if !flags.Changed("names") {
		elsewhere = append(elsewhere, "dict")
	}
	settings := []string{version()}
	flags.Visit(func(flag *pflag.Flag) {
		if slices.Contains(elsewhere, flag.Name) {
			return
		}
		for _, value := range valuesOf(flag) {
			if hasRole(flag, reads) {
				value = cmp.Or(checksum(value), value)
			}
			settings = append(settings, flag.Name+"="+value)
		}
	})
	return strings.Join(settings, " ")
}

// copyPipes puts a file in place of each pipe that a model's flag names, as in --names <(…), since it is read twice:
// for its checksum and for its content.
func copyPipes(flags *pflag.FlagSet) (remove func(), err error) {
	var removals []func()
	for _, name := range []string{"names", "dict", "lm", "old-lm", "model", "tokens"} {
		flag := flags.Lookup(name)
		paths := slices.Clone(valuesOf(flag))
		for i, path := range paths {
			if err == nil && input.NamesPipe(path) {
				paths[i] = filepath.Join(os.TempDir(), fmt.Sprintf("lattent-%016x-%s", rand.Uint64(), name))
				removals = append(removals, output.Temporary(paths[i]))
				err = copyStream(path, paths[i])
			}
		}
		if many, ok := flag.Value.(pflag.SliceValue); ok {
			_ = many.Replace(paths) // any text is a path
		} else {
			_ = flag.Value.Set(paths[0])
		}
	}
	return func() {
		for _, remove := range removals {
			remove()
		}
	}, err
}

func copyStream(from, to string) (err error) {
	source := os.Stdin
	if from != "-" {
		if source, err = os.Open(from); err != nil {
			return err
		}
		defer source.Close()
	}
	file, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, source)
	return errors.Join(err, file.Close())
}

// checksum is empty for what is no file.
func checksum(path string) string {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return ""
	}
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	head := make([]byte, 4096)
	size, _ := io.ReadFull(file, head) // a short file is all head
	sum := crc32.NewIEEE()
	sum.Write(head[:size])
	if !fst.IsFile(head) { // whose head has a checksum of the rest
		if _, err := io.Copy(sum, file); err != nil {
			return ""
		}
	}
	return fmt.Sprintf("%08x", sum.Sum32())
}
