package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/model/rerank"
	"github.com/lattent/lattent/internal/results"
	"github.com/lattent/lattent/lattice"
)

// A reranking interpolates an outside model's scores of the N best sentences with those of the LM.
type reranking struct {
	*batchRun
	search                                *searchFlags
	n                                     int
	format, scoresPath, scorer, reference string
	entities                              bool
	weight                                *float64
	weights                               []float64
	scores                                *rerank.Scores
}

func rerankCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "rerank [flags] INPUT...",
		Short: "Rescore the N best sentences with a neural LM, or any other outside model",
		Long: `Rerank writes each lattice's N best sentences, as lines of a key and words, for another program to score. Given
that program with --scorer, or its output with --scores, it interpolates those scores with the LM's and decodes.
A score is a line of the key, a natural-log probability and, optionally, the words.

With --reference it writes the WER at each weight. With --entities it goes on as decode does.`,
		Example: `  lattent rerank --lm big.lm lattices/ > list.txt
  lattent rerank --lm big.lm --scores scores.txt --reference text lattices/
  lattent rerank --lm big.lm --scorer 'python gpt2.py' --weight 0.6 --entities --format jsonl lattices/`,
	}
	r, flags := &reranking{batchRun: newBatchRun(command), search: newSearchFlags(command)}, command.Flags()
	r.search.names.report = r.report
	flags.IntVarP(&r.n, "nbest", "n", 10, "score the `N` best word strings")
	addFileFlag(command, &r.scoresPath, "scores", "the `FILE` of the outside model's scores")
	flags.StringVar(&r.scorer, "scorer", "", "a shell `COMMAND` that reads the sentences and writes their scores")
	flags.Var(number{&r.weight, 0, 1}, "weight", "the outside model's log-linear share of the LM score, from 0 to 1 (default 0.5)")
	addFileFlag(command, &r.reference, "reference", "the true words, in a `FILE` as for score: write the WER at each weight")
	flags.Float64SliceVar(&r.weights, "weights", []float64{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1}, "the `WEIGHTS` to try, split by commas")
	flags.Lookup("weights").DefValue = "0,0.1,…,1"
	flags.BoolVar(&r.entities, "entities", false, "search for entities too, with the built-in model or --model")
	addChoiceFlag(command, &r.format, "format", "what to write", results.Names()...)
	addBeamFlag(flags, &r.search.beam, fmt.Sprintf("search beam, in LM units; inf is exact (default %d)", decoder.DefaultBeam))
	r.addFolderFlag(command)
	r.addLanguageFlag(command)
	r.search.addModelFlags(command)
	addConfidenceFlags(command, &r.search.Config)
	command.MarkFlagsMutuallyExclusive("scores", "scorer")
	for _, other := range []string{"weight", "format", "out-dir"} {
		command.MarkFlagsMutuallyExclusive("reference", other)
	}
	command.RunE = func(*cobra.Command, []string) error { return r.run() }
	return command
}

func (r *reranking) run() (err error) {
	const mostSentences = 10_000
	given, scored := r.command.Flags().Changed, r.scoresPath != "" || r.scorer != ""
	switch {
	case r.n < 1 || r.n > mostSentences:
		return fmt.Errorf("--nbest must be from 1 to %d", mostSentences)
	case !scored && (given("weight") || given("reference") || given("entities") || given("format")):
		return errors.New("--weight, --reference, --entities and --format need --scores or --scorer")
	case given("weights") && r.reference == "":
		return errors.New("--weights needs --reference")
	}
	if err := cmp.Or(r.search.open(r.entities), checkConfidenceFlags(&r.search.Config)); err != nil {
		return err
	}
	r.suit(&r.search.Config)
	r.search.searchFrames(&r.inputs)
	r.options.WholeEntries = true
	var tuning *weightTuning
	if r.reference != "" { // before the slow part
		if tuning, err = newWeightTuning(r); err != nil {
			return err
		}
	}
	switch {
	case !scored:
		return r.finish(r.write(layout{extension: ".txt"}, r.newListWriter))
	case r.scorer != "":
		r.scores, err = r.runScorer()
	default:
		r.scores, err = open(r.command, r.scoresPath, rerank.ReadScores)
	}
	if err != nil {
		return err
	}
	if r.scores.LookLikeCosts() {
		r.report.warn("no score is negative; they should be log probabilities, so negate costs")
	}
	if tuning != nil {
		return r.finish(tuning.run())
	}
	r.prepare = r.newReranker
	return r.finish(r.writeUtterances(r.search.Config, r.format))
}

func (r *reranking) newListWriter() worker {
	list := r.newLister()
	return func(l *lattice.Lattice) (product, error) {
		sentences, _, err := list(l)
		if err != nil {
			return product{}, err
		}
		return buffered(func(out io.Writer, _ *lattice.Lattice) error {
			for i, s := range sentences {
				fmt.Fprintln(out, strings.Join(append([]string{rerank.Key(l.ID, i+1)}, s.words...), " "))
			}
			return nil
		})(l)
	}
}

// A listed sentence has the score that the outside model's is set against.
type listed struct {
	words []string
	lm    float64
}

// newLister returns what finds a lattice's N best sentences, and their LM scale. The entity model takes no part, so
// one list serves with and without it.
func (r *reranking) newLister() func(*lattice.Lattice) ([]listed, float64, error) {
	config := r.search.Config
	config.Model, config.Beam = nil, cmp.Or(config.Beam, decoder.DefaultBeam)
	rescorer, swaps := engine.New(config), r.search.oldLM != ""
	config.OldLM, config.OldGrammar, config.KeepOwnLM = nil, nil, 0
	alone := engine.New(config)
	return func(l *lattice.Lattice) (sentences []listed, _ float64, err error) {
		scales := l.Scales(config.Settings, lattice.Settings{})
		if len(r.search.lms) > 0 && !l.FromFrames {
			if l, err = rescorer.Rescore(l); err != nil {
				return nil, 0, withRemedy(err)
			}
			scales = l.Scales(lattice.Settings{}, lattice.Settings{})
		}
		l = l.Prune(l.Scores(scales, nil), lattice.Pruning{}) // fixes LM scores that are estimated from posteriors
		for _, path := range l.NBest(l.Scores(scales, nil), r.n) {
			only := l.Only(path)
			if swaps { // the costs of pronunciations and transitions are not the LM's to give up
				if only, err = alone.Rescore(only); err != nil {
					return nil, 0, err
				}
			}
			s := listed{words: l.Spoken(path)}
			for _, link := range only.Links {
				s.lm += scales.OwnLM * float64(link.LM)
			}
			sentences = append(sentences, s)
		}
		return sentences, scales.LMScale, nil
	}
}

// newWeigher returns what pairs a lattice's sentences with their scores, and then gives the lattice under any weight.
func (r *reranking) newWeigher() func(*lattice.Lattice) (func(weight float64) (*lattice.Lattice, error), error) {
	list := r.newLister()
	return func(l *lattice.Lattice) (func(float64) (*lattice.Lattice, error), error) {
		sentences, scale, err := list(l)
		if err != nil {
			return nil, err
		}
		gains := make([]float64, len(sentences))
		for i, s := range sentences {
			score, err := r.scores.Find(rerank.Key(l.ID, i+1), s.words)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", l.Source, err)
			}
			gains[i] = scale * (score - s.lm)
		}
		unlisted := r.unlistedGain(gains)
		return func(weight float64) (*lattice.Lattice, error) {
			bonuses := make([]rerank.Sentence, len(sentences))
			for i, s := range sentences {
				bonuses[i] = rerank.Sentence{Words: s.words, Bonus: weight * (gains[i] - unlisted)}
			}
			reranked, err := rerank.Apply(l, bonuses, r.search.MaxLinks)
			if err != nil {
				return nil, fmt.Errorf("%s: reranking is %w", l.Source, withRemedy(err))
			}
			return reranked, nil
		}, nil
	}
}

// unlistedGain is that of the sentences that were not scored. The lowest keeps them behind all that were. But the entity
// model's choice is often among them, and must not lose for that alone: there the highest does best.
func (r *reranking) unlistedGain(gains []float64) float64 {
	if r.search.Model == nil {
		return slices.Min(gains)
	}
	return slices.Max(gains)
}

func (r *reranking) newReranker() transform {
	weigher := r.newWeigher()
	return func(l *lattice.Lattice) (*lattice.Lattice, error) {
		weigh, err := weigher(l)
		if err != nil {
			return nil, err
		}
		return weigh(valueOr(r.weight, 0.5))
	}
}
