package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/lm"
)

// constraintFlags switch the two constraints of a tagged model.
type constraintFlags struct {
	knownOnly string
	favour    *float64
}

func (c *constraintFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(choice{&c.knownOnly, []string{"on", "off"}}, "known-pairs-only",
		"for a tagged model, on or off: give a word only the types that the model holds it with")
	flags.Var(number{&c.favour, 0, 100}, "favour-pairs", "for a tagged model: added for each word of an entity that the model holds with that type; 0 is off")
}

// check refuses the flags for any other method.
func (c *constraintFlags) check(method string) error {
	if (c.knownOnly != "" || c.favour != nil) && method != string(lm.Tagged) {
		return errors.New("--known-pairs-only and --favour-pairs are for the method tagged, not " + method)
	}
	return nil
}

// apply changes the constraints that the flags name. The model may be nil.
func (c *constraintFlags) apply(model *engine.Model) (err error) {
	if model == nil {
		return nil
	}
	if err := c.check(model.Method); err != nil || model.Method != string(lm.Tagged) {
		return err
	}
	constraints := model.Entities.Constraints()
	constraints.Favour = valueOr(c.favour, constraints.Favour)
	if c.knownOnly != "" {
		constraints.KnownOnly = c.knownOnly == "on"
	}
	model.Entities, err = model.Entities.Constrain(constraints)
	return err
}
