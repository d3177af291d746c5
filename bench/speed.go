package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

// A speedRun is the benchmark's settings, and the folder in which it lays out the work.
type speedRun struct {
	out                              *sheet
	data, input, denseInput, symbols string
	lmPath, textPath, referencePath  string
	runs                             int
	only, without                    []string

	folder      string
	lm          *lm.Model
	joint       *engine.Model // the built-in one, without its CRF and its confidence
	work, dense *workload
	fromPacked  map[*searcher]*searcher // for each run of rescore, the same from a packed file
}

type section struct {
	name string
	run  func(*speedRun) error
}

var sections = []section{
	{"peers", (*speedRun).racePeers},
	{"reading", (*speedRun).timeReading},
	{"lm", (*speedRun).raceLMs},
	{"beam", (*speedRun).sweepBeams},
	{"growth", (*speedRun).grow},
}

func speedCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "speed",
		Short: "Time Lattent beside each peer on PATH, on your lattices and LM or on testdata",
		Args:  cobra.NoArgs,
	}
	s, flags := &speedRun{out: out}, command.Flags()
	dataFlag(command, &s.data)
	flags.StringVar(&s.input, "lattices", "", "the `INPUT` to search (default: the test lattices of news in --data, or else testdata)")
	flags.StringVar(&s.denseInput, "dense", "", "an `INPUT` of denser lattices, to measure as well")
	flags.StringVar(&s.symbols, "words", "", "the symbol table `FILE` of Kaldi lattices")
	flags.StringVar(&s.lmPath, "lm", "", "the language model, an ARPA or compiled `FILE` (default: the recogniser's in --data, or else a trigram of --text)")
	flags.StringVar(&s.textPath, "text", "", "a `FILE` of text, to train LMs of each order")
	flags.StringVar(&s.referencePath, "reference", "", "the labelled words of the lattices, a CoNLL `FILE`, for WER and F1")
	flags.IntVar(&s.runs, "runs", 5, "how often to run each measurement")
	flags.StringSliceVar(&s.only, "only", nil, "run only these `SECTIONS`: peers, reading, lm, beam, growth")
	flags.StringSliceVar(&s.without, "without", nil, "leave out these `PEERS`: SRILM, HTK, Kaldi, OpenFst, KenLM")
	command.RunE = func(*cobra.Command, []string) error { return s.run() }
	return command
}

// chooseNews takes from the data folder whatever the flags leave open.
func (s *speedRun) chooseNews() error {
	var needed []string
	choose := func(path *string, file string) {
		if *path == "" {
			*path, needed = filepath.Join(s.data, file), append(needed, file)
		}
	}
	choose(&s.lmPath, recogniserLM)
	if s.input == "" {
		choose(&s.input, "news/test.lattices.tar.zst")
		choose(&s.denseInput, "news/dense.lattices.tar.zst")
		choose(&s.referencePath, "news/test.conll")
		choose(&s.textPath, "news/train.conll.zst")
	}
	return needData(s.data, needed...)
}

func (s *speedRun) run() error {
	if s.data != "" {
		if err := s.chooseNews(); err != nil {
			return err
		}
	}
	if s.input == "" {
		s.input, s.referencePath = "testdata/lattices", cmp.Or(s.referencePath, "testdata/reference.conll")
		s.textPath = cmp.Or(s.textPath, "testdata/reference.conll")
	}
	if s.lmPath == "" && s.textPath == "" || s.runs < 1 {
		return errors.New("--lattices needs --lm or --text, and --runs must be at least 1")
	}
	for _, name := range s.only {
		if !slices.ContainsFunc(sections, func(known section) bool { return known.name == name }) {
			return fmt.Errorf("--only names the unknown section %q", name)
		}
	}
	return withLattent(&s.folder, s.measure)
}

func (s *speedRun) measure() error {
	if err := s.prepare(); err != nil {
		return err
	}
	fmt.Printf("%s, %s/%s, %d cores. Medians of %d runs; times in seconds, memory in MB.\n\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), s.runs)
	for _, section := range sections {
		if len(s.only) == 0 || slices.Contains(s.only, section.name) {
			progress("measuring %s", section.name)
			if err := section.run(s); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *speedRun) path(name string) string { return filepath.Join(s.folder, name) }

func (s *speedRun) prepare() (err error) {
	if s.lmPath != "" {
		s.lm, err = lm.Open(s.lmPath)
	} else {
		s.lm, err = s.trainLM(3)
	}
	if err != nil {
		return err
	}
	english, err := engine.English()
	if err != nil {
		return err
	}
	s.joint = engine.NewModel(english.Entities)
	s.joint.Tuning = english.Tuning
	s.joint.Tuning.WithLM.LeastFit = nil // so that each beam makes one search, under the same weights
	writeJoint := func(w io.Writer) error {
		_, err := s.joint.WriteTo(w)
		return err
	}
	if err := errors.Join(s.writeFile("lm.arpa", s.lm.WriteARPA), s.writeLM("lm.lattent", s.lm), s.writeFile("joint.model", writeJoint)); err != nil {
		return err
	}
	var options formats.Options
	if s.symbols != "" {
		if options.Words, err = formats.ReadWords(s.symbols); err != nil {
			return err
		}
	}
	if s.work, err = s.layOut("main", s.input, options); err == nil && s.denseInput != "" {
		s.dense, err = s.layOut("dense", s.denseInput, options)
	}
	return err
}

// has reports whether a peer's programs are on PATH, and names those that are not.
func (s *speedRun) has(peer string, programs ...string) bool {
	if slices.ContainsFunc(s.without, func(name string) bool { return strings.EqualFold(name, peer) }) {
		return false
	}
	missing := slices.DeleteFunc(slices.Clone(programs), func(program string) bool {
		_, err := exec.LookPath(program)
		return err == nil
	})
	if len(missing) > 0 {
		fmt.Printf("%s is not measured: PATH lacks %s.\n\n", peer, strings.Join(missing, ", "))
	}
	return len(missing) == 0
}

// lattent returns a script that runs Lattent on one core, its garbage collector included.
func lattent(format string, args ...any) string {
	return "GOMAXPROCS=1 exec ./lattent " + fmt.Sprintf(format, args...)
}
