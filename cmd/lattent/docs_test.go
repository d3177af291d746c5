package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// An example is a command line from a page, with the output that is shown under it.
type example struct{ command, output string }

// A command that is shown without its output stands alone on a line, or in a loop.
var bareCommand = regexp.MustCompile(`^ *(lattent|for i in) `)

var inlineCommand = regexp.MustCompile("`(lattent [^`]+)`")

// examples finds the commands of a page's code blocks and, if asked, the lattent commands in its tables and prose.
func examples(page string, inline bool) []example {
	var found []example
	inBlock := false
	for line := range strings.Lines(strings.ReplaceAll(page, "\\\n", "")) {
		command, isCommand := strings.CutPrefix(line, "$ ")
		switch {
		case strings.HasPrefix(line, "```"):
			inBlock = strings.TrimSpace(line) == "```console"
		case inBlock && isCommand:
			found = append(found, example{command: strings.Replace(command, "go run ./cmd/lattent", "lattent", 1)})
		case inBlock && len(found) > 0:
			found[len(found)-1].output += line
		case bareCommand.MatchString(line):
			found = append(found, example{command: line})
		case strings.HasPrefix(line, "go run ./cmd/lattent"):
			found = append(found, example{command: strings.TrimPrefix(line, "go run ./cmd/")})
		case inline:
			for _, match := range inlineCommand.FindAllStringSubmatch(line, -1) {
				found = append(found, example{command: strings.ReplaceAll(match[1], `\|`, "|")})
			}
		}
	}
	return found
}

// check runs an example, which must succeed and print what is shown, if anything is. A line of … stands for any lines.
func (e example) check(t *testing.T, dir string) {
	t.Helper()
	got := testenv.Run(t, "dash", dir, "sh", "-ec", e.command)
	shown := strings.TrimSpace(e.output)
	pattern := strings.ReplaceAll(regexp.QuoteMeta("\n"+shown+"\n"), "\n…\n", "\n(?s:.*)")
	if shown != "" && !regexp.MustCompile(`\A`+pattern+`\z`).MatchString("\n"+strings.TrimSpace(got)+"\n") {
		t.Errorf("%s\nprints\n%s\nbut the page shows\n%s", e.command, got, shown)
	}
}

// standIn returns a folder that looks like the repository's root, so that examples leave no files in the real one.
func standIn(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS(testenv.Root("testdata"))); err != nil {
		t.Fatal(err)
	}
	return dir
}

// guideFiles makes the files that the guides' examples name.
const guideFiles = `
mkdir lattices
cp testdata/lattices/blair-library.slf testdata/lattices/tokyo-shares.slf lattices
ls lattices/* | tee list >test.scp
cp testdata/recogniser.txt text
cut -d ' ' -f 2- text >sentences.txt
lattent lm train --order 2 -o small.arpa sentences.txt
lattent lm train -o big.arpa testdata/reference.conll
lattent lattice best --format mlf -o words.mlf lattices
lattent rescore --lm small.arpa --format kaldi-binary --write-words words.txt -o lat.1.gz lattices
head -n 200 testdata/reference.conll | tee train.conll >said.conll
cp testdata/reference.conll tune.conll
cp -r testdata/lattices tune
cp testdata/segments segments
cp testdata/recordings.csv programmes.csv
lattent lm compile small.arpa -o recogniser.lm
printf 'blair B L EH R\nlondon L AH N D AH N\nnext N EH K S T\nat AE T\nand AE N D\nt T IY\n' | tee recogniser.dict >cmudict.dict
printf 'Tony Blair\tPER\nLondon\tLOC\n' | tee names.tsv contacts.csv cabinet.tsv >places.tsv
lattent lattice best --format ctm -o call.ctm lattices
cp sentences.txt raw.txt.zst`

func TestGuides(t *testing.T) {
	// The commands of serve.md and slurm.md do not end by themselves, and have tests of their own.
	for _, name := range strings.Fields(`rescoring language-models from-hlrescore from-lattice-tool from-kaldi from-audio
		decoding confidence names taggers svm-tagger tagged-lm archive wikipedia`) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			page, err := os.ReadFile(testenv.Root("docs/" + name + ".md"))
			found := examples(string(page), name == "rescoring" || name == "language-models" || strings.HasPrefix(name, "from-"))
			if err != nil || len(found) == 0 {
				t.Fatalf("no examples: %v", err)
			}
			dir := standIn(t)
			example{command: guideFiles}.check(t, dir)
			if name == "from-audio" {
				needRecogniser(t)
			}
			for _, e := range found {
				if !strings.Contains(e.command, "enwiki-latest") {
					e.check(t, dir)
				}
			}
		})
	}
}

func needRecogniser(t *testing.T) {
	t.Helper()
	for debianPackage, path := range map[string]string{
		"flite": "/usr/bin/flite", "pocketsphinx": "/usr/bin/pocketsphinx_batch", "pocketsphinx-en-us": "/usr/share/pocketsphinx/model/en-us",
	} {
		if _, err := os.Stat(path); err != nil {
			testenv.Missing(t, "the Debian package "+debianPackage)
		}
	}
}

func TestREADME(t *testing.T) {
	page, err := os.ReadFile(testenv.Root("README.md"))
	if err != nil {
		t.Fatal(err)
	}
	dir, checked := standIn(t), 0
	for _, e := range examples(string(page), false) {
		if strings.HasPrefix(e.command, "lattent ") || strings.Contains(e.command, "| lattent ") {
			e.check(t, dir)
			checked++
		}
	}
	if checked == 0 {
		t.Error("the README has no examples")
	}
}
