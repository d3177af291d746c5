package archive

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/lattent/lattent/internal/archive/catalogue"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice/formats"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// examples are the entries of the repository's lattices.
var examples = sync.OnceValue(func() (entries []*Entry) {
	p := engine.New(engine.Config{Model: must(engine.English()), KeepSearch: true})
	for l, err := range formats.Walk([]string{testenv.Root("testdata/lattices")}, formats.Options{}) {
		entries = append(entries, NewEntry(must(p.Decode(must(l, err))), Segment{}))
	}
	return entries
})

func renamed(e *Entry, id, recording string) *Entry {
	again := *e
	again.ID, again.Recording = id, recording
	return &again
}

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// build makes an archive with a writer, and opens it.
func build(t testing.TB, work func(*Writer)) *Archive {
	t.Helper()
	path := filepath.Join(t.TempDir(), "archive.db")
	w := must(Create(path))
	work(w)
	check(t, w.Close())
	a := must(Open(path))
	t.Cleanup(func() { check(t, a.Close()) })
	return a
}

func add(t testing.TB, w *Writer, entries ...*Entry) {
	t.Helper()
	for _, e := range entries {
		check(t, w.Add(e))
	}
	check(t, w.Flush())
}

func index(t testing.TB, w *Writer, paths ...string) (outcomes []Outcome) {
	t.Helper()
	job := Job{Config: engine.Config{Model: must(engine.English())}, Inputs: paths, Jobs: 2, Report: func(o Outcome) { outcomes = append(outcomes, o) }}
	check(t, w.Index(format.Shares(paths, format.Options{}), job))
	return outcomes
}

// describe gives an archive's recordings the metadata in a CSV text.
func describe(w *Writer, csv string) error {
	one := func(yield func(*input.Stream, error) bool) { yield(input.NewStream(strings.NewReader(csv), "m.csv")) }
	c, err := catalogue.Read("m.csv", one, catalogue.Options{})
	if err == nil {
		_, _, err = w.Describe(c)
	}
	return err
}

func asJSON(values ...any) string { return string(must(json.Marshal(values))) }

// smallDictionary has the words of "heavy snow closed the main road to kabul" and some that sound like its last.
const smallDictionary = `heavy HH EH V IY
snow S N OW
closed K L OW Z D
the DH AH
main M EY N
road R OW D
to T UW
cobble K AA B AH L
kabul K AA B UH L
copy K AA P IY
on AA N
monday M AH N D EY
veranda V ER AE N D AH
miranda M ER AE N D AH
fishing F IH SH IH NG
`
