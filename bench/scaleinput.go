package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/text/broadcast"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/internal/train"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

const (
	scaleLattices   = "news/dev.lattices.tar.zst"
	scaleReference  = "news/dev.conll"
	scaleCorpus     = "news/train.conll.zst"
	scaleFrames     = "voices/dev.tar.zst"
	scaleBroadcasts = "newshour/dev.tar.zst"
	scaleDump       = "wikipedia/ltgwiki-sample.xml.zst"
)

var scaleFiles = []string{
	scaleLattices, scaleReference, scaleCorpus, scaleFrames, "voices/vocab.json", scaleBroadcasts, scaleDump, recogniserLM, recogniserDictionary,
}

func (r *scaleRun) part(count int) int { return int(math.Ceil(r.share * float64(count))) }

// read returns the run's share of the files that a path holds, by name.
func (r *scaleRun) read(path string) map[string][]byte {
	files := map[string][]byte{}
	for stream, err := range input.Walk(r.path(path)) {
		if err == nil {
			files[filepath.Base(stream.Name)], err = io.ReadAll(stream)
		}
		r.faults = errors.Join(r.faults, err)
	}
	for _, name := range slices.Sorted(maps.Keys(files))[r.part(len(files)):] {
		delete(files, name)
	}
	return files
}

func (r *scaleRun) whole(path string) []byte { return r.read("data/" + path)[filepath.Base(path)] }

func (r *scaleRun) write(content []byte, names ...string) {
	r.faults = errors.Join(r.faults, writeWithFolders(r.path(names...), content))
}

// layOut repeats lattices, frames, captions and pages under new names. Of the corpus and the dictionary, the usual input
// is a tenth.
func (r *scaleRun) layOut() error {
	if err := linkData(r.data, r.folder); err != nil {
		return err
	}
	if _, err := broadcast.Unpack(r.path("data", scaleBroadcasts), r.folder, "dev"); err != nil {
		return err
	}
	if _, err := runScript(r.folder, `./lattent lm compile data/`+recogniserLM+` -o lm; mkdir captions; n=0
		for f in dev/whisper/*; do ./lattent lattice best --format vtt -o captions/$n.vtt "$f"; n=$((n + 1)); done`); err != nil {
		return err
	}
	r.write([]byte("0 0 uh <eps>\n0 0 mister mr\n0 0 <rho> <rho>\n0\n"), "rewrite.fst")
	folders := map[string]map[string][]byte{"lattices": r.read("data/" + scaleLattices), "frames": r.read("data/" + scaleFrames), "captions": r.read("captions")}
	reference, dump, text, dictionary := r.whole(scaleReference), r.whole(scaleDump), r.whole(scaleCorpus), r.whole(recogniserDictionary)
	for _, times := range []int{1, 10} {
		size := fmt.Sprint(times)
		var references, dumps []byte
		for round := range times {
			for folder, files := range folders {
				for name, content := range files {
					r.write(content, size, folder, fmt.Sprint(round, "-", name))
				}
			}
			references = append(references, bytes.ReplaceAll(reference, []byte("# id = "), fmt.Append(nil, "\n# id = ", round, "-"))...)
			dumps = append(dumps, bytes.ReplaceAll(dump, []byte("</title>"), []byte(strings.Repeat("a", round)+"</title>"))...)
		}
		tenths := func(content []byte, end string) []byte {
			return content[:bytes.LastIndex(content[:r.part(len(content))*times/10], []byte(end))+1]
		}
		r.write(references, size, "reference")
		r.write(dumps, size, "dump")
		r.write(tenths(text, "\n\n"), size, "corpus")
		r.write(tenths(dictionary, "\n"), size, "dict")
	}
	return r.faults
}

type longInput struct{ title, file string }

// layOutLong writes one utterance of each shape that could make a search grow faster than its input.
func (r *scaleRun) layOutLong() ([]longInput, error) {
	var words []string
	for sentence := range train.Sentences([]string{r.path("data", scaleCorpus)}, corpus.Options{Warn: warn}, func(err error) { r.faults = err }) {
		words = append(words, sentence...)
	}
	var lattices []*lattice.Lattice
	for l, err := range formats.Walk([]string{r.path("1", "lattices")}, formats.Options{}) {
		if err != nil {
			return nil, err
		}
		lattices = append(lattices, l)
	}
	if len(words) == 0 || len(lattices) == 0 {
		return nil, errors.Join(r.faults, errors.New("news has no words or no lattices"))
	}
	count, links, seconds := r.part(1_000_000), r.part(100_000), r.part(6000)
	words = slices.Repeat(words, count/len(words)+1)[:count]
	r.write([]byte(strings.Join(words, " ")+"\n"), "line.txt")
	thick, err := sausage(words[:links])
	joined, failure := join(lattices, float64(seconds))
	if err := errors.Join(r.faults, err, failure); err != nil {
		return nil, err
	}
	s := &speedRun{folder: r.folder}
	return []longInput{
		{fmt.Sprintf("A line of %d words", count), "line.txt"},
		{fmt.Sprintf("A sausage of %d links", links), "sausage.slf"},
		{fmt.Sprintf("One lattice of %d minutes", seconds/60), "joined.slf"},
	}, errors.Join(s.writeLattices("sausage.slf", "slf", formats.Options{}, thick), s.writeLattices("joined.slf", "slf", formats.Options{}, joined))
}

// sausage puts words in slots of five, each word a little less likely than the one before it.
func sausage(words []string) (*lattice.Lattice, error) {
	b := lattice.Builder{Header: lattice.Header{ID: "sausage"}}
	last := b.AddNode(0)
	for slot := range slices.Chunk(words, 5) {
		const secondsASlot = 0.3
		next := b.AddNode(secondsASlot * float64(last+1))
		var score float32
		for _, word := range slot {
			score -= 5
			b.AddLink(lattice.Link{From: last, To: next, Word: b.Word(word), Acoustic: score})
		}
		last = next
	}
	return b.Build(0, last)
}
