package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

// fillCommand brings an archive up to some hours, from the inputs in the benchmark's folder. It goes on from what the
// archive holds, and is a process of its own so that its memory can be measured.
func fillCommand() *cobra.Command {
	return &cobra.Command{Use: "fill HOURS FILE", Hidden: true, Args: cobra.ExactArgs(2), RunE: func(command *cobra.Command, args []string) error {
		hours, err := strconv.ParseFloat(args[0], 64)
		if err != nil {
			return err
		}
		model, err := engine.OpenModel("model")
		if errors.Is(err, os.ErrNotExist) {
			model, err = engine.English()
		}
		if err != nil {
			return err
		}
		entries, seconds, err := decodeEntries(model)
		if err != nil {
			return err
		}
		dictionary, err := archive.ReadDictionary(input.Opener{}, "dict", model.Sounds)
		if err != nil {
			return err
		}
		w, err := archive.Create(args[1])
		if err != nil {
			return err
		}
		stored, err := utterancesIn(command.Context(), args[1])
		if stored == 0 && err == nil {
			err = w.SetDictionary(dictionary)
		}
		for round := stored / len(entries); float64(round)*seconds < 3600*hours && err == nil; round++ {
			for i := 0; i < len(entries) && err == nil; i++ {
				again := *entries[i]
				again.ID, again.Recording = fmt.Sprint(round, "-", again.ID), fmt.Sprint(round, "-", again.Recording)
				err = w.Add(&again)
			}
		}
		return errors.Join(err, w.Close())
	}}
}

func utterancesIn(ctx context.Context, path string) (int, error) {
	a, err := archive.Open(path)
	if err != nil {
		return 0, err
	}
	defer a.Close()
	contents, err := a.Contents(ctx, 0)
	return contents.Utterances, err
}

func decodeEntries(model *engine.Model) (entries []*archive.Entry, seconds float64, err error) {
	config, errs := engine.Config{Model: model, KeepSearch: true}, [2]error{}
	config.LM, errs[0] = lm.Open("lm")
	var segments *archive.Segments
	segments, errs[1] = archive.ReadSegments(input.Opener{}, "segments")
	if errors.Join(errs[:]...) != nil {
		return nil, 0, errors.Join(errs[:]...)
	}
	defer segments.Close()
	p := engine.New(config)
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
	if !slices.ContainsFunc(r.hours, func(hours int) bool { return hours > 0 }) {
		return nil
	}
	storing := newTable("archive-storing", "Storing decoded results again under new ids", "hours", "CPU seconds an hour", "peak memory, MB", "MB an hour", "`merge`, CPU seconds an hour")
	asking := newQueryTable()
	for _, hours := range r.hours {
		_ = os.Remove(r.path("large.db")) // there may be none
		used, err := r.fill(hours)
		if err != nil {
			return err
		}
		merging, err := runScript(r.folder, "rm -f merged.db; "+lattent("merge --db merged.db large.db"))
		if err != nil {
			return err
		}
		storing.add(hours, used.CPU/float64(hours), used.Memory, megabytes(r.path("large.db"))/float64(hours), merging.CPU/float64(hours))
		if err := r.timeQueries(ctx, asking, r.path("large.db"), hours); err != nil {
			return err
		}
	}
	return errors.Join(r.out.show(storing), r.out.show(asking))
}

func newQueryTable() *table {
	return newTable("archive-queries", "Queries for 20 hits, in milliseconds", "hours", "queries", "how many", "median", "worst", "the worst", "median when asked again")
}

func (r *archiveRun) fill(hours int) (usage, error) {
	progress("storing %d hours", hours)
	return runScript(r.folder, fmt.Sprintf("exec ./bench archive fill %d large.db", hours))
}

// timeKept brings the kept archive up to its size, unless a note beside it says that this was done.
func (r *archiveRun) timeKept(ctx context.Context) error {
	kept, err := filepath.Abs(r.keep)
	if err != nil {
		return err
	}
	hours, note := r.hours[0], kept+".hours"
	noted, _ := os.ReadFile(note) // there is none until the archive is whole
	held, _ := strconv.Atoi(strings.TrimSpace(string(noted)))
	if held < hours || megabytes(kept) == 0 {
		if err := errors.Join(r.layOut(), os.Symlink(kept, r.path("large.db"))); err != nil {
			return err
		}
		if _, err := r.fill(hours); err != nil {
			return err
		}
		if err := os.WriteFile(note, fmt.Appendln(nil, hours), 0o666); err != nil {
			return err
		}
		held = hours
	}
	asking := newQueryTable()
	if err := r.timeQueries(ctx, asking, kept, held); err != nil {
		return err
	}
	return r.out.show(asking)
}

// expressions join names that are said in one utterance by each operator in turn.
func (r *archiveRun) expressions() (all []string) {
	forms := []string{`"%s" AND "%s"`, `"%s" OR "%s"`, `"%s" NOT "%s"`, `"%s" NEAR/10 "%s"`, `("%s" OR said) AND "%s*"`}
	const most = 50
	for _, id := range slices.Sorted(maps.Keys(r.said)) {
		names := slices.DeleteFunc(slices.Clone(r.known), func(name string) bool {
			lastWord := name[strings.LastIndexByte(name, ' ')+1:] // which may have to serve as a prefix
			return len(lastWord) < 4 || !strings.Contains(r.said[id], " "+name+" ")
		})
		if len(names) > 1 && len(all) < most {
			all = append(all, fmt.Sprintf(forms[len(all)%len(forms)], names[0], names[len(names)-1]))
		}
	}
	return all
}

func (r *archiveRun) timeQueries(ctx context.Context, t *table, path string, hours int) error {
	a, err := archive.Open(path)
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
		{"names, and by sound where that could rank", r.known[:min(len(r.known), 100)], archive.Query{}},
		{"expressions", r.expressions(), archive.Query{Expression: true}},
		{"any one to four words", phrases, archive.Query{Sound: archive.Never}},
		{"common words", hardQueries, archive.Query{Sound: archive.Never}},
		{"common words, `--type PER`", hardQueries, archive.Query{Sound: archive.Never, Filter: archive.Filter{Type: "PER"}}},
		{"by sound", r.unknown[:min(len(r.unknown), mostBySound)], archive.Query{Sound: archive.Always}},
	} {
		progress("asking for %s", kind.name)
		first, err := timeEach(ctx, a, kind.Query, kind.queries)
		if err != nil {
			return err
		}
		again, err := timeEach(ctx, a, kind.Query, kind.queries) // which no longer waits for the disk
		if err != nil {
			return err
		}
		worst := slices.Max(first)
		slowest := kind.queries[slices.Index(first, worst)]
		t.add(hours, kind.name, len(first), median(first), worst, slowest, median(again))
	}
	return nil
}

// timeEach returns the milliseconds that a query takes with each of some texts.
func timeEach(ctx context.Context, a *archive.Archive, q archive.Query, texts []string) (times []float64, err error) {
	for _, q.Text = range texts {
		started := time.Now()
		if _, err := a.Search(ctx, q); err != nil {
			return nil, err
		}
		times = append(times, 1000*time.Since(started).Seconds())
	}
	return times, nil
}
