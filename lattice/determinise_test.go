package lattice_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice"
)

func determinised(t failer, l *lattice.Lattice, beam float64) *lattice.Lattice {
	t.Helper()
	d := result(t)(l.Determinise(l.Scores(scales, nil), beam, 1_000_000))
	for i, link := range d.Links {
		if i > 0 && link.From == d.Links[i-1].From && link.Word == d.Links[i-1].Word {
			t.Fatalf("two links from node %d have the word %d", link.From, link.Word)
		}
		if (link.Word == 0) != (link.To == d.End()) || link.Word != 0 && d.Kinds[link.Word] != lattice.Word {
			t.Fatalf("the link %+v is neither a word nor a final weight", link)
		}
	}
	return d
}

func TestDeterminiseEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		d := determinised(t, l, 0)
		if got, want := bestScores(d, words), bestScores(l, words); !maps.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
		original := map[reading]bool{}
		for r := range readings(l) {
			r.symbols = ""
			original[r] = true
		}
		for r := range readings(d) {
			r.symbols = ""
			if !original[r] {
				t.Fatalf("no path had the two scores of %+v", r)
			}
		}
	})
}

func TestDeterminiseKeepsAllWithinItsBeam(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l, beam := lattest.Lattices().Draw(t, "lattice"), float64(rapid.IntRange(1, 20).Draw(t, "beam"))/2
		got, all := bestScores(determinised(t, l, beam), words), bestScores(l, words)
		top := slices.Max(slices.Collect(maps.Values(all)))
		for text, want := range all {
			if score, ok := got[text]; want >= top-beam && (!ok || score != want) || ok && score > want {
				t.Fatalf("%q: got %v (%v), want %v", text, score, ok, want)
			}
		}
	})
}

// The strings whose 40th word from the end is "a" need 2^40 states.
func TestDeterminiseRefusesAnExponentialResult(t *testing.T) {
	const n = 40
	var links []lattice.Link
	for node := range int32(2 * n) {
		if node < n {
			links = append(links, lattice.Link{From: node, To: n, Word: 1})
		}
		if node != n-1 {
			links = append(links, lattice.Link{From: node, To: node + 1, Word: 1}, lattice.Link{From: node, To: node + 1, Word: 2})
		}
	}
	l := untimed(t, links...)
	if _, err := l.Determinise(ownScores(l), 0, 10_000); !errors.Is(err, lattice.ErrLimit) {
		t.Errorf("got %v, want ErrLimit", err)
	}
}

func TestMinimiseKeepsEveryPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		l := lattest.Lattices().Draw(t, "lattice")
		for _, l := range []*lattice.Lattice{l, determinised(t, l, 0)} {
			if got, want := readings(result(t)(l.Minimise())), readings(l); !maps.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

// By the Myhill-Nerode theorem, the smallest lattice has one node for each distinct future.
func TestMinimiseEqualsBruteForce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		d := determinised(t, lattest.Lattices().Draw(t, "lattice"), 0)
		ofNode := make([]map[string]reading, d.NumNodes())
		for _, path := range lattest.Paths(d) {
			for i, link := range path {
				from, rest := d.Links[link].From, read(d, path[i:])
				if ofNode[from] == nil {
					ofNode[from] = map[string]reading{}
				}
				ofNode[from][rest.words] = rest
			}
		}
		futures := map[string]bool{}
		for _, rests := range ofNode {
			texts, future := slices.Sorted(maps.Keys(rests)), ""
			for _, text := range texts {
				future += fmt.Sprintln(text, rests[text].acoustic-rests[texts[0]].acoustic, rests[text].lm-rests[texts[0]].lm)
			}
			futures[future] = true
		}
		if got := result(t)(d.Minimise()).NumNodes(); got != len(futures) {
			t.Fatalf("got %d nodes, want %d", got, len(futures))
		}
	})
}

// acceptor gives the LM scores in the text form of OpenFst.
func acceptor(l *lattice.Lattice) []byte {
	var text strings.Builder
	for _, link := range l.Links {
		if l.Kinds[link.Word] != lattice.Word {
			link.Word = 0
		}
		fmt.Fprintln(&text, link.From, link.To, link.Word, -link.LM)
	}
	return fmt.Appendln([]byte(text.String()), l.End())
}

func TestDeterminiseAndMinimiseAgreeWithOpenFst(t *testing.T) {
	dir := t.TempDir()
	run := func(command string) string { return testenv.Run(t, "libfst-tools", dir, strings.Fields(command)...) }
	for _, l := range recognised(t)[:8] {
		scores := ownScores(l)
		l.HasLM = true
		for i := range l.Links {
			l.Links[i].Acoustic, l.Links[i].LM = 0, float32(math.Round(4*scores[i])/4) // in quarters, so rounding cannot matter
		}
		ours := result(t)(determinised(t, l, 0).Minimise())
		for name, l := range map[string]*lattice.Lattice{"theirs": l, "ours": ours} {
			if err := os.WriteFile(filepath.Join(dir, name+".txt"), acceptor(l), 0o600); err != nil {
				t.Fatal(err)
			}
			run("fstcompile --acceptor " + name + ".txt " + name + ".nulls")
			run("fstrmepsilon " + name + ".nulls " + name)
		}
		run("fstdeterminize theirs determinised")
		run("fstequivalent determinised ours") // which fails if they differ
		run("fstminimize determinised minimised")
		states := map[string]bool{}
		for line := range strings.Lines(run("fstprint minimised")) {
			states[strings.Fields(line)[0]] = true
		}
		if ours.NumNodes() != len(states)+1 {
			t.Errorf("%s: got %d nodes, want OpenFst's %d and an end node", l.ID, ours.NumNodes(), len(states))
		}
	}
}

func TestTransformationsKeepTheEstimatedScoresOfRealLattices(t *testing.T) {
	for _, l := range recognised(t) {
		d := result(t)(l.Determinise(ownScores(l), 10, 100_000))
		checkSameBest(t, l, d, 1e-3)
		checkSameBest(t, l, result(t)(d.Minimise()), 1e-2)
		checkSameBest(t, l, result(t)(l.Minimise()), 1e-2)
		checkSameBest(t, l, result(t)(l.Expand(model{l: l, order: 2}, 1, 0, 100_000)), 1e-3)
		l.Kinds[slices.Index(l.Words, "<sil>")] = lattice.Null
		checkSameBest(t, l, result(t)(l.RemoveNulls(ownScores(l), 100_000)), 1e-3)
	}
}
