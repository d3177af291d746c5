package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/results/score"
)

func roundTripCommand(out *sheet) *cobra.Command {
	command := &cobra.Command{
		Use:   "kaldi (--data DIR | ROOT DECODE DECODE...)",
		Short: "Compare word times, MBR and combination with Kaldi's programs, which must be on the PATH",
		Long:  "ROOT is a recipe's folder, with data/lang and data/test/text. Each DECODE is a decode folder below it.",
	}
	var data string
	dataFlag(command, &data)
	command.RunE = func(_ *cobra.Command, args []string) error {
		const experiment = "kaldi/indonesian.tar.zst"
		if len(args) == 0 {
			if err := needData(data, experiment); err != nil {
				return err
			}
		} else if len(args) < 3 {
			return errors.New("kaldi needs --data, or a recipe's folder and at least two decode folders")
		}
		r := &roundTrip{results: newTable("kaldi", "Agreement with Kaldi", "check", "input", "result")}
		return withLattent(&r.scratch, func() error {
			if len(args) == 0 {
				args = []string{filepath.Join(r.scratch, "indonesian"), "exp/mono/decode", "exp/tri1/decode"}
				if said, err := exec.Command("tar", "-xf", filepath.Join(data, experiment), "-C", r.scratch).CombinedOutput(); err != nil {
					return fmt.Errorf("tar: %w\n%s", err, said)
				}
			}
			r.root = args[0]
			for _, decode := range args[1:] {
				r.checkSystem(decode)
			}
			r.checkCombination(args[1:])
			if r.err != nil {
				return r.err
			}
			return out.show(r.results)
		})
	}
	return command
}

// A roundTrip keeps its first error, and runs nothing after it.
type roundTrip struct {
	root, scratch string
	results       *table
	err           error
}

const kaldiPrelude = `set -o pipefail; PATH=$SCRATCH:$PATH; boundaries=data/lang/phones/word_boundary.int
spell() { awk -v first=$1 'NR == FNR { word[$2] = $1; next } { for (i = first; i <= NF; i++) $i = word[$i]; $1 = $1; print }' data/lang/words.txt -; }
`

// lines runs a script, in which $1, $2 and so on are some decode folders.
func (r *roundTrip) lines(script string, decodes ...string) []string {
	if r.err != nil {
		return nil
	}
	var messages strings.Builder
	command := exec.Command("bash", append([]string{"-ec", kaldiPrelude + script, "bash"}, decodes...)...)
	command.Dir, command.Env, command.Stderr = r.root, append(os.Environ(), "SCRATCH="+r.scratch), &messages
	output, err := command.Output()
	if err != nil {
		r.err = fmt.Errorf("%s failed:\n%s", script, messages.String()[max(0, messages.Len()-1000):])
	}
	return strings.Split(strings.TrimSpace(string(output)), "\n")
}

func (r *roundTrip) compare(check, decode, theirs, ours string) {
	want, found, same := r.lines(theirs, decode), map[string]bool{}, 0
	for _, line := range r.lines(ours, decode) {
		found[line] = true
	}
	for _, line := range want {
		if found[line] {
			same++
		}
	}
	r.results.add(check, decode, fmt.Sprintf("%d of %d", same, len(want)))
}

func (r *roundTrip) checkSystem(decode string) {
	const lattices, align = `gunzip -c "$1"/lat.*.gz | `, `lattice-align-words $boundaries "$1"/../final.mdl ark:- ark:- | `
	const times, keys = ` | awk '{ printf "%s %.2f %.2f %s\n", $1, $3, $4, $5 }'`, `lattice-best-path ark:- ark,t:- | cut -d ' ' -f 1`
	r.compare("words with the same start and end", decode,
		lattices+"lattice-1best --acoustic-scale=0.1 ark:- ark:- | "+align+"nbest-to-ctm ark:- - | spell 5"+times,
		`lattent lattice best --format ctm "$1"`+times)
	r.compare("pruned, determinised lattices that Kaldi aligns", decode, lattices+keys,
		`lattent lattice convert --beam 5 --determinise --minimise --format kaldi-binary "$1" | `+
			strings.Replace(align, " ", " --output-error-lats=false ", 1)+keys)
	for _, scale := range []int{10, 17} {
		r.compare(fmt.Sprint("the same MBR transcript, at scale ", scale), decode,
			fmt.Sprintf("%slattice-scale --inv-acoustic-scale=%d ark:- ark:- | lattice-mbr-decode ark:- ark,t:- | spell 2", lattices, scale),
			fmt.Sprintf(`lattent lattice best --mbr --lm-scale %d "$1"`, scale))
	}
}

func (r *roundTrip) checkCombination(decodes []string) {
	for _, scale := range []int{10, 17} {
		r.lines(fmt.Sprintf(`lattent lattice combine --lm-scale %d "$@" >"$SCRATCH"/lattent.txt
			for decode; do inputs+=("ark:gunzip -c $decode/lat.*.gz |"); done
			lattice-combine --inv-acoustic-scale=%[1]d "${inputs[@]}" ark:- | lattice-mbr-decode ark:- ark,t:- | spell 2 >"$SCRATCH"/Kaldi.txt`,
			scale), decodes...)
		for _, program := range []string{"lattent", "Kaldi"} {
			if r.err != nil {
				return
			}
			var report *score.Report
			if report, r.err = score.Files(filepath.Join(r.root, "data/test/text"), filepath.Join(r.scratch, program+".txt"), score.Options{}); r.err == nil {
				r.results.add(fmt.Sprintf("WER by %s, at scale %d", program, scale), "all, combined", report.WER())
			}
		}
	}
}
