package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"sync"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/internal/model/rerank"
)

// runScorer sends every list to one child process while it reads the scores. The child may so hold back any amount of
// its input or output, and the price is that the lattices are read twice.
func (r *reranking) runScorer() (*rerank.Scores, error) {
	if slices.ContainsFunc(r.guard.named, input.NamesPipe) {
		return nil, errors.New("--scorer reads the lattices twice, so they must be in files, and not come from a pipe")
	}
	var warned sync.Map
	r.options.Warn = func(message string) {
		if _, again := warned.LoadOrStore(message, true); !again {
			r.report.warn(message)
		}
	}
	child := exec.Command("sh", "-c", r.scorer)
	if runtime.GOOS == "windows" {
		child = exec.Command("cmd", "/C", r.scorer)
	}
	child.Stderr = os.Stderr
	lists, listsErr := child.StdinPipe()
	answers, answersErr := child.StdoutPipe()
	if err := errors.Join(listsErr, answersErr, child.Start()); err != nil {
		return nil, fmt.Errorf("the scorer cannot start: %w", err)
	}
	var sending sync.WaitGroup
	sending.Go(func() { r.sendLists(lists) })
	scores, err := rerank.ReadScores(answers, "the scorer's output")
	_, ended := answers.Read(make([]byte, 1))
	gaveUp := !errors.Is(ended, io.EOF)
	if gaveUp {
		answers.Close()
		_ = child.Process.Kill() // it may have ended by itself
	}
	lists.Close()
	status := child.Wait()
	sending.Wait()
	if status != nil && !gaveUp {
		return nil, failed(fmt.Errorf("the scorer failed: %w", status))
	}
	return scores, failed(err)
}

// sendLists leaves faults to the second reading: a bad lattice fails again, and a list that was not sent has no scores.
func (r *reranking) sendLists(to io.WriteCloser) {
	defer to.Close()
	out := bufio.NewWriter(to)
	for p, err := range format.Process(format.Shares(r.paths, r.options), r.jobs, r.newListWriter) {
		if err == nil && p.write(out) != nil {
			return
		}
	}
	_ = out.Flush()
}
