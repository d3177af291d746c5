package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/sound"
	"github.com/lattent/lattent/internal/train"
)

// soundTraining is train's --dict.
type soundTraining struct {
	path       string
	dictionary *sound.Dictionary
}

func (s *soundTraining) addFlag(command *cobra.Command) {
	command.Flags().StringVar(&s.path, "dict", "", "a pronunciation dictionary `FILE`: learn from the lattices how to recover names by sound")
}

func (s *soundTraining) open(hasLattices bool) (err error) {
	switch {
	case s.path == "":
		return nil
	case !hasLattices:
		return errors.New("--dict needs --lattices and --reference")
	}
	s.dictionary, err = sound.Open(s.path)
	return err
}

func (s *soundTraining) learn(tuner *train.Tuner, set train.Set, r *report) error {
	if s.dictionary == nil {
		return nil
	}
	r.say("learning how names are misheard")
	return tuner.LearnSounds(set, s.dictionary, r.warn)
}
