package main

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/metrics"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

// nameLists measures lists of names in the search and by sound, on a corpus that has a list for the split.
func (e *experiment) nameLists() error {
	path := filepath.Join(e.folder, e.split+".names.tsv")
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		progress("%s: no list of names", e.corpus)
		return nil
	}
	model, err := e.fullModel()
	if err != nil {
		return err
	}
	dictionary, err := phonetic.Open(filepath.Join(e.data, "recogniser", "en-us.dict.zst"))
	if err == nil && model.Sounds == nil {
		err = e.tuner(model).LearnSounds(e.tune, dictionary, warn)
	}
	if err != nil {
		return err
	}
	list, err := names.Read(path, model.Types())
	if err != nil {
		return err
	}
	t := nameTrial{model: model, dictionary: dictionary}
	return errors.Join(e.compareLists(t, list), e.compareCalls(t))
}

type nameTrial struct {
	model      *engine.Model
	dictionary *phonetic.Dictionary
}

// A listing is a way to use a list.
type listing struct {
	name      string
	list      *names.List
	bySound   bool
	untrained bool // as in a model that was trained without a dictionary
	threshold *float64
}

func (t nameTrial) decode(set train.Set, l listing, words *lm.Model) (_ []*engine.Hypothesis, err error) {
	config := engine.Config{Model: t.model, LM: words, RecoveryThreshold: l.threshold}
	if l.untrained {
		config.Model = new(*t.model)
		config.Model.Sounds = nil
	}
	if l.list != nil {
		if config.Names, err = engine.NewNames(l.list, config.Model, words); err != nil {
			return nil, err
		}
	}
	if l.bySound {
		config.Names, _ = config.Names.WithSounds(t.dictionary)
	}
	return set.Decode(config, runtime.NumCPU())
}

func (e *experiment) compareLists(t nameTrial, list *names.List) error {
	unspoken, err := e.unspokenNames(list)
	if err != nil {
		return err
	}
	results := newTable("names-"+e.corpus, fmt.Sprintf("%s, %s split: a list of %d names", e.corpus, e.split, len(list.Entries)),
		"input", "list", "WER", "precision", "recall", "F1", "F1 above no list", "outside the vocabulary: found (%)")
	none, searched, sounded := listing{name: "none"}, listing{name: "--names", list: list}, listing{name: "--names --dict", list: list, bySound: true}
	for _, input := range []struct {
		name     string
		set      train.Set
		listings []listing
	}{
		{"lattices", e.lattices, []listing{
			none, searched, sounded,
			{name: "the same, --recover-from 0.3", list: list, bySound: true, threshold: new(0.3)},
			{name: "the same, model trained without --dict", list: list, bySound: true, untrained: true},
			{name: fmt.Sprintf("%d unspoken names", len(unspoken.Entries)), list: unspoken},
			{name: "the same with --dict", list: unspoken, bySound: true},
		}},
		{"transcripts", e.recognised, []listing{none, searched, sounded}},
	} {
		var baseline []metrics.Counts
		for _, l := range input.listings {
			found, err := t.decode(input.set, l, e.recogniser)
			if err != nil {
				return err
			}
			counts := make([]metrics.Counts, len(found))
			for i, u := range found {
				counts[i] = metrics.Compare(input.set[i].Reference, train.Hypothesis(u))
			}
			if baseline == nil {
				baseline = counts
			}
			all := metrics.Sum(counts)
			results.add(input.name, l.name, percent(all.WER()), percent(all.Precision()), percent(all.Recall()), percent(all.F1()),
				interval(metrics.Difference(counts, baseline, metrics.Counts.F1, 1)), percent(e.foundOutside(input.set, found)))
		}
	}
	return e.out.show(results)
}

// foundOutside returns the percentage found, with the right type, of the entities that the recogniser cannot produce.
func (e *experiment) foundOutside(set train.Set, found []*engine.Hypothesis) float64 {
	var matches metrics.Matches
	for i, example := range set {
		outside := example.Reference
		outside.Entities = slices.DeleteFunc(slices.Clone(outside.Entities), func(entity metrics.Entity) bool {
			return !slices.ContainsFunc(outside.Words[entity.Start:entity.End], func(word string) bool {
				_, match := e.recogniser.Lookup(word)
				return match == lm.Unknown
			})
		})
		counts := metrics.Compare(outside, train.Hypothesis(found[i])).Entities
		matches.Correct, matches.Reference = matches.Correct+counts.Correct, matches.Reference+counts.Reference
	}
	return matches.Recall()
}

// unspokenNames draws names of a list's types from the training text, leaving out any whose words the split holds.
func (e *experiment) unspokenNames(like *names.List) (*names.List, error) {
	corpus, err := e.readCorpus()
	if err != nil {
		return nil, err
	}
	types, said := map[string]bool{}, " "
	for _, entry := range like.Entries {
		types[entry.Type] = true
	}
	for _, example := range e.lattices {
		said += strings.Join(example.Reference.Words, " ") + " "
	}
	var entries []names.Entry
	seen := map[string]bool{}
	for _, sentence := range corpus {
		for _, entity := range sentence.Entities {
			if text := strings.Join(sentence.Words[entity.Start:entity.End], " "); types[entity.Type] && !seen[text] {
				seen[text], entries = true, append(entries, names.Entry{Text: text, Type: entity.Type, Weight: 1, Line: len(entries) + 1})
			}
		}
	}
	entries = slices.DeleteFunc(entries, func(entry names.Entry) bool { return strings.Contains(said, " "+entry.Text+" ") })
	slices.SortStableFunc(entries, func(a, b names.Entry) int {
		return cmp.Compare(crc32.ChecksumIEEE([]byte(a.Text)), crc32.ChecksumIEEE([]byte(b.Text)))
	})
	const size = 1000
	return &names.List{Source: "unspoken names", Entries: entries[:min(len(entries), size)]}, nil
}

// compareCalls measures on another recogniser's transcripts of human speech, which have true words but no labels.
func (e *experiment) compareCalls(t nameTrial) error {
	folder := filepath.Join(e.data, "earnings")
	calls, err := readCalls(filepath.Join(folder, e.split+".txt"))
	if errors.Is(err, fs.ErrNotExist) {
		progress("no earnings calls")
		return nil
	}
	list, failure := names.Read(filepath.Join(folder, "names.txt"), nil)
	if err := errors.Join(err, failure); err != nil {
		return err
	}
	var set train.Set
	for l, err := range formats.Walk([]string{filepath.Join(folder, "ctm.tar.zst")}, formats.Options{}) {
		if err != nil {
			return err
		}
		if slices.ContainsFunc(calls, func(c call) bool { return strings.HasPrefix(l.ID, c.id) }) {
			set = append(set, train.Example{Lattice: l})
		}
	}
	results := newTable("names-earnings", fmt.Sprintf("earnings, %s split: %d calls and a list of %d names", e.split, len(calls), len(list.Entries)),
		"list", "precision", "recall", "F1", "F1 above no list")
	var baseline []metrics.Counts
	for _, l := range []listing{{name: "none"}, {name: "--names", list: list}, {name: "--names --dict", list: list, bySound: true}} {
		found, err := t.decode(set, l, nil)
		if err != nil {
			return err
		}
		counts := newNameCounter(list).compare(calls, found)
		if baseline == nil {
			baseline = counts
		}
		all := metrics.Sum(counts)
		results.add(l.name, percent(all.Precision()), percent(all.Recall()), percent(all.F1()), interval(metrics.Difference(counts, baseline, metrics.Counts.F1, 1)))
	}
	return e.out.show(results)
}
