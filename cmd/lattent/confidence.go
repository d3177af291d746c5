package main

import (
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
)

func addConfidenceFlags(command *cobra.Command, config *engine.Config) {
	flags, r := command.Flags(), &config.Rejection
	addChoiceFlag(command, (*string)(&config.Confidence), "confidence", "how to judge words",
		string(engine.SVM), string(engine.Sudoh), string(engine.Hazen), string(engine.Posterior), string(engine.Raw))
	flags.Var(number{&config.ArcWeight, 0, 1000}, "arc-weight", "weight of the SVM's arc scores in the search; 0 leaves them out (default: the model's)")
	flags.Var(number{new(*float64), 0, math.Inf(1)}, "word-error-cost", "has no effect")
	flags.Lookup("word-error-cost").Hidden = true
	flags.Var(share{&r.Threshold}, "reject", "write *reject* for a word whose confidence is below this")
	flags.BoolVar(&r.Soft, "soft-reject", false, "with --reject, let *reject* compete with each word in the search")
	flags.Var(share{&r.AcceptShare}, "accept-utterances", "reject whole utterances, at the threshold that accepts this share of the good ones, such as 0.98")
	flags.Var(number{&r.AcceptFrom, 0, 1}, "accept-from", fmt.Sprintf("the least confidence at which an entity's decision is accept (default %g)", engine.DefaultAcceptFrom))
	flags.Var(number{&r.ConfirmFrom, 0, 1}, "confirm-from", fmt.Sprintf("the least at which it is confirm, and not reject (default %g)", engine.DefaultConfirmFrom))
}

// checkConfidenceFlags refuses what the model cannot do, before any input is read.
func checkConfidenceFlags(config *engine.Config) error {
	if config.Rejection.Soft && config.Rejection.Threshold == 0 {
		return errors.New("--soft-reject needs --reject")
	}
	return config.Check()
}
