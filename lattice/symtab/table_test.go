package symtab

import (
	"fmt"
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

func TestReadAddAndWrite(t *testing.T) {
	table, err := Read(strings.NewReader("<eps>  0\nfar\t2000000000\n\nb 2\n20 1\n"), "words.txt")
	if err != nil {
		t.Fatal(err)
	}
	for id, want := range map[int32]string{0: "", 1: "20", 2: "b", 2000000000: "far"} {
		word, err := table.Word(id)
		ft.Equal(t, "word", fmt.Sprint(word, err), fmt.Sprint(want, nil))
	}
	_, err = table.Word(3)
	ft.Match(t, []string{fmt.Sprint(err)}, "the word id 3 is not in the symbol table…")

	var grown Table
	ft.Equal(t, "ids", [3]int32{grown.Add("b"), grown.Add("a"), grown.Add("b")}, [3]int32{1, 2, 1})
	var text strings.Builder
	ft.Equal(t, "error", grown.Write(&text), nil)
	ft.Equal(t, "text", text.String(), "<eps> 0\nb 1\na 2\n")
}

func TestBadTables(t *testing.T) {
	for text, want := range map[string]string{
		"":            "w:1: the symbol table is empty",
		"a 1\n2 b\n":  `w:2: "2 b" is not a word and its id…`,
		"a 1\nb 1\n":  `w:2: the id 1 already belongs to "a"`,
		"caf\xe9 1\n": `w:1: "caf\xe9" is not UTF-8…`,
	} {
		_, err := Read(strings.NewReader(text), "w")
		ft.Match(t, []string{fmt.Sprint(err)}, want)
	}
}
