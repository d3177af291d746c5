package main

import (
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/ngram/kenlm"
)

// stopping holds what must be done if the program is stopped, and is locked from then on.
var stopping struct {
	sync.Mutex
	tasks []func()
}

func onStop(task func()) {
	stopping.Lock()
	defer stopping.Unlock()
	stopping.tasks = append(stopping.tasks, task)
}

// stopOnSignal leaves no temporary file or log behind. A second signal ends the program at once.
func stopOnSignal() {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signals = append(signals, syscall.SIGHUP)
	}
	stopped := make(chan os.Signal, 1)
	signal.Notify(stopped, signals...)
	go func() {
		<-stopped
		signal.Reset()
		stopping.Lock()
		output.RemoveUnfinished()
		for _, task := range stopping.tasks {
			task()
		}
		output.RemoveUnfinished()
		os.Exit(exitInterrupted)
	}()
}

// awaitStop never returns once a signal has come, so that the errors which follow from it go unsaid.
func awaitStop() {
	stopping.Lock()
	defer stopping.Unlock()
}

// mappedFiles are those that a command uses in place, as they were when it began. To write over one, as cp does,
// changes it under the program's feet.
type mappedFiles map[string]os.FileInfo

func (m mappedFiles) add(paths []string) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && isCompiled(path) {
			m[path] = info
		}
	}
}

func isCompiled(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	head := make([]byte, 64)
	size, _ := file.Read(head)
	return fst.IsFile(head[:size]) || kenlm.IsFile(head[:size])
}

func (m mappedFiles) check() error {
	for path, before := range m {
		now, err := os.Stat(path)
		if err == nil && os.SameFile(before, now) && (now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime())) {
			return failed(fmt.Errorf("%s was written over while it was in use, so the results cannot be trusted; replace such a file with mv", path))
		}
	}
	return nil
}

// guarded turns the fault that follows from such a change into its cause. Any other goes on as the panic that it is.
func (m mappedFiles) guarded(work func() error) (err error) {
	debug.SetPanicOnFault(true)
	defer func() {
		if changed := m.check(); changed != nil {
			_ = recover()
			err = changed
		}
	}()
	return work()
}
