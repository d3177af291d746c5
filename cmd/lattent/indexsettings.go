package main

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lattent/lattent/fst"
)

// settingsOf describes the program and the flags that decide how a lattice is decoded. A file stands for its content.
func settingsOf(flags *pflag.FlagSet) string {
	elsewhere := []string{"db", "jobs", "list", "metadata", "segments", "shard", "shard-by", "words"}
	if !flags.Changed("names") {
		elsewhere = append(elsewhere, "dict")
	}
	settings := []string{version()}
	flags.Visit(func(flag *pflag.Flag) {
		if slices.Contains(elsewhere, flag.Name) {
			return
		}
		for _, value := range valuesOf(flag) {
			if namesFile(flag) {
				value = cmp.Or(checksum(value), value)
			}
			settings = append(settings, flag.Name+"="+value)
		}
	})
	return strings.Join(settings, " ")
}

// checksum is empty for what cannot be read twice, such as a pipe.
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
	if sum.Write(head[:size]); !fst.IsFile(head) { // whose head has a checksum of the rest
		if _, err := io.Copy(sum, file); err != nil {
			return ""
		}
	}
	return fmt.Sprintf("%08x", sum.Sum32())
}
