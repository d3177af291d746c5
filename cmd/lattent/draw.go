package main

import (
	"errors"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/results/draw"
	"github.com/lattent/lattent/lattice"
)

var pictures = map[string]func(io.Writer, *lattice.Lattice, draw.Options) error{
	"svg": draw.SVG, "dot": draw.DOT, "dot-links": draw.UnmergedDOT,
}

func drawCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "draw [flags] INPUT...",
		Short: "Draw lattices with their posteriors and entities, as SVG over a time axis or as DOT",
		Long: `Draw shows each lattice as decode sees it. Links that hold one word at about one time become one mark;
--format dot-links shows the lattice's own nodes and links instead.`,
		Example: "  lattent lattice draw -o annan.svg testdata/lattices/annan-blair.slf",
	}
	b, search, flags := newBatchRun(command), newSearchFlags(command), command.Flags()
	var format string
	var least *float64
	var options draw.Options
	var plain bool
	addChoiceFlag(command, &format, "format", "what to write (a .dot output implies dot)", "svg", "dot", "dot-links")
	b.addFolderFlag(command)
	search.addModelFlags(command)
	flags.BoolVar(&plain, "no-entities", false, "use the recogniser's scores alone")
	flags.Var(number{&least, 0, 1}, "min-posterior", "leave out what is less probable (default 0.01)")
	flags.IntVar(&options.MaxWords, "max-words", 0, "draw only the `N` likeliest words off the best path")
	command.MarkFlagsMutuallyExclusive("model", "no-entities")
	command.RunE = func(*cobra.Command, []string) error {
		if err := search.open(!plain); err != nil {
			return err
		}
		b.suit(&search.Config)
		if !flags.Changed("format") && strings.HasSuffix(b.output, ".dot") {
			format = "dot"
		}
		options.MinPosterior, search.KeepSearch = valueOr(least, draw.DefaultMinPosterior), true
		extension, _, _ := strings.Cut(format, "-")
		return b.finish(b.write(layout{extension: "." + extension}, func() worker {
			return drawer(b, engine.New(search.Config), format, options)
		}))
	}
	return command
}

func drawer(b *batchRun, p *engine.Engine, format string, options draw.Options) worker {
	return func(l *lattice.Lattice) (product, error) {
		u, err := p.Decode(l)
		if err != nil {
			return product{}, withRemedy(err)
		}
		options := options
		options.Posteriors, options.Best = u.Search.Posteriors, u.Search.Path
		for _, entity := range u.Entities {
			drawn := draw.Entity{Type: entity.Type, Confidence: entity.Confidence}
			for _, word := range u.Words[entity.First : entity.Last+1] {
				drawn.Links = append(drawn.Links, word.Link)
			}
			options.Entities = append(options.Entities, drawn)
		}
		made := productOf(l, nil)
		made.write = func(out io.Writer) error {
			if format == "svg" && b.folder == "" && b.report.done > 1 {
				return errors.New(l.Source + ": an SVG file holds one lattice; draw several with --out-dir")
			}
			return pictures[format](out, u.Search.Lattice, options)
		}
		return made, nil
	}
}
