package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/lattent/lattent/lattice/formats"
)

// timeReading sets reading SLF against the limit: reading the same files and finding each line's end.
func (s *speedRun) timeReading() error {
	folder := s.path(s.work.name)
	var size, lines int
	buffer := make([]byte, 256<<10)
	limit := func() error {
		size, lines = 0, 0
		entries, err := os.ReadDir(folder)
		for _, entry := range entries {
			file, err := os.Open(filepath.Join(folder, entry.Name()))
			for err == nil {
				var n int
				n, err = file.Read(buffer)
				size, lines = size+n, lines+findLineEnds(buffer[:n])
			}
			file.Close()
			if !errors.Is(err, io.EOF) {
				return err
			}
		}
		return err
	}
	read := func() error {
		for _, err := range formats.Walk([]string{folder}, formats.Options{}) {
			if err != nil {
				return err
			}
		}
		return nil
	}
	count := func() error {
		command := exec.Command("sh", "-c", "find . -type f -exec wc -l {} +")
		command.Dir = folder
		return command.Run()
	}
	seconds, err := timeIt(3*s.runs, limit, count, read)
	if err != nil {
		return err
	}
	results := newTable("reading", "Reading SLF", "work", "time", "MB a second", "ns a line", "share of the limit's speed", "of wc's")
	for i, name := range []string{
		"the limit: read the files and find each line's end", "wc -l, as a process", "read them into sorted, trimmed lattices",
	} {
		results.add(name, seconds[i], float64(size)/1e6/seconds[i], 1e9*seconds[i]/float64(lines), seconds[0]/seconds[i], seconds[1]/seconds[i])
	}
	return s.out.show(results)
}

func findLineEnds(text []byte) (lines int) {
	for end := bytes.IndexByte(text, '\n'); end >= 0; end = bytes.IndexByte(text, '\n') {
		text, lines = text[end+1:], lines+1
	}
	return lines
}
