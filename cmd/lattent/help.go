package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// A heading of the help has the names of some commands or flags, split by spaces, in the order in which they are shown.
type heading struct{ title, names string }

var commandHeadings = []heading{
	{"Start here", "info decode index search serve"},
	{"Work with an archive", "entities correct export merge remove slurm"},
	{"Work with lattices", "rescore rerank lattice score"},
	{"Make models and lists", "train lm dict names"},
	{"About Lattent", "licenses completion help"},
}

// mainFlags are the few of each command that most people need.
var mainFlags = map[string]string{
	"info":     "format",
	"decode":   "format output names lm tokens model",
	"index":    "db metadata names dict lm tokens",
	"search":   "db expression type limit format",
	"serve":    "db audio edit listen",
	"entities": "db type name with limit format",
	"correct":  "db recording at heard to",
	"export":   "db recording format output",
	"merge":    "db replace",
	"remove":   "db",
	"slurm":    "db shards sbatch status",
	"rescore":  "lm lm-scale word-penalty reference format output",
	"rerank":   "scorer scores weight nbest format output",
	"score":    "reference normalise baseline format",
	"train":    "output method lattices reference",
	"names":    "output subjects types languages",

	"lattice info":       "format output",
	"lattice best":       "mbr lm-scale format output",
	"lattice nbest":      "nbest lm-scale format output",
	"lattice posteriors": "posterior-scale lm-scale format output",
	"lattice prune":      "beam posterior density format output",
	"lattice oracle":     "reference format output",
	"lattice mesh":       "lm-scale format output",
	"lattice combine":    "weights lm-scales format output",
	"lattice convert":    "format output out-dir",
	"lattice compose":    "fst isymbols osymbols format output",
	"lattice draw":       "output format max-words min-posterior no-entities",

	"lm compile":     "output quantise",
	"lm export":      "output",
	"lm extend":      "names output",
	"lm interpolate": "weights fit output",
	"lm prune":       "threshold size output",
	"lm score":       "lm sentences unknown",
	"lm train":       "order smoothing output",
	"dict compile":   "output",
	"dict missing":   "lm dict",
	"dict say":       "output",
}

// ownHeadings come next. They hold what only one command has, and what it means in a sense of its own.
var ownHeadings = map[string][]heading{
	"index": {{"Archive", "replace metadata-id metadata-date date-order shard shard-by"}},
	"search": {
		{"Query", "queries sound mentions"},
		{"Paging", "all skip total as-of"},
	},
	"serve":    {{"Server", "host timeout"}},
	"entities": {{"Pairs", "together"}},
	"correct": {
		{"Names and speakers", "name type of-type spelling speaker everywhere remove"},
		{"Past corrections", "list undo"},
	},
	"export":          {{"Corrections", "uncorrected"}},
	"slurm":           {{"Jobs", "wait all at-once merge-sbatch"}},
	"rescore":         {{"Grid of word errors, with --reference", "lm-scales word-penalties"}},
	"rerank":          {{"Tuning", "reference weights"}},
	"score":           {{"What is counted", "cer fragments only-decoded"}},
	"train":           {{"What to learn from", "columns names unlabelled rounds dict lm no-confidence"}},
	"names":           {{"Labelling", "rules graphs"}},
	"lattice convert": {{"Shape", "remove-nulls determinise minimise"}},
	"lattice compose": {{"Transducer", "fst-weight"}},
}

// sharedHeadings hold the rest.
var sharedHeadings = []heading{
	{"Filters", "recording from to where speaker min-score"},
	{"Input", "list id segments language encoding fillers lattice-dir lattice-extension"},
	{"Output", "format output out-dir nbest write-words force"},
	{"Names and entities", "entities model names dict recover-from entity-threshold entity-bias entity-weight favour-pairs known-pairs-only"},
	{"Language models", "lm lm-weights lm-words keep-lm old-lm"},
	{"Weights and search", "lm-scale word-penalty silence-penalty acoustic-scale pronunciation-scale beam one-best arc-weight"},
	{"Confidence and rejection", "confidence accept-from confirm-from reject soft-reject accept-utterances"},
	{"Frame scores of a CTC recogniser", "tokens frame-rate blank target-lang"},
	{"Kaldi's lattices", "words kaldi-model word-boundary frame-shift"},
	{"Running", "jobs memory max-links verify"},
}

// otherFlags is the title over --help, and over any flag that no heading has.
const otherFlags = "Other flags"

// groupHelp puts the root's commands, and every command's flags, under headings.
func groupHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	cobra.AddTemplateFunc("groupedCommands", groupedCommands)
	root.SetUsageTemplate(`Usage:
  {{if .HasAvailableSubCommands}}{{.CommandPath}} COMMAND{{else}}{{.UseLine}}{{end}}
{{with .Aliases}}
Also called:{{range .}} {{.}}{{end}}
{{end}}{{with .Example}}
Examples:
{{.}}
{{end}}{{groupedCommands .}}{{groupedFlags .}}{{if .HasHelpSubCommands}}
Topics:
{{range .Commands}}{{if .IsAdditionalHelpTopicCommand}}  {{.Parent.CommandPath}} help {{.Name}}   {{.Short}}
{{end}}{{end}}{{end}}{{if .HasAvailableSubCommands}}
{{.CommandPath}} COMMAND --help explains each command.
{{end}}`)
}

func groupedCommands(parent *cobra.Command) string {
	var text strings.Builder
	left := slices.DeleteFunc(slices.Clone(parent.Commands()), func(c *cobra.Command) bool { return !c.IsAvailableCommand() && c.Name() != "help" })
	show := func(title string, commands []*cobra.Command) {
		if len(commands) > 0 {
			fmt.Fprintf(&text, "\n%s:\n", title)
		}
		for _, c := range commands {
			fmt.Fprintf(&text, "  %-*s %s\n", c.NamePadding(), c.Name(), c.Short)
		}
	}
	if !parent.HasParent() {
		for _, h := range commandHeadings {
			show(h.title, take(h, &left, (*cobra.Command).Name))
		}
	}
	show("Commands", left)
	return text.String()
}

// take removes a heading's items from those that are left.
func take[T any](h heading, left *[]T, nameOf func(T) string) (taken []T) {
	for name := range strings.FieldsSeq(h.names) {
		if at := slices.IndexFunc(*left, func(item T) bool { return nameOf(item) == name }); at >= 0 {
			taken = append(taken, (*left)[at])
			*left = slices.Delete(*left, at, at+1)
		}
	}
	return taken
}

func headingsOf(command *cobra.Command) []heading {
	_, name, _ := strings.Cut(command.CommandPath(), " ")
	return slices.Concat([]heading{{"Main flags", mainFlags[name]}}, ownHeadings[name], sharedHeadings)
}

func groupedFlags(command *cobra.Command) string {
	var text strings.Builder
	var left []*pflag.Flag
	command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			left = append(left, flag)
		}
	})
	show := func(title string, flags []*pflag.Flag) {
		set := pflag.NewFlagSet(title, pflag.ContinueOnError)
		set.SortFlags = false
		for _, flag := range flags {
			set.AddFlag(flag)
		}
		if len(flags) > 0 {
			fmt.Fprintf(&text, "\n%s:\n%s", title, set.FlagUsagesWrapped(terminalWidth()))
		}
	}
	lastTitle := ""
	for _, h := range headingsOf(command) {
		if flags := take(h, &left, func(flag *pflag.Flag) string { return flag.Name }); flags != nil {
			show(h.title, flags)
			lastTitle = otherFlags
		}
	}
	show(cmp.Or(lastTitle, "Flags"), left)
	return text.String()
}

// terminalWidth is 0, for no wrapping, unless a person is reading.
func terminalWidth() int {
	width, _, _ := term.GetSize(int(os.Stdout.Fd()))
	return max(width, 0)
}
