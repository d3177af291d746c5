package align

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

func letters(edits []Edit) string {
	var text []byte
	for _, edit := range edits {
		text = append(text, "CSDI"[edit])
	}
	return string(text)
}

func TestWords(t *testing.T) {
	for _, c := range []struct{ reference, hypothesis, want string }{
		{"", "", ""},
		{"a b", "", "DD"},
		{"", "a b", "II"},
		{"a b c", "a x c", "CSC"},
		{"a b", "b a", "DCI"},
		{"a", "a a", "IC"},
		{"a b c x y", "x y p q r", "DDDCCIII"}, // six errors, where Levenshtein makes five
	} {
		if got := letters(Words(strings.Fields(c.reference), strings.Fields(c.hypothesis))); got != c.want {
			t.Errorf("%q against %q: got %s, want %s", c.hypothesis, c.reference, got, c.want)
		}
	}
}

func randomWords(random *rand.Rand, length, vocabulary int) []string {
	words := make([]string, length)
	for i := range words {
		words[i] = "w" + strconv.Itoa(random.IntN(vocabulary))
	}
	return words
}

// misheard replaces runs of up to longest words by others.
func misheard(random *rand.Rand, words []string, runs, longest, vocabulary int) []string {
	words = slices.Clone(words)
	for range runs {
		start := random.IntN(len(words) + 1)
		end := min(start+random.IntN(longest+1), len(words))
		words = slices.Replace(words, start, end, randomWords(random, random.IntN(longest+1), vocabulary)...)
	}
	return words
}

func plain(words []string) Text {
	text := make(Text, len(words))
	for i, word := range words {
		text[i].Word = word
	}
	return text
}

func randomText(random *rand.Rand, length, depth int) Text {
	text := plain(randomWords(random, length, 4))
	for i := range text {
		switch draw := random.IntN(8); {
		case draw == 0:
			text[i].Optional = true
		case draw == 1 && depth > 0:
			text[i] = Item{}
			for range 2 + random.IntN(2) {
				text[i].Alternatives = append(text[i].Alternatives, randomText(random, random.IntN(3), depth-1))
			}
		}
	}
	return text
}

func notation(text Text) string {
	var fields []string
	for _, item := range text {
		var wordings []string
		for _, alternative := range item.Alternatives {
			wordings = append(wordings, notation(alternative))
			if len(alternative) == 0 {
				wordings[len(wordings)-1] = "@"
			}
		}
		switch {
		case wordings != nil:
			fields = append(fields, "{ "+strings.Join(wordings, " / ")+" }")
		case item.Optional:
			fields = append(fields, "("+item.Word+")")
		default:
			fields = append(fields, item.Word)
		}
	}
	return strings.Join(fields, " ")
}

// checkAgainstSclite compares every edit of every pair of reference and hypothesis.
func checkAgainstSclite(t *testing.T, pairs [][2]Text) {
	t.Helper()
	dir := t.TempDir()
	for side, name := range []string{"ref", "hyp"} {
		var trn strings.Builder
		for i, pair := range pairs {
			fmt.Fprintf(&trn, "%s (a_%d)\n", notation(pair[side]), i)
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(trn.String()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	out := testenv.Run(t, "sctk", dir, strings.Fields("sctk sclite -r ref -h hyp -i spu_id -D -f 0 -o sgml stdout")...)
	paths := regexp.MustCompile(`<PATH id="\(a_(\d+)\)".*\n(.*)\n`).FindAllStringSubmatch(out, -1)
	if len(paths) != len(pairs) {
		t.Fatalf("sclite aligned %d of %d pairs", len(paths), len(pairs))
	}
	for _, path := range paths {
		var want []byte
		for column := range strings.SplitSeq(path[2], ":") {
			if strings.Contains(column, ",") {
				want = append(want, column[0])
			}
		}
		i, _ := strconv.Atoi(path[1])
		edits, err := Texts(pairs[i][0], pairs[i][1])
		if got := letters(edits); got != string(want) || err != nil {
			t.Fatalf("%s\n%s\ngot  %s, %v\nwant %s", notation(pairs[i][0]), notation(pairs[i][1]), got, err, want)
		}
	}
}

func TestWordsEqualSclite(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var pairs [][2]Text
	for range 2000 { // a small vocabulary makes ties
		vocabulary := 2 + random.IntN(8)
		pairs = append(pairs, [2]Text{
			plain(randomWords(random, random.IntN(60), vocabulary)), plain(randomWords(random, random.IntN(60), vocabulary)),
		})
	}
	for range 60 { // long runs of errors leave the first band
		vocabulary := 2 + random.IntN(200)
		words := randomWords(random, random.IntN(600), vocabulary)
		pairs = append(pairs, [2]Text{plain(words), plain(misheard(random, words, 8, 1+random.IntN(150), vocabulary))})
	}
	checkAgainstSclite(t, pairs)
}

func TestTextsEqualSclite(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var pairs [][2]Text
	for range 1500 {
		reference := randomText(random, random.IntN(25), 2)
		pairs = append(pairs,
			[2]Text{reference, plain(randomWords(random, random.IntN(25), 4))},
			[2]Text{reference, randomText(random, random.IntN(25), 1)})
	}
	checkAgainstSclite(t, pairs)
}

func TestAnHourOfSpeechNeedsLittleMemory(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	reference := randomWords(random, 16_000, 3000)
	hypothesis := misheard(random, reference, 2000, 3, 3000)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	tally := Count(Words(reference, hypothesis))
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 16<<20 {
		t.Errorf("allocated %d bytes", used)
	}
	heard := tally.Correct + tally.Substitutions + tally.Insertions
	if tally.Length() != len(reference) || heard != len(hypothesis) || tally.Errors() > 3*2000 {
		t.Errorf("%+v for %d and %d words", tally, len(reference), len(hypothesis))
	}
}

func TestShortSentencesAllocateOnlyTheResult(t *testing.T) {
	reference, hypothesis := strings.Fields("kofi annan met tony blair"), strings.Fields("coffee and on met tony bear")
	if allocations := testing.AllocsPerRun(10, func() { Words(reference, hypothesis) }); allocations > 1 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestTextsPastTheLimitsAreRefused(t *testing.T) {
	withChoice := append(make(Text, maxWordsInChoices), Item{Word: "uh", Optional: true})
	for _, text := range []Text{make(Text, maxWords+1), withChoice} {
		if _, err := Texts(text, text); err == nil || !strings.Contains(err.Error(), "past the limit") {
			t.Errorf("%d words: got %v", len(text), err)
		}
	}
}
