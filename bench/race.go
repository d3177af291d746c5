package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/emer/etable/agg"
	"github.com/emer/etable/etable"
	"github.com/emer/etable/etensor"
	"github.com/emer/etable/split"
	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"
)

// A usage is what one run of a script took, in seconds and megabytes.
type usage struct{ CPU, Wall, Memory float64 }

// measureCommand runs a script for race. A child's peak memory starts from its parent's on Linux,
// so the script needs a parent that has done nothing yet.
func measureCommand() *cobra.Command {
	return &cobra.Command{Use: "measure SCRIPT", Hidden: true, Args: cobra.ExactArgs(1), RunE: func(_ *cobra.Command, script []string) error {
		shell := exec.Command("sh", "-ec", script[0])
		shell.Stdout, shell.Stderr = os.Stderr, os.Stderr
		started := time.Now()
		if err := shell.Run(); err != nil {
			return err
		}
		state := shell.ProcessState
		return json.NewEncoder(os.Stdout).Encode(usage{
			(state.UserTime() + state.SystemTime()).Seconds(), time.Since(started).Seconds(), peakMegabytes(state),
		})
	}}
}

func buildLattent(path string) error {
	progress("building lattent and laying out the work")
	if said, err := exec.Command("go", "build", "-o", path, "github.com/lattent/lattent/cmd/lattent").CombinedOutput(); err != nil {
		return fmt.Errorf("go build: %w\n%s", err, said)
	}
	return nil
}

// withLattent does some work in a new scratch folder that holds the program, and then removes the folder.
func withLattent(folder *string, work func() error) (err error) {
	if *folder, err = os.MkdirTemp("", "lattent-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(*folder)
	if err := buildLattent(filepath.Join(*folder, "lattent")); err != nil {
		return err
	}
	return work()
}

// runScript runs a script in a folder. Scripts hold only names that the benchmark chose, never the user's.
func runScript(folder, script string) (used usage, err error) {
	self, err := os.Executable()
	if err != nil {
		return used, err
	}
	var messages bytes.Buffer
	command := exec.Command(self, "measure", script)
	command.Dir, command.Stderr = folder, &messages
	measured, err := command.Output()
	if err != nil {
		said := strings.TrimSpace(messages.String())
		return used, fmt.Errorf("%s failed:\n%s", script, said[max(0, len(said)-1000):])
	}
	return used, json.Unmarshal(measured, &used)
}

// An entrant is a script in a race.
type entrant struct {
	name, script string
	// Set by race.
	median           usage
	fastest, slowest float64 // CPU time
}

func (e *entrant) cpu() string {
	return fmt.Sprintf("%s (%s to %s)", figure(e.median.CPU), figure(e.fastest), figure(e.slowest))
}

// race runs the entrants in turn, again and again, so that a noisy minute slows them all alike.
func race(folder string, runs int, entrants ...*entrant) error {
	schema := etable.Schema{{Name: "entrant", Type: etensor.FLOAT64}}
	for _, name := range []string{"cpu", "wall", "memory"} {
		schema = append(schema, etable.Column{Name: name, Type: etensor.FLOAT64})
	}
	samples := etable.New(schema, runs*len(entrants))
	for row := range samples.Rows {
		number := row % len(entrants)
		used, err := runScript(folder, entrants[number].script)
		if err != nil {
			return err
		}
		for column, value := range []float64{float64(number), used.CPU, used.Wall, used.Memory} {
			samples.SetCellFloatIdx(column, row, value)
		}
	}
	for number, group := range split.GroupBy(etable.NewIdxView(samples), []string{"entrant"}).Splits {
		median := func(column string) float64 { return agg.Quantiles(group, column, []float64{0.5})[0] }
		e := entrants[number]
		e.median, e.fastest, e.slowest = usage{median("cpu"), median("wall"), median("memory")}, agg.Min(group, "cpu")[0], agg.Max(group, "cpu")[0]
	}
	return nil
}

// timeIt is race for work within this process, by the wall clock. It returns each job's median.
func timeIt(runs int, jobs ...func() error) ([]float64, error) {
	samples := make([][]float64, len(jobs))
	for range runs {
		for number, job := range jobs {
			started := time.Now()
			if err := job(); err != nil {
				return nil, err
			}
			samples[number] = append(samples[number], time.Since(started).Seconds())
		}
	}
	medians := make([]float64, len(jobs))
	for number, seconds := range samples {
		medians[number] = median(seconds)
	}
	return medians, nil
}

func median(values []float64) float64 {
	return stat.Quantile(0.5, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
