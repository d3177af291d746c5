package decoder_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/lmtest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// OpenFst builds the whole product from its parts. The entity model is its fstreplace of the class automata into
// that of Outside; transducers map the lattice's words to each model's labels.
const composeScript = `set -e
for part in *.acceptor; do fstcompile --acceptor "$part" | fstarcsort > "${part%.*}.fst"; done
for part in *.map; do fstcompile "$part" | fstarcsort --sort_type=olabel | fstcompose - "${part%.*}.fst" | fstproject > "${part%.*}.words"; done
fstreplace --call_arc_labeling=neither $(cat rules) | fstarcsort > entities.fst
fstarcsort model.words | fstcompose lattice.fst - | fstcompose - entities.fst | fstshortestpath | fstprint --acceptor`

// tagBase keeps the labels of classes apart from the lattice's word numbers.
const tagBase = 100

func TestDecodersEqualOpenFst(t *testing.T) {
	weights := decoder.Weights{Scales: lattice.Scales{LMScale: 2, WordPenalty: -1, OwnLM: 0.5}, WordLM: 1, EntityLM: 1}
	for seed := range 12 {
		l := lattest.Lattices().Filter(func(l *lattice.Lattice) bool { return l.NumNodes() > 3 }).Example(seed)
		classModels := lmtest.EntityModels().Filter(func(m *lm.EntityModel) bool { return m.Method() != lm.Tagged })
		models := decoder.Models{Words: lmtest.WordModels().Example(seed), Entities: classModels.Example(seed)}
		files := map[string]*bytes.Buffer{"lattice.acceptor": latticeText(l, weights.Scales), "rules": {}}
		files["model.acceptor"] = automatonText(t, models.Words.Automaton())
		files["model.map"] = wordMap(l, false, func(word string) lm.Reading {
			reading, _ := models.Words.Lookup(word)
			return reading
		})
		for class := range models.Entities.Classes() {
			name := "class" + strconv.Itoa(class)
			files[name+".acceptor"] = automatonText(t, models.Entities.Automaton(class))
			files[name+".map"] = wordMap(l, class != lm.Outside, func(word string) lm.Reading {
				readings, _, _ := models.Entities.Lookup(word, nil)
				return readings[class]
			})
			fmt.Fprintf(files["rules"], "%s.words %d ", name, tagBase+class)
			if class != lm.Outside {
				fmt.Fprintf(files["class0.map"], "0 0 %d %d\n", tagBase+class, models.Entities.Tag(class))
			}
		}
		want := -runOpenFst(t, files)
		fast, err := decoder.New(models).Decode(l, exactly(weights))
		if simple := decoder.Simple(l, models, weights); err != nil || math.Abs(fast.Score-want) > 1e-3 || math.Abs(simple.Score-want) > 1e-3 {
			t.Errorf("seed %d: fast %g (%v), simple %g, OpenFst %g", seed, fast.Score, err, simple.Score, want)
		}
	}
}

func latticeText(l *lattice.Lattice, scales lattice.Scales) *bytes.Buffer {
	var text bytes.Buffer
	for i, score := range l.Scores(scales, nil) {
		link := l.Links[i]
		if l.Kinds[link.Word] != lattice.Word {
			link.Word = 0
		}
		fmt.Fprintf(&text, "%d %d %d %g\n", link.From, link.To, link.Word, -score)
	}
	fmt.Fprintln(&text, l.End())
	return &text
}

func automatonText(t *testing.T, a *fst.Automaton) *bytes.Buffer {
	var text bytes.Buffer
	plain, err := a.Expand()
	if err == nil {
		err = plain.WriteText(&text, 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return &text
}

// wordMap is a transducer from any words of the lattice, or from one or more, to a model's labels.
func wordMap(l *lattice.Lattice, atLeastOne bool, read func(string) lm.Reading) *bytes.Buffer {
	var text bytes.Buffer
	last := 0
	if atLeastOne {
		last = 1
		text.WriteString("0 Infinity\n")
	}
	fmt.Fprintln(&text, last)
	for from := range last + 1 {
		for word, symbol := range l.Words {
			if reading := read(symbol); l.Kinds[word] == lattice.Word && !math.IsInf(float64(reading.Score), 0) {
				fmt.Fprintf(&text, "%d %d %d %d %g\n", from, last, word, reading.Label, -reading.Score)
			}
		}
	}
	return &text
}

// runOpenFst returns the cost of the shortest path.
func runOpenFst(t *testing.T, files map[string]*bytes.Buffer) (cost float64) {
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content.Bytes(), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	testenv.Run(t, "libfst-tools", dir, "fstcompile", "--acceptor", "lattice.acceptor")
	for line := range strings.Lines(testenv.Run(t, "dash", dir, "sh", "-c", composeScript)) {
		if fields := strings.Fields(line); len(fields)%2 == 0 {
			weight, _ := strconv.ParseFloat(fields[len(fields)-1], 64)
			cost += weight
		}
	}
	return cost
}
