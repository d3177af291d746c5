package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/train"
)

// soundTraining is train's --dict.
type soundTraining struct {
	path       string
	dictionary *phonetic.Dictionary
}

func (s *soundTraining) addFlag(command *cobra.Command) {
	addFileFlag(command, &s.path, "dict", "a pronunciation dictionary `FILE`: learn how names sound, and from the lattices how to recover them")
}

func (s *soundTraining) open(command *cobra.Command, hasLattices bool) (err error) {
	switch {
	case s.path == "":
		return nil
	case !hasLattices:
		return errors.New("--dict needs --lattices and --reference, or --method neural")
	}
	s.dictionary, err = open(command, s.path, phonetic.Load)
	return err
}

func (s *soundTraining) learn(tuner *train.Tuner, set train.Set, r *report) error {
	if s.dictionary == nil {
		return nil
	}
	r.say("learning how names are misheard")
	return tuner.LearnSounds(set, s.dictionary, r.warn)
}
