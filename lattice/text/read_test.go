package text

import (
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

func TestLines(t *testing.T) {
	read := func(text string) *Reader { return NewReader(strings.NewReader(text), "dir/x.txt") }
	ft.Expect(t, read("\n Hello,\tWorld. \n\n"), "x: Hello, World.")
	ft.Expect(t, read("a b\n\ncaf\xe9\nc"), "x-1: a b", `dir/x.txt:3: "caf\xe9" is not UTF-8…`, "x-3: c")
}

func TestCorpusGivesIDsAndWords(t *testing.T) {
	const corpus = "# id = first\nkofi\tB-PER\nannan\tI-PER\n\nwrong\tlabel\n\nhe\tO\nleft\tO\n"
	ft.Equal(t, "detected", DetectCorpus([]byte(corpus)), true)
	ft.Expect(t, NewCorpusReader(strings.NewReader(corpus), "x.conll"), "first: kofi annan", "x.conll:5: the label…", "x-3: he left")
}

func TestSentenceIsATranscriptWithoutTimes(t *testing.T) {
	for _, words := range [][]string{nil, {"a", "a", "b"}} {
		l, err := Sentence("id", words)
		if err != nil || !l.Transcript || l.Times != nil {
			t.Fatalf("%+v, %v", l, err)
		}
		ft.Equal(t, "words", ft.Words(l), strings.Join(words, " "))
	}
}

func TestWrittenWordsAreNotNoise(t *testing.T) {
	ft.Expect(t, NewReader(strings.NewReader("sil [Paris] [noise] <SIL>"), "x"), "x: sil [Paris]")
}
