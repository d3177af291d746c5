//go:build unix

package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

// A crashSite is a folder with many.ctm, and with whole.db, the archive of an unbroken run.
type crashSite struct {
	*testing.T
	dir string
}

const (
	crashUtterances = 1000                              // which are written in several transactions
	indexMany       = "index --dict tiny.dict many.ctm" // the built-in dictionary would take most of the time
	mergeWhole      = "merge whole.db"
)

func newCrashSite(t *testing.T) crashSite {
	var ctm strings.Builder
	for i := range crashUtterances {
		for at, word := range []string{"mr", fmt.Sprint("name", i%97), "flew", "to", "london"} {
			fmt.Fprintf(&ctm, "u%d 1 %d 1 %s 0.%d\n", i, at, word, 5+i%5)
		}
	}
	site := crashSite{t, t.TempDir()}
	must(t, os.WriteFile(filepath.Join(site.dir, "many.ctm"), []byte(ctm.String()), 0o666))
	must(t, os.WriteFile(filepath.Join(site.dir, "tiny.dict"), []byte("flew F L UW\nlondon L AH N D AH N\n"), 0o666))
	site.run(indexMany, "whole.db")
	return site
}

func (s crashSite) command(script string) *exec.Cmd {
	process := exec.CommandContext(s.Context(), "sh", "-c", script)
	process.Dir = s.dir
	return process
}

func (s crashSite) run(arguments, db string) string {
	return testenv.Run(s, "dash", s.dir, "sh", "-c", "lattent "+arguments+" --db "+db)
}

func (s crashSite) answers(db string) string {
	return s.run("search --format jsonl --limit 300 flew to", db) + s.run("entities --together --limit 50", db)
}

// stored returns how many utterances an archive holds, each of which must be found by its last words.
func (s crashSite) stored(db string) int {
	path := filepath.Join(s.dir, db)
	if _, err := os.Stat(path); err != nil {
		return 0
	}
	a, err := archive.Open(path)
	if err != nil {
		s.Fatal(err)
	}
	defer a.Close()
	before, err := a.Contents(s.Context(), 0)
	days, countErr := a.Timeline(s.Context(), archive.Query{Text: "to london"})
	after, _ := a.Contents(s.Context(), 0)
	days = append(days, archive.Day{})
	if err != nil || countErr != nil || days[0].Hits < before.Utterances || days[0].Hits > after.Utterances {
		s.Fatalf("%d hits in %d utterances: %v, %v", days[0].Hits, before.Utterances, err, countErr)
	}
	return after.Utterances
}

func TestArchiveSurvives(t *testing.T) {
	t.Parallel()
	site := newCrashSite(t)
	want := site.answers("whole.db")
	finish := func(arguments, db string) {
		site.stored(db)
		site.run(arguments, db)
		if site.stored(db) != crashUtterances || site.answers(db) != want {
			t.Errorf("%s: the rerun of %s does not end as an unbroken run does", db, arguments)
		}
	}
	for i, arguments := range []string{indexMany, mergeWhole} {
		db := fmt.Sprint("killed", i)
		for _, least := range []int{0, 1, crashUtterances / 3} {
			process := site.command("exec lattent " + arguments + " --db " + db)
			if err := process.Start(); err != nil {
				t.Fatal(err)
			}
			for deadline := time.Now().Add(time.Minute); site.stored(db) < least && time.Now().Before(deadline); { // searching as it writes
				time.Sleep(20 * time.Millisecond)
			}
			_ = process.Process.Kill()
			_ = process.Wait()
		}
		finish(arguments, db)

		// A limit on the size of files fails a write as a full disk does.
		db = fmt.Sprint("full", i)
		said, err := site.command("ulimit -f 1000; exec lattent " + arguments + " --db " + db).CombinedOutput()
		if err == nil || !strings.Contains(string(said), "lattent: "+db+": the disk is full") {
			t.Errorf("%s on a full disk: %v: %s", arguments, err, said)
		}
		finish(arguments, db)
	}
	both := fmt.Sprintf("lattent %[1]s --db both --shard 1/2 & lattent %[1]s --db both --shard 2/2 && wait $!", indexMany)
	if said, err := site.command(both).CombinedOutput(); err != nil || site.answers("both") != want {
		t.Errorf("two writers at once: %v: %s", err, said)
	}
}

func TestMigrationIsWholeOrNotAtAll(t *testing.T) {
	t.Parallel()
	site := crashSite{t, t.TempDir()}
	stream, err := input.Open(testenv.Root("testdata/v1/archive.db.zst"))
	must(t, err)
	defer stream.Close()
	released, err := io.ReadAll(stream)
	must(t, err)
	must(t, os.WriteFile(filepath.Join(site.dir, "new.txt"), []byte("zzz\n"), 0o666))
	answers := func(db string) string { return site.run("search --verify --format jsonl --limit 300 in", db) }

	must(t, os.WriteFile(filepath.Join(site.dir, "kept"), released, 0o444))
	want := answers("kept")
	if now, _ := os.ReadFile(filepath.Join(site.dir, "kept")); want == "" || !bytes.Equal(now, released) {
		t.Fatal("version 1 is not read in place")
	}
	for round := range 13 {
		db := fmt.Sprint("killed", round)
		must(t, os.WriteFile(filepath.Join(site.dir, db), released, 0o666))
		process := site.command("exec lattent index new.txt --db " + db)
		must(t, process.Start())
		// The log appears just before the migration begins.
		for deadline := time.Now().Add(time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Microsecond) {
			if _, err := os.Stat(filepath.Join(site.dir, db+"-wal")); err == nil {
				break
			}
		}
		time.Sleep(time.Duration(round*round) * 160 * time.Microsecond)
		_ = process.Process.Kill()
		_ = process.Wait()
		afterKill := answers(db)
		site.run("index new.txt", db)
		if afterKill != want || answers(db) != want {
			t.Errorf("%s gives other answers", db)
		}
	}
}
