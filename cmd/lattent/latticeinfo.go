package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/fileio/sheet"
	"github.com/lattent/lattent/lattice"
)

type latticeInfo struct {
	ID             string  `json:"id"`
	Nodes          int     `json:"nodes"`
	Links          int     `json:"links"`
	Words          int     `json:"distinct_words"`
	Seconds        float64 `json:"seconds,omitempty"`
	Log10Paths     float64 `json:"log10_paths"`
	LMScale        float64 `json:"lm_scale"`
	WordPenalty    float64 `json:"word_penalty"`
	SilencePenalty float64 `json:"silence_penalty"`
	LM             string  `json:"lm_scores"`
}

const infoHeader = "id\tnodes\tlinks\tdistinct_words\tseconds\tlog10_paths\tlm_scale\tword_penalty\tsilence_penalty\tlm_scores\n"

var lmSources = map[lattice.LMSource]string{
	lattice.NoLM: "none", lattice.EstimatedLM: "estimated from posteriors", lattice.StatedLM: "in the lattice",
}

func latticeInfoCommand() *cobra.Command {
	command, w := newLatticeCommand("info", "Give each lattice's size, settings and source of LM scores",
		"testdata/lattices", "tsv", []string{"jsonl"})
	command.RunE = func(*cobra.Command, []string) error {
		form := layout{extension: "." + w.format}
		if w.format == "tsv" {
			form.header = infoHeader
		}
		return w.finish(w.write(form, stateless(buffered(func(out io.Writer, l *lattice.Lattice) error {
			i := describe(l, w.scales(l))
			if w.format == "jsonl" {
				return json.NewEncoder(out).Encode(i)
			}
			_, err := fmt.Fprintf(out, "%s\t%d\t%d\t%d\t%g\t%g\t%g\t%g\t%g\t%s\n", sheet.Cell(i.ID),
				i.Nodes, i.Links, i.Words, i.Seconds, i.Log10Paths, i.LMScale, i.WordPenalty, i.SilencePenalty, i.LM)
			return err
		}))))
	}
	return command
}

func describe(l *lattice.Lattice, scales lattice.Scales) latticeInfo {
	words, used := 0, make([]bool, len(l.Words))
	for _, link := range l.Links {
		if !used[link.Word] && l.Kinds[link.Word] == lattice.Word {
			words, used[link.Word] = words+1, true
		}
	}
	round := func(value float64) float64 { return math.Round(1000*value) / 1000 }
	return latticeInfo{
		l.ID, l.NumNodes(), len(l.Links), words, round(l.Duration()), round(log10Paths(l)),
		round(scales.LMScale * scales.OwnLM), round(scales.WordPenalty), round(scales.SilencePenalty), lmSources[l.OwnLM()],
	}
}

// log10Paths returns the logarithm of the number of paths, which can itself be past any float.
func log10Paths(l *lattice.Lattice) float64 {
	into := make([]float64, l.NumNodes())
	for node := range into[1:] {
		into[node+1] = math.Inf(-1)
	}
	for _, link := range l.Links {
		low, high := min(into[link.From], into[link.To]), max(into[link.From], into[link.To])
		into[link.To] = high + math.Log1p(math.Exp(low-high))
	}
	return into[l.End()] / math.Ln10
}
