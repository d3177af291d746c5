package train

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/text/metrics"

	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readSet(t *testing.T, lattices, reference string) Set {
	t.Helper()
	return must(ReadSet(formats.Walk([]string{lattices}, formats.Options{}), reference,
		func(err error) { t.Error(err) }, corpus.Options{Warn: func(warning string) { t.Error(warning) }}))
}

func measure(set Set, config engine.Config) metrics.Counts {
	return metrics.Sum(must(set.Evaluate(config, 2)))
}

func TestBuiltInModelGainsFromTheLattice(t *testing.T) {
	set := readSet(t, testenv.Shared(t, "data/news/dev.lattices.tar.zst"), testenv.Shared(t, "data/news/dev.conll"))
	model := must(engine.English())
	joint, oneBest := measure(set, engine.Config{Model: model}), measure(set, engine.Config{Model: model, OneBest: true})
	t.Logf("F1 %.2f against %.2f, WER %.2f against %.2f", joint.F1(), oneBest.F1(), joint.WER(), oneBest.WER())
	if joint.F1() < oneBest.F1()+2.5 || joint.WER() >= oneBest.WER() {
		t.Error("the joint search should gain 2.5 in F1 over the recogniser's best path, and have a lower WER")
	}
}

func TestReadSetPairsByID(t *testing.T) {
	for reference, want := range map[string]string{
		"# id = u-2\nb\tB-X\n":                       `u.txt:3|1 lattices, such as "u-1", have no reference`,
		"# id = v\nb\tB-X\n":                         `ids such as "v", and the lattices such as "u-1"`,
		"# id = u-2\nb\tB-X\n\n# id = u-2\nb\tB-X\n": `the id "u-2" comes twice`,
	} {
		path := filepath.Join(t.TempDir(), "said.conll")
		if err := os.WriteFile(path, []byte(reference), 0o666); err != nil {
			t.Fatal(err)
		}
		var said []string
		set, err := ReadSet(formats.Read(strings.NewReader("a\nb\n\xff\x81\n"), "u.txt", formats.Options{}), path,
			func(err error) { said = append(said, err.Error()[:len("u.txt:3")]) }, corpus.Options{Warn: func(warning string) { said = append(said, warning) }})
		if err != nil {
			said = append(said, err.Error())
		} else if len(set) != 1 || set[0].Lattice.ID != "u-2" || set[0].Reference.Words[0] != "b" {
			t.Errorf("got the set %+v", set)
		}
		if !strings.Contains(strings.Join(said, "|"), want) {
			t.Errorf("got %q, want %q", said, want)
		}
	}
}

func TestAmongCountsEachExampleOnceInAnyCase(t *testing.T) {
	set := Set{{Reference: metrics.Utterance{Words: []string{"In", "Rome"}}}, {Reference: metrics.Utterance{Words: []string{"in"}}}}
	seen := lm.Sentence{Words: []string{"in", "rome"}}
	if got := set.Among([]lm.Sentence{seen, seen}); got != 1 {
		t.Errorf("got %d", got)
	}
}
