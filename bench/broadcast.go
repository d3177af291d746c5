package main

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/text/broadcast"
	"github.com/lattent/lattent/internal/text/metrics"
)

//go:embed taggers.py
var taggersScript []byte

// peerTaggers are the models that taggers.py runs.
var peerTaggers = []string{"en_core_web_sm", "en_core_web_lg", "en_core_web_trf", "dslim/bert-base-NER"}

// A broadcastRun measures the built-in model on human speech, beside the peers that python3 has.
type broadcastRun struct {
	out                 *sheet
	data, split, folder string
	peers               []string
	programmes          *broadcast.Reference
}

// A namesTask is files to tag, and the names that they hold.
type namesTask struct {
	title     string
	reference *broadcast.Reference
	inputs    string // a pattern for the shell
	indexed   bool   // its lists of names are judged too
}

// A decodedLine is a line of decode's JSON, or the peer's closing line with its CPU time.
type decodedLine struct {
	ID    string
	Words []struct {
		Word       string
		Confidence float64
	}
	Entities []decodedName
	CPU      float64
}

type decodedName struct {
	broadcast.Name
	Confidence float64
}

func (b *broadcastRun) run() (err error) {
	if b.programmes, err = broadcast.Unpack(filepath.Join(b.data, "newshour", b.split+".tar.zst"), b.folder, b.split); err != nil {
		return err
	}
	tasks, err := b.tasks()
	if err != nil {
		return err
	}
	if err := b.findPeers(); err != nil {
		return err
	}
	results := newTable("broadcast", "Entity F1, "+b.split+" split; for a peer, also Lattent's lead with its 95% interval",
		append([]string{"input", "Lattent"}, b.peers...)...)
	var times []any
	for _, task := range tasks {
		taken, err := b.compare(task, results)
		if err != nil {
			return err
		}
		if times == nil {
			times = append([]any{task.title}, taken...)
		}
	}
	timing := newTable("broadcast-time", "Tagging on one core, once, in CPU seconds", append([]string{"input", "Lattent"}, b.peers...)...)
	timing.add(times...)
	if err := errors.Join(b.out.show(results), b.out.show(timing)); err != nil {
		return err
	}
	return b.confidenceAndLinks()
}

func (b *broadcastRun) findPeers() error {
	if err := os.WriteFile(filepath.Join(b.folder, "taggers.py"), taggersScript, 0o666); err != nil {
		return err
	}
	b.peers = slices.DeleteFunc(slices.Clone(b.peers), func(model string) bool {
		isMissing := !slices.Contains(peerTaggers, model) || exec.Command("python3", filepath.Join(b.folder, "taggers.py"), model).Run() != nil
		if isMissing {
			warn("python3 on PATH cannot load " + model + ", which is left out")
		}
		return isMissing
	})
	return nil
}

// tag runs a script that writes found.jsonl, and returns its lines and its CPU time.
func (b *broadcastRun) tag(script string) (lines []decodedLine, seconds float64, err error) {
	used, err := runScript(b.folder, script+" > found.jsonl")
	if err != nil {
		return nil, 0, err
	}
	data, err := os.ReadFile(filepath.Join(b.folder, "found.jsonl"))
	for text := range strings.Lines(string(data)) {
		var line decodedLine
		if err := json.Unmarshal([]byte(text), &line); err != nil {
			return nil, 0, err
		}
		if line.ID == "" {
			used.CPU = line.CPU // without loading its model
		} else {
			lines = append(lines, line)
		}
	}
	return lines, used.CPU, err
}

// compare adds a task's rows. The peers get the words of Lattent's own utterances.
func (b *broadcastRun) compare(task namesTask, results *table) (times []any, err error) {
	progress("tagging %s", task.title)
	ours, seconds, err := b.tag(lattent("decode --format jsonl %s", task.inputs))
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	for _, line := range ours {
		for _, word := range line.Words {
			text.WriteString(word.Word + " ")
		}
		text.WriteString("\n")
	}
	if err := os.WriteFile(filepath.Join(b.folder, "words.txt"), []byte(strings.ReplaceAll(text.String(), " \n", "\n")), 0o666); err != nil {
		return nil, err
	}
	systems, times := [][]decodedLine{ours}, []any{seconds}
	for _, peer := range b.peers {
		theirs, seconds, err := b.tag("OMP_NUM_THREADS=1 python3 taggers.py " + peer + " words.txt")
		if err != nil {
			return nil, err
		}
		if len(theirs) != len(ours) {
			return nil, fmt.Errorf("%s tagged %d lines of %d", peer, len(theirs), len(ours))
		}
		for i := range theirs {
			theirs[i].ID = ours[i].ID
		}
		systems, times = append(systems, theirs), append(times, seconds)
	}
	results.add(append([]any{task.title}, leads(task.reference, systems, task.reference.Mentions)...)...)
	if task.indexed {
		results.add(append([]any{"index, " + task.title}, leads(task.reference, systems, task.reference.Index)...)...)
	}
	return times, nil
}

// byProgramme gathers the lines of each programme of a reference.
func byProgramme(reference *broadcast.Reference, lines []decodedLine) [][]decodedLine {
	places, grouped := map[string]int{}, make([][]decodedLine, len(reference.Programmes))
	for i, p := range reference.Programmes {
		places[p.ID] = i
	}
	for _, line := range lines {
		at, ok := places[line.ID]
		if !ok {
			at, ok = places[line.ID[:max(strings.LastIndexByte(line.ID, '-'), 0)]]
		}
		if ok {
			grouped[at] = append(grouped[at], line)
		}
	}
	return grouped
}

func namesIn(lines []decodedLine) (names []broadcast.Name) {
	for _, line := range lines {
		for _, entity := range line.Entities {
			names = append(names, entity.Name)
		}
	}
	return names
}

// leads gives the first system's F1, and each other's with the first's lead. Programmes are too few to resample,
// so the bootstrap draws the distinct names of programmes, each with all its mentions.
func leads(
	reference *broadcast.Reference, systems [][]decodedLine, count func(*broadcast.Programme, []broadcast.Name) map[broadcast.Key]metrics.Matches,
) (cells []any) {
	type unit struct {
		programme int
		key       broadcast.Key
	}
	units, bySystem := map[unit]bool{}, make([]map[unit]metrics.Matches, len(systems))
	for s, lines := range systems {
		bySystem[s] = map[unit]metrics.Matches{}
		for i, own := range byProgramme(reference, lines) {
			for key, counts := range count(&reference.Programmes[i], namesIn(own)) {
				units[unit{i, key}], bySystem[s][unit{i, key}] = true, counts
			}
		}
	}
	ordered := slices.SortedFunc(maps.Keys(units), func(a, b unit) int {
		return cmp.Or(a.programme-b.programme, cmp.Compare(a.key.Type, b.key.Type), cmp.Compare(a.key.Text, b.key.Text))
	})
	var first metrics.Bootstrap
	for s := range systems {
		counts := make([]metrics.Counts, len(ordered))
		for i, u := range ordered {
			counts[i].Types = []metrics.TypeMatches{{Matches: bySystem[s][u]}}
		}
		sample := metrics.Resample(counts, 1)
		if s == 0 {
			first, cells = sample, append(cells, interval(sample.Estimate(metrics.Counts.F1)))
		} else {
			cells = append(cells, percent(sample.Total.F1())+"; "+interval(first.Minus(sample, metrics.Counts.F1)))
		}
	}
	return cells
}
