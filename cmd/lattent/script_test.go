package main

import (
	"database/sql"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
)

// Under the race detector, each of several hundred commands would otherwise sleep for a second as it ends.
const quickExit = "atexit_sleep_ms=0"

func TestMain(m *testing.M) {
	_ = os.Setenv("GORACE", quickExit) // it only saves time
	testscript.Main(m, map[string]func(){"lattent": main})
}

// TestScripts runs testdata/*.txtar. In a script, $TESTDATA is the repository's testdata,
// `status N lattent …` runs a command that must exit with the status N, `unpack FROM TO` decompresses a file,
// `sql FILE QUERY` prints an archive's rows, and `follow FILE...` pastes into bash each command that info suggests.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("TESTDATA", testenv.Root("testdata"))
			env.Setenv("GORACE", quickExit)
			return nil
		},
		Cmds:          map[string]func(*testscript.TestScript, bool, []string){"status": checkStatus, "unpack": unpack, "sql": printRows, "follow": followSteps},
		UpdateScripts: os.Getenv("UPDATE_SCRIPTS") != "",
	})
}

func checkStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		exit, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("the exit status is %d, not %s", got, args[0])
	}
}

func unpack(ts *testscript.TestScript, _ bool, args []string) {
	stream, err := input.Open(ts.MkAbs(args[0]))
	ts.Check(err)
	defer stream.Close()
	data, err := io.ReadAll(stream)
	ts.Check(errors.Join(err, os.WriteFile(ts.MkAbs(args[1]), data, 0o666)))
}

func printRows(ts *testscript.TestScript, _ bool, args []string) {
	db, err := sql.Open("sqlite", ts.MkAbs(args[0]))
	ts.Check(err)
	defer db.Close()
	rows, err := db.Query(args[1])
	ts.Check(err)
	defer rows.Close()
	columns, err := rows.Columns()
	ts.Check(err)
	for rows.Next() {
		cells, places := make([]any, len(columns)), make([]any, len(columns))
		for i := range cells {
			places[i] = &cells[i]
		}
		ts.Check(rows.Scan(places...))
		_, _ = fmt.Fprintln(ts.Stdout(), cells...)
	}
	ts.Check(rows.Err())
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
