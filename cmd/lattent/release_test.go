package main

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// released is the commit of the last release. .ci/run names it too.
const released = "a6134d5"

// A release is the released program, and a folder in which it and today's are run.
type release struct {
	*testing.T
	program, source, dir string
}

// TestRelease builds the released commit, and holds today's program to what that one wrote and offered.
func TestRelease(t *testing.T) {
	if os.Getenv("CI") == "" && os.Getenv("LATTENT_RELEASE") == "" {
		t.Skip("this test builds the last release, which takes a minute; set LATTENT_RELEASE=1 to run it")
	}
	t.Parallel()
	r := buildRelease(t)
	r.prepare()
	for name, check := range map[string]func(release){
		"flags": release.checkFlags, "outputs": release.checkOutputs, "routes": release.checkRoutes,
		"models": release.checkModels, "compiled": release.checkCompiled, "archives": release.checkArchives,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(r.in(t))
		})
	}
}

func (r release) in(t *testing.T) release {
	r.T = t
	return r
}

func buildRelease(t *testing.T) release {
	packed, err := exec.CommandContext(t.Context(), "git", "-C", testenv.Root("."), "archive", released).Output()
	if err != nil {
		testenv.Missing(t, "git, and the history back to the release "+released+"; in a shallow clone, run git fetch --unshallow")
	}
	r := release{T: t, source: t.TempDir(), dir: t.TempDir()}
	for files := tar.NewReader(bytes.NewReader(packed)); ; {
		header, err := files.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		must(t, err)
		if header.Typeflag == tar.TypeReg {
			path := filepath.Join(r.source, filepath.FromSlash(header.Name))
			content, err := io.ReadAll(files)
			must(t, errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, content, 0o666)))
		}
	}
	r.program = filepath.Join(r.source, "released.exe")
	testenv.Run(t, "golang", r.source, "go", "build", "-buildvcs=false", "-trimpath", "-ldflags=-s", "-o", r.program, "./cmd/lattent")
	return r
}

// old runs the released program, and now today's. Each returns its standard output, and must succeed.
func (r release) old(line string) string { return r.run(r.program, line) }
func (r release) now(line string) string { return r.run("lattent", line) }

func (r release) run(program, line string) string {
	r.Helper()
	return testenv.Run(r, "lattent", r.dir, append([]string{program}, strings.Fields(line)...)...)
}

func (r release) read(name string) []byte {
	content, err := os.ReadFile(filepath.Join(r.dir, name))
	must(r.T, err)
	return content
}

func (r release) write(name, content string) {
	must(r.T, os.WriteFile(filepath.Join(r.dir, name), []byte(content), 0o666))
}

// prepare has the release write the files that the checks share.
func (r release) prepare() {
	must(r.T, os.CopyFS(r.dir, os.DirFS(filepath.Join(r.source, "testdata"))))
	r.write("names.tsv", "Kofi Annan\tPER\nMossul\tLOC\n")
	r.write("half.conll", strings.Join(strings.SplitAfter(string(r.read("reference.conll")), "\n\n")[:18], ""))
	r.old("lm train --order 2 -o half.arpa half.conll")
	r.old("lm train -o all.arpa reference.conll")
	r.old("lm compile all.arpa -o all.lm")

	var dictionary strings.Builder
	for _, word := range r.vocabulary() {
		fmt.Fprintln(&dictionary, word, strings.Join(strings.Split(strings.ToUpper(word), ""), " "))
	}
	r.write("letters.txt", dictionary.String())
	r.old("dict compile letters.txt -o letters.dict")
	r.old("index --db news.db --dict letters.dict --segments segments --metadata recordings.csv lattices")
}

// vocabulary returns the plain words of the reference.
func (r release) vocabulary() (words []string) {
	for line := range strings.Lines(string(r.read("reference.conll"))) {
		if word, _, isRow := strings.Cut(line, "\t"); isRow && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz") == "" {
			words = append(words, word)
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// shapeOf lists each field in some JSON values, by its path and its type.
func shapeOf(t *testing.T, text string) map[string]bool {
	shape := map[string]bool{}
	var add func(path string, value any)
	add = func(path string, value any) {
		shape[fmt.Sprintf("%s (%T)", path, value)] = true
		switch value := value.(type) {
		case map[string]any:
			for key, member := range value {
				add(path+"."+key, member)
			}
		case []any:
			for _, element := range value {
				add(path+"[]", element)
			}
		}
	}
	for values := json.NewDecoder(strings.NewReader(text)); values.More(); {
		var value any
		must(t, values.Decode(&value))
		add("", value)
	}
	return shape
}

func (r release) keepsFields(what, old, now string) {
	r.Helper()
	had, has := shapeOf(r.T, old), shapeOf(r.T, now)
	if len(had) < 2 {
		r.Errorf("%s: the release gives no field to compare: %s", what, old)
	}
	for field := range had {
		if !has[field] {
			r.Errorf("%s has lost the field %s", what, field)
		}
	}
}

func (r release) same(what, old, now string) {
	r.Helper()
	oldLines, nowLines := strings.Split(old, "\n"), strings.Split(now+strings.Repeat("\n", strings.Count(old, "\n")), "\n")
	for i, line := range oldLines {
		if line != nowLines[i] {
			r.Errorf("%s, line %d:\nreleased: %s\ntoday:    %s", what, i+1, line, nowLines[i])
			return
		}
	}
	if old == "" || len(now) != len(old) {
		r.Errorf("%s: the release gives %d bytes, and today's program %d", what, len(old), len(now))
	}
}
