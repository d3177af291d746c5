package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/survey"
)

// A report is all that a run says on standard error: progress, warnings, faults and the closing count.
type report struct {
	unit           string
	started, shown time.Time
	terminal       bool
	noProgress     bool

	mutex        sync.Mutex
	bar          *progressbar.ProgressBar
	done, faults int
}

func newReport(unit string) *report {
	now := time.Now()
	return &report{unit: unit, started: now, shown: now, terminal: term.IsTerminal(int(os.Stderr.Fd()))}
}

// tick counts one unit of work. A long run shows a live count on a terminal, and a line now and then in a log.
func (r *report) tick() {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.done++
	switch waited := time.Since(r.shown); {
	case r.noProgress:
	case r.bar != nil:
		_ = r.bar.Add(1) // progress is not worth failing for
	case r.terminal && waited > time.Second:
		r.bar = progressbar.NewOptions(-1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionShowCount(),
			progressbar.OptionSetDescription(r.unit+"s"), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionSpinnerType(14))
		_ = r.bar.Set(r.done)
	case waited > 10*time.Second:
		r.shown = time.Now()
		fmt.Fprintf(os.Stderr, "%s so far, in %.0f s\n", count(r.done, r.unit), time.Since(r.started).Seconds())
	}
}

// yieldTerminal shows no progress if results go to the same terminal, where the two would be mixed up.
func (r *report) yieldTerminal() { r.noProgress = r.terminal && term.IsTerminal(int(os.Stdout.Fd())) }

// clear takes the live count off the terminal's last line.
func (r *report) clear() {
	if r.bar != nil {
		_ = r.bar.Clear()
	}
}

func (r *report) say(line string) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.clear()
	fmt.Fprintln(os.Stderr, line)
}

func (r *report) warn(message string) { r.say("warning: " + message) }

func (r *report) fail(err error) {
	r.faults++
	r.say(err.Error())
}

// status is the run's error, if it has no other.
func (r *report) status() error {
	if r.faults > 0 {
		return errReported
	}
	return nil
}

// close gives the closing count.
func (r *report) close(stats engine.Stats) error {
	if stats.Foreign > 0 {
		r.warn(fmt.Sprintf("the model does not know the language of %s, so the words are left as they are and few names are found; train a model for it",
			count(stats.Foreign, "utterance")))
	}
	line := count(r.done, r.unit)
	if stats.Seconds > 0 {
		line += ", " + survey.Duration(stats.Seconds) + " of speech,"
	}
	line += fmt.Sprintf(" in %.2f s", time.Since(r.started).Seconds())
	if r.faults > 0 {
		line += fmt.Sprintf("; %d failed", r.faults)
	}
	r.say(line)
	return r.status()
}

// vocabulary tells how well a model knew the words, and warns of a likely mismatch.
func (r *report) vocabulary(stats engine.Stats, model string) {
	if stats.Words == 0 {
		return
	}
	const suspicious = 20 // per cent
	unknown, recased := 100*float64(stats.Unknown)/float64(stats.Words), 100*float64(stats.Recased)/float64(stats.Words)
	r.say(fmt.Sprintf("%.1f%% of %s are unknown to %s", unknown, count(stats.Words, "word"), model))
	// A search avoids unknown words, so those of the best paths hide how many there are.
	if stats.LatticeWords > 0 {
		inLattices := 100 * float64(stats.LatticeUnknown) / float64(stats.LatticeWords)
		r.say(fmt.Sprintf("%.1f%% of the lattices' %s are unknown to it, counted once a lattice", inLattices, count(stats.LatticeWords, "word")))
		unknown = max(unknown, inLattices)
	}
	if unknown >= suspicious && stats.Foreign == 0 {
		r.warn(fmt.Sprintf("so many unknown words suggest that the input and %s differ in letter case, vocabulary or language", model))
	}
	if recased >= suspicious {
		r.warn(fmt.Sprintf("%.1f%% of the words were unknown to %s in their own letter case, and were matched in its case", recased, model))
	}
}

func count(n int, unit string) string {
	if n == 1 {
		return "1 " + unit
	}
	return fmt.Sprintf("%d %ss", n, unit)
}
