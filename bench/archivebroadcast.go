package main

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/text/broadcast"
)

// findBroadcastNames searches real programmes, which are indexed with no flags.
func (r *archiveRun) findBroadcastNames(ctx context.Context) error {
	reference, err := broadcast.Unpack(filepath.Join(r.data, "newshour", r.split+".tar.zst"), r.folder, r.split)
	if err != nil {
		return err
	}
	said := reference.Queries()
	t := newTable("archive-broadcasts", fmt.Sprintf("Search for %d names in broadcasts (%s): mean average precision, %%", len(said), r.split),
		"transcripts", "by default", "`--sound never`", "gain from sound")
	for _, recogniser := range []string{"whisper", "kaldi"} {
		progress("searching the transcripts of %s", recogniser)
		if _, err := runScript(r.folder, lattent("index --db %s.db %s/%[1]s", recogniser, r.split)); err != nil {
			return err
		}
		found, exact, err := searchProgrammes(ctx, r.path(recogniser+".db"), said)
		if err != nil {
			return err
		}
		zeros := make([]float64, len(found))
		t.add(recogniser, interval(meanGain(zeros, found)), interval(meanGain(zeros, exact)), interval(meanGain(exact, found)))
	}
	return r.out.show(t)
}

// searchProgrammes returns each query's average precision, in percent, with the search by sound and without.
func searchProgrammes(ctx context.Context, path string, said map[string][]broadcast.Moment) (found, exact []float64, err error) {
	a, err := archive.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer a.Close()
	for _, text := range slices.Sorted(maps.Keys(said)) {
		for precisions, q := range map[*[]float64]archive.Query{&found: {}, &exact: {Sound: archive.Never}} {
			q.Text, q.Limit = text, 200
			hits, err := a.Search(ctx, q)
			if err != nil {
				return nil, nil, err
			}
			moments := make([]broadcast.Moment, len(hits))
			for i, hit := range hits {
				moments[i] = broadcast.Moment{Programme: hit.Recording, Time: float64(hit.Start)}
			}
			*precisions = append(*precisions, 100*broadcast.AveragePrecision(said[text], moments))
		}
	}
	return found, exact, nil
}
