package main

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

// unpackShared returns a folder with the files of a tar archive.
func unpackShared(t *testing.T, name string) string {
	dir := t.TempDir()
	for stream, err := range input.Walk(testenv.Shared(t, name)) {
		must(t, err)
		data, err := io.ReadAll(stream)
		must(t, err)
		path := filepath.Join(dir, stream.Below)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		must(t, os.WriteFile(path, data, 0o666))
	}
	return dir
}

func decodeLines[T any](t *testing.T, text string) (all []T) {
	for line := range strings.Lines(text) {
		var value T
		must(t, json.Unmarshal([]byte(line), &value))
		all = append(all, value)
	}
	return all
}

func TestRealBroadcastsAreIndexedAndSearched(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(unpackShared(t, "data/newshour/dev.tar.zst"), "dev")
	reference, err := os.ReadFile(filepath.Join(dir, "reference.jsonl"))
	must(t, err)
	type place struct{ Query, Recording string }
	type programme struct {
		ID    string
		Names []struct{ Type, Text string }
	}
	spoken, queries := map[place]bool{}, ""
	for _, p := range decodeLines[programme](t, string(reference)) {
		for _, name := range p.Names {
			if at := (place{name.Text, p.ID}); name.Type == "LOC" && !spoken[at] {
				spoken[at], queries = true, queries+name.Text+"\n"
			}
		}
	}
	must(t, os.WriteFile(filepath.Join(dir, "places"), []byte(queries), 0o666))
	for _, recogniser := range []string{"whisper", "kaldi"} {
		db := recogniser + ".db"
		testenv.Run(t, "lattent", dir, "lattent", "index", "--db", db, recogniser)
		hits := testenv.Run(t, "lattent", dir, "lattent", "search", "--db", db, "--type", "LOC", "--limit", "500", "--format", "jsonl", "--queries", "places")
		found := map[place]bool{}
		for _, hit := range decodeLines[place](t, hits) {
			if spoken[hit] {
				found[hit] = true
			}
		}
		t.Logf("%s: %d of %d places are found as such in their programmes", recogniser, len(found), len(spoken))
		if len(spoken) < 100 || 2*len(found) < len(spoken) {
			t.Error("that is too few")
		}
	}
}
