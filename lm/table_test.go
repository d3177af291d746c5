package lm

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
)

func drawText(t *rapid.T) [][]string {
	words := rapid.SampledFrom([]string{"a", "b", "c", "d", "e", "f", "g", "h", "i", "eleven-long", "twelve--long", "<unk>"})
	return append(rapid.SliceOfN(rapid.SliceOfN(words, 0, 7), 0, 40).Draw(t, "text"), []string{"a"})
}

func countText(text [][]string, order, memory int) *Counter {
	c := newCounter(order, memory)
	for _, sentence := range text {
		c.Add(sentence)
	}
	return c
}

func readWithin(text string, memory int) (*Model, error) {
	stream, err := input.NewStream(strings.NewReader(text), "test.arpa")
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return readARPA(stream, memory)
}

// checkSame walks two automata in step.
func checkSame(t *rapid.T, got, want *fst.Automaton, labels int) {
	paired := map[fst.State]fst.State{got.Start(): want.Start(), root: root}
	for queue := []fst.State{got.Start(), root}; len(queue) > 0; queue = queue[1:] {
		for label := range fst.Label(labels) {
			score, to := got.Step(queue[0], label)
			wantScore, wantTo := want.Step(paired[queue[0]], label)
			if _, seen := paired[to]; !seen {
				paired[to], queue = wantTo, append(queue, to)
			}
			if math.Abs(float64(score-wantScore)) > 5e-5 || paired[to] != wantTo {
				t.Fatalf("label %d scores %g, want %g, or leads to another state", label, score, wantScore)
			}
		}
	}
}

func TestTrainingOnDiskEqualsTrainingInMemory(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text, order := drawText(t), rapid.IntRange(1, 6).Draw(t, "order")
		smoothing := rapid.SampledFrom([]Smoothing{KneserNey, WittenBell, WittenBellBackoff}).Draw(t, "smoothing")
		memory := rapid.SampledFrom([]int{300, sortMemory}).Draw(t, "memory")
		m, err := countText(text, order, memory).Estimate(smoothing)
		if err != nil {
			t.Fatal(err)
		}
		simple := newCounts(order)
		for _, sentence := range text {
			var labels []fst.Label
			for _, word := range sentence {
				labels = append(labels, m.vocabulary.Add(word))
			}
			simple.add(labels)
		}
		simple.estimate(smoothing, false)
		want, err := simple.compile(order, 0)
		if err != nil {
			t.Fatal(err)
		}
		if smoothing != WittenBellBackoff { // where a history lists every word, its weight is a ratio of rounding errors
			checkSame(t, m.automaton, want, m.vocabulary.Len())
		}
		for _, sentence := range text {
			reference := Model{vocabulary: m.vocabulary, automaton: want}
			if got, want := m.Score(sentence, new(Tally)), reference.Score(sentence, new(Tally)); math.Abs(got-want) > 1e-4 {
				t.Fatalf("%v scores %g, want %g", sentence, got, want)
			}
		}
		var streamed, exported bytes.Buffer
		counts, err := countText(text, order, memory).WriteARPA(&streamed, smoothing)
		if err != nil || m.WriteARPA(&exported) != nil || !slices.Equal(counts, m.Counts()) {
			t.Fatalf("got %v and the counts %v, want %v", err, counts, m.Counts())
		}
		if strings.ReplaceAll(exported.String(), "\t0\n", "\n") != strings.ReplaceAll(streamed.String(), "\t0\n", "\n") {
			t.Fatalf("the text is\n%s\nwant\n%s", &streamed, &exported)
		}
	})
}

func TestShuffledARPACompilesOnDiskToTheSameModel(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var text bytes.Buffer
		if _, err := countText(drawText(t), 4, sortMemory).WriteARPA(&text, KneserNey); err != nil {
			t.Fatal(err)
		}
		random, sections := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)), strings.Split(text.String(), "\n\n")
		for i := 2; i < len(sections)-1; i++ {
			lines := strings.Split(sections[i], "\n")
			grams := slices.Repeat(lines[1:], 2)
			random.Shuffle(len(grams), func(i, j int) { grams[i], grams[j] = grams[j], grams[i] })
			sections[i] = lines[0] + "\n" + strings.Join(grams, "\n")
		}
		want, wantErr := readWithin(text.String(), sortMemory)
		got, err := readWithin(strings.Join(sections, "\n\n"), 300)
		if err != nil || wantErr != nil || !bytes.Equal(got.stored, want.stored) || !slices.Equal(got.Counts(), want.Counts()) {
			t.Fatalf("the models differ; %v, %v", err, wantErr)
		}
	})
}

func TestAFailedDiskIsAnError(t *testing.T) {
	var text [][]string
	for i := range 50 {
		text = append(text, strings.Fields(fmt.Sprint(i%7, i%5, i%3, i)))
	}
	var arpa bytes.Buffer
	if _, err := countText(text, 3, sortMemory).WriteARPA(&arpa, KneserNey); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	for memory := 16; memory < 1600; memory += 100 { // so that each step is the first to need the disk
		_, readErr := readWithin(arpa.String(), memory)
		_, trainErr := countText(text, 3, memory).Estimate(KneserNey)
		_, writeErr := countText(text, 3, memory).WriteARPA(new(bytes.Buffer), KneserNey)
		for _, err := range []error{readErr, trainErr, writeErr} {
			if err == nil || !strings.Contains(err.Error(), "TMPDIR") {
				t.Fatalf("in %d bytes, got %v", memory, err)
			}
		}
	}
}
