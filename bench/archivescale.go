package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/private"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

// fillCommand makes large.db in the benchmark's folder. It is a process of its own so that its memory can be measured.
func fillCommand() *cobra.Command {
	return &cobra.Command{Use: "fill HOURS", Hidden: true, Args: cobra.ExactArgs(1), RunE: func(_ *cobra.Command, args []string) error {
		hours, err := strconv.ParseFloat(args[0], 64)
		if err != nil {
			return err
		}
		model, err := pipeline.OpenModel("model")
		if errors.Is(err, os.ErrNotExist) {
			model, err = pipeline.English()
		}
		if err != nil {
			return err
		}
		entries, seconds, err := decodeEntries(model)
		if err != nil {
			return err
		}
		dictionary, err := archive.ReadDictionary("dict", private.Of(model).Sounds)
		if err != nil {
			return err
		}
		w, err := archive.Create("large.db")
		if err != nil {
			return err
		}
		err = w.SetDictionary(dictionary)
		for round := 0; float64(round)*seconds < 3600*hours && err == nil; round++ {
			for i := 0; i < len(entries) && err == nil; i++ {
				again := *entries[i]
				again.ID, again.Recording = fmt.Sprint(round, "-", again.ID), fmt.Sprint(round, "-", again.Recording)
				err = w.Add(&again)
			}
		}
		return errors.Join(err, w.Close())
	}}
}

func decodeEntries(model *pipeline.Model) (entries []*archive.Entry, seconds float64, err error) {
	config, errs := pipeline.Config{Model: model, KeepSearch: true}, [2]error{}
	config.LM, errs[0] = lm.Open("lm")
	var segments *archive.Segments
	if segments, errs[1] = archive.ReadSegments("segments"); errors.Join(errs[:]...) != nil {
		return nil, 0, errors.Join(errs[:]...)
	}
	defer segments.Close()
	p := pipeline.New(config)
	for l, err := range formats.Walk([]string{"lattices"}, formats.Options{}) {
		if err != nil {
			return nil, 0, err
		}
		at, lost := segments.Find(l.ID)
		u, err := p.Decode(l)
		if err = errors.Join(lost, err); err != nil {
			return nil, 0, err
		}
		entries, seconds = append(entries, archive.NewEntry(u, at)), seconds+l.Duration()
	}
	return entries, seconds, nil
}

// hardQueries are common words, and phrases of them that are common, rare or never said.
var hardQueries = []string{"the", "a", "and", "uh", "of the", "in the", "the the", "the of", "to the of a in", "said the government", "in 2008", "the United States of America"}

func (r *archiveRun) scale(ctx context.Context) error {
	self, err := os.Executable()
	if err == nil {
		err = os.Symlink(self, r.path("bench"))
	}
	if err != nil || !slices.ContainsFunc(r.hours, func(hours int) bool { return hours > 0 }) {
		return err
	}
	storing := newTable("archive-storing", "Storing decoded results again under new ids", "hours", "CPU seconds an hour", "peak memory, MB", "MB an hour", "`merge`, CPU seconds an hour")
	asking := newTable("archive-queries", "Queries for 20 hits, in milliseconds", "hours", "queries", "how many", "median", "worst", "the worst")
	for _, hours := range r.hours {
		progress("storing %d hours", hours)
		used, err := runScript(r.folder, fmt.Sprintf("rm -f large.db; exec ./bench archive fill %d", hours))
		if err != nil {
			return err
		}
		merging, err := runScript(r.folder, "rm -f merged.db; "+lattent("merge --db merged.db large.db"))
		if err != nil {
			return err
		}
		storing.add(hours, used.CPU/float64(hours), used.Memory, megabytes(r.path("large.db"))/float64(hours), merging.CPU/float64(hours))
		if err := r.timeQueries(ctx, asking, hours); err != nil {
			return err
		}
	}
	return errors.Join(r.out.show(storing), r.out.show(asking))
}

func (r *archiveRun) timeQueries(ctx context.Context, t *table, hours int) error {
	a, err := archive.Open(r.path("large.db"))
	if err != nil {
		return err
	}
	defer a.Close()
	var phrases []string
	for i, id := range slices.Sorted(maps.Keys(r.said)) {
		if words := strings.Fields(r.said[id]); i%4 == 0 && len(words) > 8 {
			phrases = append(phrases, strings.Join(words[4:5+i/4%4], " "))
		}
	}
	const mostBySound = 40
	for _, kind := range []struct {
		name    string
		queries []string
		archive.Query
	}{
		{"names", r.known, archive.Query{Sound: archive.Never}},
		{"any one to four words", phrases, archive.Query{Sound: archive.Never}},
		{"common words", hardQueries, archive.Query{Sound: archive.Never}},
		{"common words, `--type PER`", hardQueries, archive.Query{Sound: archive.Never, Filter: archive.Filter{Type: "PER"}}},
		{"by sound", r.unknown[:min(len(r.unknown), mostBySound)], archive.Query{Sound: archive.Always}},
	} {
		times := make([]float64, len(kind.queries))
		for i, text := range kind.queries {
			kind.Text = text
			started := time.Now()
			if _, err := a.Search(ctx, kind.Query); err != nil {
				return err
			}
			times[i] = 1000 * time.Since(started).Seconds()
		}
		worst := slices.Max(times)
		t.add(hours, kind.name, len(times), median(times), worst, kind.queries[slices.Index(times, worst)])
	}
	return nil
}
