package main

import (
	"encoding/binary"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/sys/inplace"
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
mkdir tune
cp testdata/lattices/[m-u]* tune
cp testdata/segments segments
cp testdata/recordings.csv programmes.csv
lattent lm compile small.arpa -o recogniser.lm
printf 'blair B L EH R\nlondon L AH N D AH N\nnext N EH K S T\nat AE T\nand AE N D\nt T IY\n' | tee recogniser.dict >cmudict.dict
printf 'Tony Blair\tPER\nLondon\tLOC\n' | tee names.tsv contacts.csv cabinet.tsv >places.tsv
lattent lattice best --format ctm -o call.ctm lattices
cp sentences.txt raw.txt
mkdir -p scores tokens data/lang data/test exp/mono/decode exp/tri1/decode
cp clip.npy scores
echo '{"<pad>": 0, "|": 1, "a": 2, "t": 3}' | tee vocab.json >tokens/vocab.json
echo 'clip at' >said.txt
cp names.tsv names.txt
cp small.arpa words.arpa
cp words.txt data/lang
cp text data/test
cp lat.1.gz exp/mono/decode
cp lat.1.gz exp/tri1/decode
awk 'NR > 1 { print 0, 0, $1, $1, 1 } END { print 0 }' words.txt >data/lang/G.fst`

// writeClip saves frame scores that spell "at" in the tokens of guideFiles.
func writeClip(t *testing.T, dir string) {
	t.Helper()
	const header = "{'descr': '<f4', 'fortran_order': False, 'shape': (8, 4), }\n"
	scores := slices.Repeat([]float32{-20}, 8*4)
	for frame, token := range []int{0, 0, 2, 0, 3, 0, 0, 0} {
		scores[4*frame+token] = 0
	}
	start := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(header)))
	if err := os.WriteFile(filepath.Join(dir, "clip.npy"), slices.Concat(start, []byte(header), inplace.Bytes(scores)), 0o666); err != nil {
		t.Fatal(err)
	}
}

// manual returns the text of the README and of each page, by its path in the repository.
func manual(t *testing.T) map[string]string {
	t.Helper()
	root := os.DirFS(testenv.Root("."))
	paths, err := fs.Glob(root, "docs/*.md")
	if err != nil || len(paths) == 0 {
		t.Fatal("there are no pages: ", err)
	}
	pages := map[string]string{}
	for _, file := range append(paths, "README.md") {
		text, err := fs.ReadFile(root, file)
		if err != nil {
			t.Fatal(err)
		}
		pages[file] = string(text)
	}
	return pages
}

// notRun are commands that never end, need a cluster, or read a whole Wikipedia. They have tests of their own.
var notRun = regexp.MustCompile(`lattent (serve|slurm) |enwiki-latest`)

func TestManualsExamplesRun(t *testing.T) {
	// These pages give figures, or code that is not for the shell.
	noExamples := strings.Fields("accuracy architecture corpora limits model-card performance python releases serve")
	for file, page := range manual(t) {
		name := strings.TrimSuffix(path.Base(file), ".md")
		if slices.Contains(noExamples, name) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			found := slices.DeleteFunc(examples(page, name == "lattices"), func(e example) bool { return notRun.MatchString(e.command) })
			if len(found) == 0 {
				t.Fatal("the page has no examples")
			}
			dir := standIn(t)
			if name != "README" { // whose examples must work in a fresh clone
				writeClip(t, dir)
				example{command: guideFiles}.check(t, dir)
			}
			for _, e := range found {
				if strings.HasPrefix(e.command, "flite") {
					needRecogniser(t)
				}
				e.check(t, dir)
			}
		})
	}
}

func needRecogniser(t *testing.T) {
	t.Helper()
	for debianPackage, program := range map[string]string{"flite": "flite", "pocketsphinx": "pocketsphinx_batch"} {
		if _, err := exec.LookPath(program); err != nil {
			testenv.Missing(t, "the Debian package "+debianPackage)
		}
	}
	if _, err := os.Stat("/usr/share/pocketsphinx/model/en-us"); err != nil {
		testenv.Missing(t, "the Debian package pocketsphinx-en-us")
	}
}
