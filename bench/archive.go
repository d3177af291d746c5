package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/stat"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/lm"
)

// An archiveRun measures the archive in a folder, where its inputs have fixed names.
type archiveRun struct {
	out                *sheet
	data, split, model string
	runs               int
	hours              []int
	keep               string

	folder string
	said   map[string]string // each utterance's true words, with a space at each end
	// The names that are sought: those whose words the recogniser has, and the rest.
	known, unknown []string
}

func archiveCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "archive",
		Short: "Measure the archive: its search for names, its size, and its speed and memory at scale",
		Long: `Archive needs a data folder with news/SPLIT.conll, .ctm, .segments and .lattices.tar.zst, with newshour/SPLIT.tar.zst,
and with en-us.arpa.zst, en-us.dict.zst and vocabulary.txt in recogniser.
A thousand hours take about a gigabyte of temporary files.`,
		Args: cobra.NoArgs,
	}
	r, flags := &archiveRun{out: out}, command.Flags()
	dataFlag(command, &r.data)
	flags.StringVar(&r.split, "split", "test", "the split to index")
	flags.StringVar(&r.model, "model", "", "a model `FILE` in place of the built-in one")
	flags.IntVar(&r.runs, "runs", 5, "how often to time indexing and decoding")
	flags.IntSliceVar(&r.hours, "hours", []int{100, 1000}, "the sizes of the large archives; 0 leaves them out")
	flags.StringVar(&r.keep, "keep", "", "keep the large archive in this `FILE`, going on from what it holds, and time only its queries")
	command.AddCommand(fillCommand())
	command.RunE = func(command *cobra.Command, _ []string) (err error) {
		if r.runs < 1 {
			return errors.New("--runs must be at least 1")
		}
		if r.keep != "" && len(r.hours) != 1 {
			return errors.New("--keep needs one size in --hours")
		}
		files := append(splitFiles("news", r.split), "news/"+r.split+".segments", recogniserLM, recogniserDictionary, "recogniser/vocabulary.txt")
		if r.keep == "" {
			files = append(files, "newshour/"+r.split+".tar.zst")
		}
		if err := needData(r.data, files...); err != nil {
			return err
		}
		if r.folder, err = os.MkdirTemp("", "lattent-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(r.folder)
		steps := []func(context.Context) error{r.readNames, r.prepare, r.findBroadcastNames, r.timeIndexing, r.findNames, r.scale}
		if r.keep != "" {
			steps = []func(context.Context) error{r.readNames, r.timeKept}
		}
		for _, step := range steps {
			if err := step(command.Context()); err != nil {
				return err
			}
		}
		return nil
	}
	return command
}

func (r *archiveRun) path(name string) string { return filepath.Join(r.folder, name) }

func (r *archiveRun) prepare(context.Context) error {
	if err := buildLattent(r.path("lattent")); err != nil {
		return err
	}
	return r.layOut()
}

// layOut gives the inputs, and this program, their names in the folder.
func (r *archiveRun) layOut() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	stem, recogniser := filepath.Join(r.data, "news", r.split), filepath.Join(r.data, "recogniser")
	for name, target := range map[string]string{
		"lattices": stem + ".lattices.tar.zst", "ctm": stem + ".ctm", "segments": stem + ".segments",
		"dict": filepath.Join(recogniser, "en-us.dict.zst"), "model": r.model, "bench": self,
	} {
		if target == "" {
			continue
		}
		absolute, _ := filepath.Abs(target) // the next line finds any fault
		if _, err := os.Stat(absolute); err != nil {
			return err
		}
		if err := os.Symlink(absolute, r.path(name)); err != nil {
			return err
		}
	}
	words, err := lm.Open(filepath.Join(recogniser, "en-us.arpa.zst"))
	if err != nil {
		return err
	}
	defer words.Close()
	return (&speedRun{folder: r.folder}).writeLM("lm", words)
}

// readNames takes as queries the distinct people, places and organisations of the reference.
func (r *archiveRun) readNames(context.Context) error {
	words, err := os.ReadFile(filepath.Join(r.data, "recogniser", "vocabulary.txt"))
	if err != nil {
		return err
	}
	path, vocabulary, names := filepath.Join(r.data, "news", r.split+".conll"), strings.Fields(string(words)), map[string]bool{}
	r.said = map[string]string{}
	for sentence, err := range corpus.All(path, corpus.Options{Warn: warn}) {
		if err != nil {
			return err
		}
		r.said[sentence.ID] = " " + strings.Join(sentence.Words, " ") + " "
		for _, entity := range sentence.Entities {
			if slices.Contains([]string{"PER", "LOC", "ORG"}, entity.Type) {
				names[strings.Join(sentence.Words[entity.Start:entity.End], " ")] = true
			}
		}
	}
	slices.Sort(vocabulary)
	outside := func(word string) bool {
		_, found := slices.BinarySearch(vocabulary, word)
		return !found
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if slices.ContainsFunc(strings.Fields(name), outside) {
			r.unknown = append(r.unknown, name)
		} else {
			r.known = append(r.known, name)
		}
	}
	return nil
}

// models returns the flags that name them.
func (r *archiveRun) models() string {
	if r.model != "" {
		return "--lm lm --model model"
	}
	return "--lm lm"
}

func (r *archiveRun) timeIndexing(ctx context.Context) error {
	progress("indexing and decoding")
	index := func(db, more string) string {
		return "rm -f " + db + "; " + lattent("index --db %s --segments segments %s %s", db, r.models(), more)
	}
	entrants := []*entrant{
		{name: "`decode`", script: lattent("decode --format jsonl -o decoded %s lattices", r.models())},
		{name: "`index`", script: index("words.db", "lattices")},
		{name: "`index --dict`", script: index("sounds.db", "--dict dict lattices")},
	}
	if err := race(r.folder, r.runs, entrants...); err != nil {
		return err
	}
	if _, err := runScript(r.folder, index("transcript.db", "ctm")); err != nil {
		return err
	}
	hours, err := hoursIn(ctx, r.path("words.db"))
	t := newTable("archive-indexing", fmt.Sprintf("Indexing %.2f hours of news (%s) on one core", hours, r.split),
		"command", "CPU seconds", "CPU × `decode`", "wall seconds", "wall × `decode`", "MB an hour")
	for i, db := range []string{"", "words.db", "sounds.db"} {
		size, used, plain := any(""), entrants[i].median, entrants[0].median
		if db != "" {
			size = megabytes(r.path(db)) / hours
		}
		t.add(entrants[i].name, entrants[i].cpu(), used.CPU/plain.CPU, used.Wall, used.Wall/plain.Wall, size)
	}
	return errors.Join(err, r.out.show(t))
}

func megabytes(path string) float64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return float64(info.Size()) / 1e6
}

// hoursIn sums the lengths of an archive's recordings.
func hoursIn(ctx context.Context, path string) (hours float64, err error) {
	a, err := archive.Open(path)
	if err != nil {
		return 0, err
	}
	defer a.Close()
	recordings, err := a.Recordings(ctx, archive.Filter{}, 0, -1)
	for _, recording := range recordings {
		hours += float64(recording.End) / 3600
	}
	return hours, err
}

func (r *archiveRun) findNames(ctx context.Context) error {
	t := newTable("archive-search", fmt.Sprintf("Search for %d names on news (%s): mean average precision, %%", len(r.known)+len(r.unknown), r.split),
		"archive", "all", "gain over the row above", fmt.Sprintf("in the vocabulary (%d)", len(r.known)), fmt.Sprintf("outside it (%d)", len(r.unknown)))
	var above []float64
	for _, row := range [][2]string{{"the recogniser's best path", "transcript.db"}, {"lattices", "words.db"}, {"lattices, with `--dict`", "sounds.db"}} {
		progress("searching %s", row[0])
		precisions, err := r.averagePrecisions(ctx, row[1])
		if err != nil {
			return err
		}
		gain := ""
		if above != nil {
			gain = interval(meanGain(above, precisions))
		}
		above = precisions
		t.add(row[0], percent(stat.Mean(precisions, nil)), gain, percent(stat.Mean(precisions[:len(r.known)], nil)), percent(stat.Mean(precisions[len(r.known):], nil)))
	}
	return r.out.show(t)
}

// averagePrecisions ranks utterances by their best hits. One is relevant if its true words hold the name.
func (r *archiveRun) averagePrecisions(ctx context.Context, db string) (percentages []float64, err error) {
	a, err := archive.Open(r.path(db))
	if err != nil {
		return nil, err
	}
	defer a.Close()
	for _, name := range slices.Concat(r.known, r.unknown) {
		hits, err := a.Search(ctx, archive.Query{Text: name, Limit: 100})
		if err != nil {
			return nil, err
		}
		relevant, found, sum, ranked := 0.0, 0.0, 0.0, map[string]bool{}
		for _, words := range r.said {
			if strings.Contains(words, " "+name+" ") {
				relevant++
			}
		}
		for _, hit := range hits {
			isNew := !ranked[hit.ID]
			ranked[hit.ID] = true
			if isNew && strings.Contains(r.said[hit.ID], " "+name+" ") {
				found++
				sum += found / float64(len(ranked))
			}
		}
		percentages = append(percentages, 100*sum/relevant)
	}
	return percentages, nil
}

// meanGain resamples the queries. The bootstrap takes counts, so each percentage is counted in small parts.
func meanGain(baseline, system []float64) metrics.Estimate {
	const parts = 10_000
	counts := func(percentages []float64) []metrics.Counts {
		all := make([]metrics.Counts, len(percentages))
		for i, percentage := range percentages {
			all[i].Types = []metrics.TypeMatches{{Matches: metrics.Matches{Correct: int(parts * percentage), Reference: parts}}}
		}
		return all
	}
	mean := func(c metrics.Counts) float64 { return float64(c.Entities.Correct) / float64(c.Entities.Reference) }
	return metrics.Difference(counts(system), counts(baseline), mean, 1)
}
