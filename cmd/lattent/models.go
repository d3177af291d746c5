package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// searchFlags name the models and the weights of a search.
type searchFlags struct {
	pipeline.Config
	model, oldLM    string
	lms             []string
	lmWeights       []float64
	beam, keepOwnLM *float64
	names           nameList
	sounds          soundFlags
	constraints     constraintFlags
}

func newSearchFlags(command *cobra.Command) *searchFlags {
	s, flags := &searchFlags{}, command.Flags()
	flags.StringArrayVar(&s.lms, "lm", nil, "an n-gram model, an ARPA or compiled `FILE`, in place of the lattice's LM scores; several are mixed")
	addWeightsFlag(command, &s.lmWeights, "lm-weights", "the linear `WEIGHTS` of several --lm")
	flags.StringVar(&s.oldLM, "old-lm", "", "the `FILE` of the LM that made the lattices: replace only its part of a Kaldi graph cost")
	flags.Var(number{&s.keepOwnLM, 0, 1}, "keep-lm", "the log-linear share, from 0 to 1, that the lattice's LM scores keep beside --lm")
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
	command.Flags().IntVar(limit, "max-links", pipeline.DefaultMaxLinks, "refuse to grow a lattice past `N` links")
}

func (s *searchFlags) addModelFlags(command *cobra.Command) {
	flags := command.Flags()
	s.constraints.add(command)
	flags.StringVar(&s.model, "model", "", "a model `FILE` from lattent train (default: the built-in English model)")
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
		s.Model, err = pipeline.OpenModel(s.model)
	} else if withEntities {
		s.Model, err = pipeline.English()
	}
	if err == nil && len(s.lms) > 0 {
		s.LM, err = openMixture(s.lms, s.lmWeights)
	}
	if err == nil && s.oldLM != "" {
		s.OldLM, err = lm.Open(s.oldLM)
	}
	if err == nil {
		err = errors.Join(s.constraints.apply(s.Model), s.names.open(&s.Config))
	}
	if err == nil {
		err = s.sounds.open(&s.Config, s.names.list)
	}
	return err
}

// openMixture opens one language model, or mixes several.
func openMixture(paths []string, weights []float64) (*lm.Model, error) {
	if weights != nil && len(weights) != len(paths) {
		return nil, fmt.Errorf("there are %s for %s", count(len(weights), "weight"), count(len(paths), "language model"))
	}
	if len(paths) == 1 {
		return lm.Open(paths[0])
	}
	var models []*lm.Model
	for _, path := range paths {
		m, err := lm.Open(path)
		if err != nil {
			return nil, err
		}
		defer m.Close()
		if models = append(models, m); len(weights) < len(models) {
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
