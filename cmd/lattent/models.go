package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/ngram/grammar"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// searchFlags name the models and the weights of a search.
type searchFlags struct {
	engine.Config
	command         *cobra.Command
	model, oldLM    string
	lmWords         string
	lms             []string
	lmWeights       []float64
	beam, keepOwnLM *float64
	names           nameList
	sounds          soundFlags
	constraints     constraintFlags
	frames          frameFlags
}

func newSearchFlags(command *cobra.Command) *searchFlags {
	s, flags := &searchFlags{command: command}, command.Flags()
	addFilesFlag(command, &s.lms, "lm", "the `FILE` of an LM to replace the lattice's LM scores: ARPA, compiled, KenLM's, G.carpa or an FST; several of the first two are mixed")
	addFileFlag(command, &s.lmWords, "lm-words", "the symbol table `FILE` of an --lm that is G.carpa or an FST (default: the words.txt beside it, or --words)")
	addWeightsFlag(command, &s.lmWeights, "lm-weights", "the linear `WEIGHTS` of several --lm")
	addFileFlag(command, &s.oldLM, "old-lm", "the `FILE` of the LM that made the lattices, such as G.fst: replace only its part of a Kaldi graph cost")
	flags.Var(number{&s.keepOwnLM, 0, 1}, "keep-lm", "the log-linear share, from 0 to 1, that the lattice's LM scores keep beside --lm")
	s.frames.add(command)
	s.names.addFlag(command)
	s.sounds.add(command, &s.Config)
	addSettingFlags(flags, &s.Settings)
	addLimitFlag(command, &s.MaxLinks)
	return s
}

func addWeightsFlag(command *cobra.Command, weights *[]float64, flag, usage string) {
	command.Flags().Float64SliceVar(weights, flag, nil, usage+", split by commas")
	command.Flags().Lookup(flag).DefValue = "equal"
}

func addLimitFlag(command *cobra.Command, limit *int) {
	command.Flags().IntVar(limit, "max-links", engine.DefaultMaxLinks, "refuse to grow a lattice past `N` links")
}

func (s *searchFlags) addModelFlags(command *cobra.Command) {
	flags := command.Flags()
	s.constraints.add(command)
	addFileFlag(command, &s.model, "model", "a model `FILE` from lattent train (default: the built-in English model)")
	flags.Var(number{&s.EntityWeight, 0, 1}, "entity-weight", "the entity model's share of the LM score, from 0 to 1 (default: the model's)")
	flags.Var(number{&s.EntityBias, -1000, 1000}, "entity-bias", "added for each entity: more raises recall, less precision (default: the model's)")
	flags.Var(number{&s.EntityThreshold, 0, 1}, "entity-threshold", "drop entities whose confidence is below this; 0 keeps all of the best path's (default: the model's)")
}

// open reads the models. They stay open until the program ends.
func (s *searchFlags) open(withEntities bool) (err error) {
	if len(s.lms) == 0 && (s.oldLM != "" || s.keepOwnLM != nil || s.lmWeights != nil) {
		return errors.New("--old-lm, --keep-lm and --lm-weights need --lm")
	}
	if s.MaxLinks < 1 {
		return errors.New("--max-links must be at least 1")
	}
	s.Beam, s.KeepOwnLM = valueOr(s.beam, 0), valueOr(s.keepOwnLM, 0)
	if s.model != "" {
		s.Model, err = engine.OpenModel(s.model)
	} else if withEntities {
		s.Model, err = engine.English()
	}
	if err == nil {
		err = s.frames.open(s)
	}
	if err == nil && len(s.lms) > 0 && s.frames.search == nil {
		err = s.openLMs()
	}
	if err == nil && s.oldLM != "" {
		s.OldLM, s.OldGrammar, err = openAnyLM(s.command, s.oldLM, "", "--words")
	}
	if err == nil {
		err = errors.Join(s.constraints.apply(s.Model), s.names.open(s.command, &s.Config))
	}
	if err == nil {
		err = s.sounds.open(s.command, &s.Config, s.names.list)
	}
	return err
}

func (s *searchFlags) openLMs() (err error) {
	if len(s.lms) == 1 && len(s.lmWeights) <= 1 {
		s.LM, s.Grammar, err = openAnyLM(s.command, s.lms[0], s.lmWords, "--lm-words")
	} else {
		s.LM, err = openMixture(s.command, s.lms, s.lmWeights)
	}
	return err
}

// openLM opens a model whose n-grams can be listed.
func openLM(command *cobra.Command, path string) (*lm.Model, error) {
	m, err := open(command, path, func(source io.Reader, name string) (*lm.Model, error) {
		if head, _ := input.Peek(source); grammar.Detect(head) {
			return nil, fmt.Errorf("%s: a KenLM binary, G.carpa or FST can only be searched with, as the one --lm; this needs an ARPA or compiled model", name)
		}
		return lm.Read(source, name)
	})
	if err == nil {
		warnOfMarkers(m, path)
	}
	return m, err
}

// warnOfMarkers tells of a file that was compiled with HTK's sentence markers as ordinary words.
func warnOfMarkers(m *lm.Model, path string) {
	for _, marker := range []string{"!ENTER", "!SENT_START", "SENT-START"} {
		if _, match := m.Lookup(marker); match == lm.Exact {
			newReport("").warn(fmt.Sprintf("%s has %s as a word, and not as the start of a sentence; compile it again from its ARPA file", path, marker))
		}
	}
}

// openMixture opens one language model, or mixes several.
func openMixture(command *cobra.Command, paths []string, weights []float64) (*lm.Model, error) {
	if weights != nil && len(weights) != len(paths) {
		return nil, fmt.Errorf("there are %s for %s", count(len(weights), "weight"), count(len(paths), "language model"))
	}
	if len(paths) == 1 {
		return openLM(command, paths[0])
	}
	var models []*lm.Model
	for _, path := range paths {
		m, err := openLM(command, path)
		if err != nil {
			return nil, err
		}
		defer m.Close()
		models = append(models, m)
		if len(weights) < len(models) {
			weights = append(weights, 1)
		}
	}
	return lm.Interpolate(models, weights)
}

// withRemedy names the flags that get a lattice under a limit.
func withRemedy(err error) error {
	switch {
	case errors.Is(err, decoder.ErrTooManyTokens):
		return fmt.Errorf("%w; narrow it with --beam", err)
	case errors.Is(err, lattice.ErrLimit):
		return fmt.Errorf("%w; prune it with --beam or lattent lattice prune, or raise --max-links", err)
	}
	return err
}
