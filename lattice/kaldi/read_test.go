package kaldi

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/lattice/symtab"
)

func table(t *testing.T, source io.Reader) Options {
	words, err := symtab.Read(source, "words.txt")
	if err != nil {
		t.Fatal(err)
	}
	return Options{Words: words}
}

func abc(t *testing.T) Options { return table(t, strings.NewReader("<eps> 0\na 1\nb 2\nc 3\n")) }

func reader(archive string, options Options) *Reader {
	return NewReader(strings.NewReader(archive), "x.ark", options)
}

func TestBestPathsEqualKaldis(t *testing.T) {
	options, warnings := table(t, ft.Sample(t, "kaldi-binary/punjabi/words.txt")), 0
	options.Warn = func(string) { warnings++ }
	oracle, _ := io.ReadAll(ft.Sample(t, "kaldi-binary/punjabi/10.txt"))
	var want []string
	for line := range strings.Lines(string(oracle)) {
		want = append(want, strings.Replace(strings.TrimSpace(line), " ", ": ", 1))
	}
	all := ft.All(t, NewReader(iotest.HalfReader(ft.Sample(t, "kaldi-binary/punjabi/lat.1.gz")), "lat.1.gz", options))
	ft.Equal(t, "lattices", len(all), 80) // the first of the four jobs that 10.txt covers
	for i, l := range all {
		ft.Equal(t, "best path", ft.Outcome(l, nil), want[i])
	}
	ft.Equal(t, "warnings that it is unaligned", warnings, 1)
}

func TestTextSamples(t *testing.T) {
	for _, sample := range [][3]string{
		{"lattice.ark.txt", "words.txt", "lat1: the dog is the man's best friend"},
		{"lattice.char.ark.txt", "chars.txt", "lat1: @ t h e @ d o g @ i s @ t h e @ m a n ' s @ b e s t @ f r i e n d"},
		{"theanolm.lat", "theanolm.words.txt", "utterance 123: it didn't elaborate"},
	} {
		stream := ft.Sample(t, "kaldi-text/"+sample[0])
		ft.Equal(t, "detected", Detect(stream.Head()), true)
		ft.Expect(t, NewReader(stream, sample[0], table(t, ft.Sample(t, "kaldi-text/"+sample[1]))), sample[2])
	}
}

func TestScoresAndTimes(t *testing.T) {
	const want = "a@0.03-0.09 = -5.00\na@0.03-0.09 b@0.09-0.12 = -6.50"
	options := abc(t)
	options.FrameShift = 0.03
	for name, archive := range map[string]string{
		"compact":        "u \n0 1 0 0,0,9\n1 2 1 1,20,4_4\n2 3 2 2,10,5\n2 2,0,\n3 0.5,0,\n\n",
		"after int2sym":  "u\n0 1 <eps> 0,0,9\n1 2 a 1,20,4_4\n2 3 b 2,10,5\n2 2,0,\n3 0.5,0,\n\n",
		"out of order":   "u\n7 2000000000 0 0,0,9\n5 0.5,0,\n6 5 2 2,10,5\n6 2,0,\n2000000000 6 1 1,20,4_4\n6 5 3 Infinity,Infinity,\n\n",
		"an arc a frame": "u\n0 1 9 0\n1 4 4 1 1,10\n4 5 0 0\n5 2 4 0 0,10\n2 3 5 2 2,10\n2 2,0\n3 0.5,0\n\n",
	} {
		ft.Equal(t, name+" is detected", Detect([]byte(archive)), true)
		ft.Equal(t, name, ft.Listing(ft.One(t, reader(archive, options)), true), want)
	}
}

// automaton returns a binary entry whose start is state 0.
func automaton(key, arcType string, count int64, body ...any) string {
	data := []byte(key + " " + magic)
	for _, name := range []string{"vector", arcType} {
		data = append(little.AppendUint32(data, uint32(len(name))), name...)
	}
	for _, field := range append([]any{int32(2), int32(0), int64(3), int64(0), count, int64(0)}, body...) {
		data, _ = binary.Append(data, little, field)
	}
	return string(data)
}

var (
	infinite = float32(math.Inf(1))
	notFinal = []float32{infinite, infinite, 0}
)

func oneWord(key string, word, frames, to int32) string {
	return automaton(key, "compactlattice44", 2,
		notFinal, int64(1), word, word, []float32{1, 20}, frames, []int32{7, 7}, to, []float32{0, 0, 0}, int64(0))
}

func TestBinaryTypes(t *testing.T) {
	for _, archive := range []string{
		oneWord("u", 1, 2, 1),
		strings.Replace(oneWord("u", 1, 2, 1), " ", " "+binaryMark, 1),
		automaton("u", "compactlattice84", 2, []float64{math.Inf(1), math.Inf(1)}, int32(0), int64(1),
			[]int32{1, 1}, []float64{1, 20}, []int32{2, 7, 7, 1}, []float64{0, 0}, int32(0), int64(0)),
		automaton("u", "lattice4", 3, notFinal[:2], int64(1), []int32{7, 1}, []float32{1, 5}, int32(1),
			notFinal[:2], int64(1), []int32{7, 0}, []float32{0, 15}, int32(2), []float32{0, 0}, int64(0)),
	} {
		l := ft.One(t, NewReader(iotest.OneByteReader(strings.NewReader(archive)), "x", abc(t)))
		ft.Equal(t, "paths", l.ID+" "+ft.Listing(l, true), "u a@0.00-0.02 = -3.00")
	}
}

func TestEmptyLatticesAreResults(t *testing.T) {
	ft.Expect(t, reader("u \n\nv\n0 1 1 0,0,\n1\n\n", abc(t)), "u:", "v: a")
	ft.Expect(t, reader(automaton("u", "compactlattice44", 0)+oneWord("v", 1, 2, 1), abc(t)), "u:", "v: a")
}

func TestBadBinaryEntryIsPassedOver(t *testing.T) {
	for entry, want := range map[string]string{
		oneWord("u", 9, 2, 1):                                         "the word id 9 is not in the symbol table, which ends at 3…",
		oneWord("u", 1, 2, 5):                                         "the entry is damaged: an arc leads to state 5 of 2",
		oneWord("u", 1, 2e9, 1):                                       "the entry is damaged or past a limit: it claims 2000000000 frames…",
		oneWord("u", 1, 2, 0):                                         "the link from node 0 to node 0 closes a cycle…",
		automaton("u", "compactlattice44", 1<<40):                     "the entry is damaged or past a limit…",
		automaton("u", "compactlattice44", 1, notFinal, int64(1<<40)): "the entry is damaged or past a limit…",
		automaton("u", "standard", 1, float32(0), int64(0)):           `this is a binary FST with "standard" arcs…`,
	} {
		ft.Expect(t, reader(oneWord("t", 1, 2, 1)+entry+oneWord("v", 2, 2, 1), abc(t)), "t: a", "x.ark:2: u: "+want, "v: b")
	}
}

func TestEveryTruncationIsReported(t *testing.T) {
	first, second := oneWord("first", 1, 2, 1), oneWord("second", 2, 2, 1)
	for size := 1; size < len(second); size++ {
		ft.Expect(t, reader(first+second[:size], abc(t)), "first: a", "x.ark:2: …")
	}
}

func TestBadTextEntryIsPassedOver(t *testing.T) {
	const good = "\nv\n0 1 2 0,0,\n1 2 2 0,0,\n2 3 2 0,0,\n3\n\n"
	for entry, want := range map[string]string{
		"u\n0 1 9 0,0,\n1\n":              "x.ark:2: the word id 9 is not in the symbol table…",
		"u\n0 1 1 BadNumber,0,\n1\n":      `x.ark:2: "BadNumber,0," is not a weight…`,
		"u\n0 1 1x 0,0,\n1\n":             `x.ark:2: the label "1x" is not a number…`,
		"u\n0 1\n":                        `x.ark:2: "0 1" is not an arc or a final state…`,
		"u\n0 1 1 0,0,\n":                 "x.ark:1: no path of u reaches a final state…",
		"u\n0 1 1 0,0,1\n1 0 1 0,0,\n1\n": "x.ark:3: the link from node 1 to node 0 closes a cycle…",
	} {
		ft.Expect(t, reader(entry+good, abc(t)), want, "v: b b b")
	}
}

func TestMissingTableIsSaidOnce(t *testing.T) {
	const fix = "the words are numbers; give their symbol table, such as the graph's words.txt, with --words"
	ft.Expect(t, reader(strings.Repeat(oneWord("u", 1, 2, 1), 2), Options{}), "x.ark:1: "+fix)
	ft.Expect(t, reader(strings.Repeat("u\n0 1 1 0,0,\n1\n\n", 2), Options{}), "x.ark:2: "+fix)
	ft.Expect(t, reader("u\n0 1 20 0,0,\n1 2 dollars 0,0,\n2\n\n", Options{}), "u: 20 dollars")
	ft.Expect(t, reader("u\n0 1 long 0,0,"+strings.Repeat("1_", 50_000)+"1\n1\n\n", Options{}), "u: long")
}

func TestOnlyUnalignedLatticesAreWarnedOf(t *testing.T) {
	for archive, want := range map[string]int{
		"u\n0 1 1 0,0,1_1\n1 2 0 0,0,\n2\n\n": 0, "u\n0 1 1 0,0,\n1\n\n": 0,
		"u\n0 1 1 0,0,1_1\n1 2 2 0,0,\n2\n\n": 1, "u\n0 1 1 0,0,1\n1 0,0,1_1\n\n": 1,
	} {
		options, got := abc(t), 0
		options.Warn = func(string) { got++ }
		ft.All(t, reader(archive+archive, options))
		ft.Equal(t, archive, got, want)
	}
}

func TestScript(t *testing.T) {
	t.Chdir(t.TempDir())
	first, text := oneWord("one", 1, 2, 1), "three \n0 1 3 0,0,\n1\n\nfour \n\n"
	for name, content := range map[string]string{
		"b.ark": first + oneWord("two", 2, 2, 1), "t.ark": text, "whole.lat": first[len("one "):],
	} {
		if err := os.WriteFile(name, []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	script := fmt.Sprintf("two b.ark:%d\nrenamed b.ark:4\nthree t.ark:6\nfour t.ark:%d\nwhole whole.lat\n", len(first)+4, len(text)-2) +
		"k b.ark:30\nk b.ark:9999\nk gone.ark:4\nk gunzip -c lat.gz |\nlone.lat\n"
	ft.Equal(t, "detected", DetectScript([]byte(script)), true)
	ft.Expect(t, NewScriptReader(bytes.NewBufferString(script), "x.scp", abc(t)),
		"two: b", "renamed: a", "three: c", "four:", "whole: a",
		"x.scp:6: no Kaldi lattice begins at b.ark:30…", "x.scp:7: no Kaldi lattice begins…", "x.scp:8: gone.ark: no such file or directory",
		"x.scp:9: commands are not run…", "x.scp:10: the line is not a key and a file…")
}
