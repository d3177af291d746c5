package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/lm"
)

// soundFlags turn on the recovery of listed names by sound.
type soundFlags struct {
	path string
	kept bool // the command has a use of its own for the dictionary
}

func (s *soundFlags) keptBy(command *cobra.Command, usage string) {
	s.kept, command.Flags().Lookup("dict").Usage = true, usage
}

func (s *soundFlags) add(command *cobra.Command, config *engine.Config) {
	addFileFlag(command, &s.path, "dict", "a pronunciation dictionary `FILE`: recover the --names that sound like the words heard")
	command.Flags().Var(number{&config.RecoveryThreshold, 0, 1}, "recover-from",
		fmt.Sprintf("with --dict, the least probability of a name that is recovered (default %g)", engine.DefaultRecoveryThreshold))
}

// open prepares a list, which may be nil, for a configuration whose models are open.
func (s *soundFlags) open(command *cobra.Command, config *engine.Config, list *names.List) error {
	if s.path == "" {
		if config.RecoveryThreshold != nil {
			return errors.New("--recover-from needs --dict")
		}
		sayUnproducible(list, config.Words(), nil)
		return nil
	}
	if list == nil {
		if !s.kept {
			newReport("").warn("--dict has no use without --names")
		}
		return nil
	}
	dictionary, err := open(command, s.path, phonetic.Load)
	if err != nil {
		return err
	}
	sayUnproducible(list, config.Words(), dictionary)
	var silent []names.Entry
	config.Names, silent = config.Names.WithSounds(dictionary)
	if len(silent) > 0 {
		newReport("").warn(fmt.Sprintf("%s cannot pronounce %s of %s, such as %q on line %d",
			s.path, count(len(silent), "name"), list.Source, silent[0].Text, silent[0].Line))
	}
	return nil
}

// sayUnproducible names the first entries that hold a word outside the recogniser's vocabulary. That is the LM's, or
// failing that at most the dictionary's. Each of the three may be nil.
func sayUnproducible(list *names.List, words lm.Grammar, dictionary *phonetic.Dictionary) {
	if list == nil || words == nil && dictionary == nil {
		return
	}
	lacking := list.Unproducible(vocabularyOf(words, dictionary))
	if len(lacking) == 0 {
		return
	}
	const shown = 3
	var some []string
	for _, name := range lacking[:min(len(lacking), shown)] {
		some = append(some, fmt.Sprintf("%q", name.Text))
	}
	if len(lacking) > shown {
		some = append(some, "and others, which lattent dict missing lists")
	}
	message := fmt.Sprintf("the recogniser cannot produce %d of %s: %s", len(lacking), count(len(list.Entries), "name"), strings.Join(some, ", "))
	if dictionary == nil {
		newReport("").warn(message + "; --dict finds such names by sound")
	} else {
		newReport("").say(message)
	}
}

func vocabulary(words *lm.Model, dictionary *phonetic.Dictionary) func(string) bool {
	return vocabularyOf(words.Grammar(), dictionary)
}

func vocabularyOf(words lm.Grammar, dictionary *phonetic.Dictionary) func(string) bool {
	if words == nil {
		return dictionary.Has
	}
	return func(word string) bool {
		_, match := words.Lookup(word)
		return match != lm.Unknown
	}
}
