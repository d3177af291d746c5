//go:build unix

package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

func TestSignalLeavesNoFile(t *testing.T) {
	for _, stop := range []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP} {
		if signal.Ignored(stop) {
			continue // as under nohup
		}
		dir := t.TempDir()
		process := exec.CommandContext(t.Context(), "lattent", "decode", "--jobs", "1", "-o", filepath.Join(dir, "found.txt"), "absent.slf", "-")
		_, _ = process.StdinPipe() // held open, so that the run cannot end by itself
		messages, _ := process.StderrPipe()
		must(t, process.Start())
		_, _ = bufio.NewReader(messages).ReadString('\n') // the first input's fault shows that the output is open
		if files, _ := os.ReadDir(dir); len(files) != 1 {
			t.Errorf("there should be one unfinished file, not %v", files)
		}
		_ = process.Process.Signal(stop)
		_ = process.Wait()
		if files, _ := os.ReadDir(dir); len(files) > 0 || process.ProcessState.ExitCode() != exitInterrupted {
			t.Errorf("%v: %v, and it left %v", stop, process.ProcessState, files)
		}
	}
}

// shell runs a script in a folder, with $TESTDATA set.
func shell(t *testing.T, dir, script string) string {
	t.Helper()
	return testenv.Run(t, "bash", dir, "bash", "-ec", "TESTDATA=$0; "+script, testenv.Root("testdata"))
}

func TestLinkToStandardOutputIsWrittenThrough(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs /proc")
	}
	got := shell(t, t.TempDir(), `ln -s /proc/self/fd/1 out; echo earlier > log; echo to rome > a.txt
		lattent lattice best -o out a.txt >> log; test -L out; cat log`)
	if got != "earlier\na to rome\n" {
		t.Errorf("the file holds %q", got)
	}
}

func TestChangedListFromAPipeIsApplied(t *testing.T) {
	got := shell(t, t.TempDir(), `echo we met zorblat today > a.txt
		lattent index --db a.db --names <(printf 'Quux\tPER\n') a.txt
		lattent index --db a.db --names <(printf 'ZorBlat\tORG\n') a.txt
		lattent entities --db a.db --type ORG`)
	if !strings.Contains(got, "ZorBlat") {
		t.Errorf("the entities are %q", got)
	}
}

func TestModelThatIsWrittenOverGivesAnError(t *testing.T) {
	dir := t.TempDir()
	shell(t, dir, `cp "$TESTDATA/v1/words.lm" a.lm; chmod u+w a.lm`)
	process := exec.CommandContext(t.Context(), "lattent", "lm", "score", "--lm", "a.lm", "absent.txt", "-")
	process.Dir = dir
	text, _ := process.StdinPipe()
	pipe, _ := process.StderrPipe()
	must(t, process.Start())
	messages := bufio.NewReader(pipe)
	_, _ = messages.ReadString('\n') // the first input's fault shows that the model is open
	must(t, os.Truncate(filepath.Join(dir, "a.lm"), 0))
	_, _ = io.WriteString(text, "a new fruit market\n")
	must(t, text.Close())
	said, _ := io.ReadAll(messages)
	_ = process.Wait()
	if process.ProcessState.ExitCode() != 1 || !strings.Contains(string(said), "a.lm was written over") {
		t.Errorf("%v: %s", process.ProcessState, said)
	}
}

func TestClosedPipeEndsTheRunQuietly(t *testing.T) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	var messages strings.Builder
	process := exec.CommandContext(t.Context(), "lattent", "decode", testenv.Root("testdata/lattices"))
	process.Stdout, process.Stderr = writer, &messages
	if err := process.Run(); err == nil || !strings.Contains(err.Error(), "broken pipe") || messages.Len() > 0 {
		t.Errorf("%v, and it said %q", err, &messages)
	}
}

func TestScliteReadsResultsAndAgreesWithScore(t *testing.T) {
	dir, lattices := t.TempDir(), testenv.Root("testdata/lattices")
	lattent := func(args ...string) string {
		return testenv.Run(t, "lattent", dir, append([]string{"lattent"}, args...)...)
	}
	for _, format := range []string{"trn", "ctm"} {
		lattent("decode", "--format", format, "-o", "joint", lattices)
		lattent("decode", "--format", format, "-o", "best", "--one-best", lattices)
		summary := testenv.Run(t, "sctk", dir, "sctk", "sclite", "-r", "joint", format, "-h", "best", format, "-i", "rm", "-o", "rsum", "stdout")
		theirs := regexp.MustCompile(`Sum +\| +36 +(\d+) +\| +(\d+) +(\d+) +(\d+) +(\d+)`).FindStringSubmatch(summary)
		ours := regexp.MustCompile(`(?m)^words +(.*)`).FindStringSubmatch(lattent("score", "--reference", "joint", "best"))
		if theirs == nil || ours == nil || strings.Join(theirs[1:], " ") != strings.Join(strings.Fields(ours[1]), " ") {
			t.Errorf("%s: score gives %q, and sclite\n%s", format, ours, summary)
		}
	}
}

func TestLinesOfAPipeAreAnsweredAsTheyCome(t *testing.T) {
	for _, layout := range []string{"%s\n", `{"text": "%s"}` + "\n"} {
		process := exec.CommandContext(t.Context(), "lattent", "decode", "-")
		in, _ := process.StdinPipe()
		out, _ := process.StdoutPipe()
		must(t, process.Start())
		stuck := time.AfterFunc(time.Minute, func() { _ = process.Process.Kill() })
		answers := bufio.NewReader(out)
		for _, place := range []string{"Paris", "London", "Moscow"} {
			_, _ = fmt.Fprintf(in, layout, "They flew to "+place+" today.")
			if answer, err := answers.ReadString('\n'); !strings.Contains(answer, "[LOC "+place+"]") {
				t.Errorf("the answer for %s is %q: %v", place, answer, err)
			}
		}
		must(t, in.Close())
		must(t, process.Wait())
		stuck.Stop()
	}
}
