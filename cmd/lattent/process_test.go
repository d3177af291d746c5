//go:build unix

package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testenv"
)

func TestInterruptLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	process := exec.CommandContext(t.Context(), "lattent", "decode", "--jobs", "1", "-o", filepath.Join(dir, "found.txt"), "absent.slf", "-")
	_, _ = process.StdinPipe() // held open, so that the run cannot end by itself
	messages, _ := process.StderrPipe()
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	_, _ = bufio.NewReader(messages).ReadString('\n') // the first input's fault shows that the output is open
	if files, _ := os.ReadDir(dir); len(files) != 1 {
		t.Errorf("there should be one unfinished file, not %v", files)
	}
	_ = process.Process.Signal(os.Interrupt)
	_ = process.Wait()
	if files, _ := os.ReadDir(dir); len(files) > 0 || process.ProcessState.ExitCode() != exitInterrupted {
		t.Errorf("%v, and it left %v", process.ProcessState, files)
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
