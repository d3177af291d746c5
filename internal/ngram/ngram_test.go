package ngram

import (
	"bytes"
	"compress/gzip"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

func binaries(t testing.TB) []string {
	paths, _ := filepath.Glob("testdata/*.bin")
	if len(paths) == 0 {
		t.Fatal("there are no samples")
	}
	return paths
}

func contents(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func open(t *testing.T, path string) Model {
	t.Helper()
	m, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { m.Close() })
	return m
}

// wordScores leaves out the share of an unknown word, as KenLM does.
func wordScores(m Model, sentence []string) (scores []float32) {
	scorer := m.NewScorer()
	state := scorer.Start()
	for _, word := range append(sentence, "</s>") {
		reading, _ := m.Lookup(word)
		var score float32
		score, state = scorer.Step(state, reading.Label)
		scores = append(scores, score)
	}
	return scores
}

func near(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }

func TestScoresAreKenLMs(t *testing.T) {
	sentences := strings.Split(strings.TrimSpace(string(contents(t, "testdata/sentences.txt"))), "\n")
	for _, path := range append(binaries(t), "testdata/pruned.arpa") {
		stem := strings.TrimSuffix(path, filepath.Ext(path))
		if _, err := os.Stat(stem + ".scores"); err != nil {
			stem, _, _ = strings.Cut(stem, "-")
		}
		m, lines := open(t, path), strings.Split(string(contents(t, stem+".scores")), "\n")
		for i, sentence := range sentences {
			var want []float32
			for field := range strings.FieldsSeq(lines[i]) {
				score, _ := strconv.ParseFloat(field, 32)
				want = append(want, float32(score*math.Ln10))
			}
			if got := wordScores(m, strings.Fields(sentence)); !slices.EqualFunc(got, want, near) {
				t.Errorf("%s scores %q as %v, and KenLM as %v", path, sentence, got, want)
			}
		}
	}
}

func TestBinaryBehavesAsItsARPAFile(t *testing.T) {
	for _, name := range []string{"pruned-probing", "pruned-rest", "pruned-trie", "pruned-compressed", "closed-probing"} {
		source, _, _ := strings.Cut(name, "-")
		built, text := open(t, "testdata/"+name+".bin"), open(t, "testdata/"+source+".arpa")
		words := built.Words()
		if built.Order() != text.Order() || !slices.Equal(words[:FirstWord], text.Words()[:FirstWord]) ||
			!slices.Equal(slices.Sorted(slices.Values(words)), slices.Sorted(slices.Values(text.Words()))) {
			t.Fatalf("%s has order %d and the words %q", name, built.Order(), words)
		}
		for label, word := range words {
			if reading, _ := built.Lookup(word); reading.Label != fst.Label(label) {
				t.Errorf("%s gives %s the label %d, and lists it at %d", name, word, reading.Label, label)
			}
		}
		choices := append([]string{"Ferry", "zoe\u0308", "walrus"}, words[FirstWord:]...)
		rapid.Check(t, func(t *rapid.T) {
			a, b := built.NewScorer(), text.NewScorer()
			stateA, stateB := NoHistory, NoHistory
			for _, word := range rapid.SliceOf(rapid.SampledFrom(choices)).Draw(t, "words") {
				readingA, matchA := built.Lookup(word)
				readingB, matchB := text.Lookup(word)
				var scoreA, scoreB float32
				scoreA, stateA = a.Step(stateA, readingA.Label)
				scoreB, stateB = b.Step(stateB, readingB.Label)
				if matchA != matchB || !near(scoreA+readingA.Score, scoreB+readingB.Score) || !near(built.Unigram(readingA), text.Unigram(readingB)) {
					t.Fatalf("%s gives %s %v %v, and its source %v %v", name, word, scoreA, readingA, scoreB, readingB)
				}
			}
		})
	}
}

func TestOldWordsLeaveTheState(t *testing.T) {
	for _, path := range binaries(t) {
		m := open(t, path)
		scorer := m.NewScorer()
		after := func(sentence string) fst.State {
			state := scorer.Start()
			for word := range strings.FieldsSeq(sentence) {
				reading, _ := m.Lookup(word)
				_, state = scorer.Step(state, reading.Label)
			}
			return state
		}
		if after("the pilot waited for the") != after("a gull waited for the") || after("the pilot") == after("a gull") {
			t.Errorf("the states of %s do not follow its histories", path)
		}
	}
}

func TestFileWithoutWordsStillFindsThem(t *testing.T) {
	m := open(t, "testdata/pruned-hashes.bin")
	if _, match := m.Lookup("ferry"); match != lm.Exact || m.Words() != nil {
		t.Errorf("the match is %v, and the words are %q", match, m.Words())
	}
}

func TestCompressedBinaryIsRead(t *testing.T) {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	writer.Write(contents(t, "testdata/pruned-both.bin"))
	writer.Close()
	m, err := Read(&packed, "packed")
	if err != nil {
		t.Fatal(err)
	}
	sentence := strings.Fields("the pilot saw the quay")
	if got, want := wordScores(m, sentence), wordScores(open(t, "testdata/pruned-both.bin"), sentence); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestDamageIsRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct {
		file, junk string
		at         int // from the end if negative
		cause      string
	}{
		{"probing", "incomplete\n", 34, "did not finish"},
		{"probing", "4", 49, `version "4"`},
		{"probing", "\x3f\x80\x00\x00", 60, "big-endian"},
		{"probing", "\x01", 88, "order is 1"},
		{"probing", "\x00\x00\xc0\x7f", 92, "NaN buckets"},
		{"probing", "\x06", 96, "structure 6"},
		{"trie", "\x07", 104, "version 7"},
		{"trie", "\xff\xff\xff", 120, "cannot hold"},
		{"trie", "\x5d", 116, "header says"},
		{"probing", "\x60", 116, "damaged"},
		{"trie", "\xff\xff\xff\xff\xff\xff\xff\xff", 160, "out of order"},
		{"quantised", "\x02\x1a", 440, "26 and 4 bits"},
		{"trie", "\x00\x00\xc0\x7f", 456, "probability NaN"},
		{"trie", "#", -2, "not among the hashes"},
		{"probing", "\x00\x00\x00\x00", -4, "should with 36"},
	} {
		data := contents(t, "testdata/pruned-"+c.file+".bin")
		copy(data[(c.at+len(data))%len(data):], c.junk)
		_, err := Read(bytes.NewReader(data), "sample")
		if err == nil || !strings.HasPrefix(err.Error(), "sample: ") || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q at %d of %s gives %v, want %q", c.junk, c.at, c.file, err, c.cause)
		}
	}
}

func TestFileCutAnywhereIsRefused(t *testing.T) {
	for _, path := range binaries(t) {
		data := contents(t, path)
		for size := len(data) - 1; size > 40; size -= 1 + (len(data)-size)/20 {
			_, err := Read(bytes.NewReader(data[:size]), path)
			if err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Fatalf("%d bytes of %s give %v", size, path, err)
			}
		}
	}
}

// FuzzBinary damages a file. With no checksum it may still open, and must then answer every query with a number.
func FuzzBinary(f *testing.F) {
	var files [][]byte
	for i, path := range binaries(f) {
		files = append(files, contents(f, path))
		for at := uint16(88); at < 4000; at += at / 4 {
			f.Add(uint8(i), at, []byte{0xff, 0xff, 0xff, 0x7f})
		}
	}
	sentences := strings.Fields(string(contents(f, "testdata/sentences.txt")))
	f.Fuzz(func(t *testing.T, which uint8, at uint16, junk []byte) {
		data := slices.Clone(files[int(which)%len(files)])
		copy(data[int(at)%len(data):], junk)
		m, err := Read(bytes.NewReader(data), "sample")
		if err != nil {
			return
		}
		for _, score := range wordScores(m, append(m.Words(), sentences...)) {
			if math.IsNaN(float64(score)) || math.IsInf(float64(score), 0) {
				t.Fatalf("a word scores %v", score)
			}
		}
	})
}
