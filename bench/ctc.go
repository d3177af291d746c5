package main

import (
	"bufio"
	_ "embed" // the peers' script
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/plot"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/lm"
)

//go:embed ctc_peers.py
var ctcPeersScript []byte

// A ctcRun is the settings of the benchmark of frame scores, and the folder in which it lays out the work.
type ctcRun struct {
	out                 *sheet
	data, split, lmPath string
	runs                int
	without             []string
	calibrate           bool

	folder  string
	pythons map[string]string // by peer
}

func ctcCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "ctc --data DIR",
		Short: "Measure the search of a CTC recogniser's frames beside pyctcdecode and Flashlight",
		Long: `The folder, or voices within it, has vocab.json, and for the split and for "clean", SPLIT.tar.zst of .npy files and the labelled words in
SPLIT.conll. SPLIT.names.tsv is the list of names. Each peer is run by the first python3 on PATH that has it.`,
		Args: cobra.NoArgs,
	}
	r, flags := &ctcRun{out: out, pythons: map[string]string{}}, command.Flags()
	dataFlag(command, &r.data)
	flags.StringVar(&r.split, "split", "test", "the `NAME` of the split to measure")
	flags.StringVar(&r.lmPath, "lm", "", "the language model, an ARPA or compiled `FILE` (default: the recogniser's in --data)")
	flags.IntVar(&r.runs, "runs", 5, "how often to time Lattent; a peer runs once")
	flags.StringSliceVar(&r.without, "without", nil, "leave out these `PEERS`: greedy, pyctcdecode, lattent-python, flashlight, spacy")
	flags.BoolVar(&r.calibrate, "calibrate", false, "only fit the confidence of words on dev and clean, and print its weights")
	command.RunE = func(*cobra.Command, []string) error { return r.run() }
	return command
}

// findData points data at the frames, and checks that all is there.
func (r *ctcRun) findData() error {
	folder, split := "voices/", r.split
	if needData(r.data, "vocab.json") == nil {
		folder = ""
	}
	if r.calibrate {
		split = "dev"
	}
	var files []string
	for _, name := range []string{"vocab.json", split + ".tar.zst", split + ".conll", split + ".names.tsv", "clean.tar.zst", "clean.conll"} {
		files = append(files, folder+name)
	}
	if r.lmPath == "" {
		r.lmPath, files = filepath.Join(r.data, recogniserLM), append(files, recogniserLM)
	}
	err := needData(r.data, files...)
	r.data = filepath.Join(r.data, folder)
	return err
}

func (r *ctcRun) run() error {
	if r.runs < 1 {
		return errors.New("--runs must be at least 1")
	}
	if err := r.findData(); err != nil {
		return err
	}
	if r.calibrate {
		return r.fitConfidence()
	}
	return withLattent(&r.folder, r.measureAll)
}

func (r *ctcRun) measureAll() error {
	if err := r.prepare(); err != nil {
		return err
	}
	r.findPeers()
	if err := r.compare(); err != nil {
		return err
	}
	return r.sweepBeams()
}

func (r *ctcRun) path(name string) string { return filepath.Join(r.folder, name) }

func (r *ctcRun) prepare() error {
	model, err := lm.Open(r.lmPath)
	if err != nil {
		return err
	}
	defer model.Close()
	const markers = 3
	err = errors.Join(
		os.WriteFile(r.path("peers.py"), ctcPeersScript, 0o666),
		os.WriteFile(r.path("words.txt"), []byte(strings.Join(model.Words()[markers:], "\n")), 0o666),
		output.Write(r.path("lm.arpa"), func(w *bufio.Writer) error { return model.WriteARPA(w) }),
		output.Write(r.path("lm.lattent"), func(w *bufio.Writer) error {
			_, err := model.WriteTo(w)
			return err
		}))
	for from, to := range map[string]string{"vocab.json": "", r.split + ".names.tsv": "", r.split + ".tar.zst": "main", "clean.tar.zst": "clean"} {
		err = errors.Join(err, unpack(filepath.Join(r.data, from), r.path(to)))
	}
	return errors.Join(err, os.Rename(r.path(r.split+".names.tsv"), r.path("names.tsv")))
}

func (r *ctcRun) findPeers() {
	for _, peer := range [][]string{{"greedy", "numpy"}, {"pyctcdecode", "pyctcdecode", "kenlm"}, {"lattent-python", "lattent"}, {"flashlight", "flashlight", "numpy"}, {"spacy", "en_core_web_trf"}} {
		if slices.Contains(r.without, peer[0]) {
			continue
		}
		probe := []string{"-c", "import importlib.util, sys; sys.exit(not all(map(importlib.util.find_spec, sys.argv[1:])))"}
		for _, folder := range filepath.SplitList(os.Getenv("PATH")) {
			if python := filepath.Join(folder, "python3"); exec.Command(python, append(probe, peer[1:]...)...).Run() == nil {
				r.pythons[peer[0]] = "'" + strings.ReplaceAll(python, "'", `'\''`) + "'"
				break
			}
		}
		if r.pythons[peer[0]] == "" {
			fmt.Printf("%s is not measured: no python3 on PATH has %s.\n\n", peer[0], strings.Join(peer[1:], " and "))
		}
	}
}

// A ctcSystem writes found.jsonl for a folder of scores, and returns the CPU seconds that count.
type ctcSystem struct {
	name string
	run  func(scores, flags string) (seconds float64, err error)
}

// ours is timed as a whole process, with its start and the opening of the LM.
func (r *ctcRun) ours(command, lmFlag string) ctcSystem {
	return ctcSystem{strings.TrimSpace("lattent " + command + " " + strings.TrimSuffix(lmFlag, " lm.lattent")), func(scores, flags string) (float64, error) {
		e := &entrant{script: lattent("%s --tokens vocab.json %s %s --format jsonl %s > found.jsonl", command, lmFlag, flags, scores)}
		err := race(r.folder, r.runs, e)
		return e.median.CPU, err
	}}
}

// peer is timed on its decoding alone.
func (r *ctcRun) peer(name string) ctcSystem {
	return ctcSystem{name, func(scores, flags string) (float64, error) {
		_, err := runScript(r.folder, fmt.Sprintf(
			"OMP_NUM_THREADS=1 %s peers.py %s --tokens vocab.json --lm lm.arpa --words words.txt --seconds seconds --scores %s %s > found.jsonl",
			r.pythons[name], name, scores, flags))
		if err != nil {
			return 0, err
		}
		text, err := os.ReadFile(r.path("seconds"))
		if err != nil {
			return 0, err
		}
		return strconv.ParseFloat(string(text), 64)
	}}
}

// measure runs a system on the split or on the clean speech. If asked, spaCy then tags its words.
func (r *ctcRun) measure(s ctcSystem, scores, flags string, tag bool) (*ctcScore, error) {
	progress("measuring %s %s on %s", s.name, flags, scores)
	seconds, err := s.run(scores, flags)
	if err == nil && tag && r.pythons["spacy"] != "" {
		_, err = runScript(r.folder, r.pythons["spacy"]+" peers.py spacy < found.jsonl > tagged.jsonl; mv tagged.jsonl found.jsonl")
	}
	if err != nil {
		return nil, err
	}
	if scores == "main" {
		scores = r.split
	}
	return scoreCTC(filepath.Join(r.data, scores+".conll"), r.path("found.jsonl"), seconds)
}

func (r *ctcRun) compare() error {
	systems := []ctcSystem{r.ours("rescore", "--lm lm.lattent"), r.ours("decode", "--lm lm.lattent"), r.ours("decode", "")}
	for _, name := range []string{"greedy", "pyctcdecode", "lattent-python", "flashlight"} {
		if r.pythons[name] != "" {
			systems = append(systems, r.peer(name))
		}
	}
	columns := []string{"system", "WER", "less the first row's (95%)", "heard", "less the first row's (95%) ", "entity F1", "less decode's (95%)", "NCE"}
	timing := newTable("ctc-time", "Frame scores on one core", "input", "system", "CPU seconds", "× the first row's")
	for _, job := range []struct{ name, title, scores, flags string }{
		{"ctc", r.split, "main", ""}, {"ctc-names", r.split + ", with the list of names", "main", "--names names.tsv"}, {"ctc-clean", "clean", "clean", ""},
	} {
		results := newTable(job.name, "Frame scores: "+job.title, columns...)
		var scores []*ctcScore
		for _, s := range systems {
			isPeer := r.pythons[s.name] != ""
			if isPeer && job.flags != "" && s.name != "pyctcdecode" && s.name != "lattent-python" {
				continue
			}
			score, err := r.measure(s, job.scores, job.flags, isPeer && s.name != "greedy" && job.scores == "main")
			if err != nil {
				return err
			}
			scores = append(scores, score)
			results.add(score.row(s.name, scores[0], scores[min(1, len(scores)-1)])...)
			timing.add(job.title, s.name, score.seconds, score.seconds/scores[0].seconds)
		}
		if err := r.out.show(results); err != nil {
			return err
		}
	}
	return r.out.show(timing)
}

// sweepBeams measures accuracy against time. A peer's beam is a number of hypotheses.
func (r *ctcRun) sweepBeams() error {
	results := newTable("ctc-beam", "Accuracy against time as the beam varies: "+r.split, "system", "beam", "WER", "heard", "CPU seconds")
	var curves []curve
	for _, each := range []struct {
		ctcSystem
		beams []int
	}{{r.ours("rescore", "--lm lm.lattent"), []int{4, 6, 8, 10, 12, 14, 16}}, {r.peer("pyctcdecode"), []int{5, 20, 100}}, {r.peer("flashlight"), []int{10, 50, 200}}} {
		if len(curves) > 0 && r.pythons[each.name] == "" {
			continue
		}
		c := curve{name: each.name}
		for _, beam := range each.beams {
			score, err := r.measure(each.ctcSystem, "main", fmt.Sprint("--beam ", beam), false)
			if err != nil {
				return err
			}
			results.add(each.name, beam, score.words.Total.WER(), score.heard.Total.Recall(), score.seconds)
			c.add(score.seconds, score.words.Total.WER(), fmt.Sprint(beam))
		}
		curves = append(curves, c)
	}
	p := newPlot("Accuracy against time as the beam varies", "CPU seconds", "WER (%)")
	p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	return errors.Join(r.out.show(results), r.out.draw("ctc-beam", p, curves...))
}
