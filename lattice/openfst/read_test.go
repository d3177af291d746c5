package openfst

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/lattice/symtab"
)

func reader(text string) *Reader {
	words, _ := symtab.Read(strings.NewReader("<eps> 0\na 1\nb 2\n"), "words.txt")
	return NewReader(strings.NewReader(text), "x.fst.txt", words)
}

func TestLayouts(t *testing.T) {
	const weighted, unweighted = "a = -3.00\na b = -1.50", "a = 0.00\na b = 0.00"
	for text, want := range map[string]string{
		"0 1 a 1\n1 2 b 0.5\n1 2\n2\n":                       weighted,
		"5\t1\t1\t1\n1\t2\t2\t0.5\n1\t2\n2\t3\t0\n3\n":       weighted,
		"0 1 ah a 1\n\n1 2 <eps> b 0.5\n1 2\n2 3 x <eps>\n3": weighted,
		"0 1 70 1 1\n1 2 71 2 0.5\n1 2\n2\n":                 weighted,
		"0 1 a 1\n1 2 b 2\n1 2\n2 -1.5\n":                    weighted,
		"0 1 1 1\n1 2 2 2\n1\n2\n":                           unweighted,
		"0 1 70 1\n1 2 71 2\n1\n2\n":                         unweighted,
		"0 1 a\n1 2 b\n0 2 b Infinity\n1\n2\n":               unweighted,
	} {
		ft.Equal(t, text+" is detected", Detect([]byte(text)), true)
		ft.Equal(t, text, ft.Listing(ft.One(t, reader(text)), true), want)
	}
}

func TestBadAutomatonIsPlacedAndPassedOver(t *testing.T) {
	for text, want := range map[string]string{
		"0 1 a a 1\n1 0 b b 1\n1\n":        "x.fst.txt:3: the link from node 1 to node 0 closes a cycle…",
		"0 1 7 7 1\n1\n":                   "x.fst.txt:2: the word id 7 is not in the symbol table…",
		"0 1 a a much\n1\n":                `x.fst.txt:2: the cost "much" is not a number`,
		"0 1 a a 1\n1 2 a a 1\n2 3 b\n3\n": `x.fst.txt:4: "2 3 b" is not a final state, or an arc like the others`,
		"0 1 a a 1\n":                      "x.fst.txt:2: no path of u reaches a final state…",
	} {
		ft.Expect(t, reader("u\n"+text+"\nv \n0 1 b b 0\n1\n\n"), want, "v: b")
	}
	ft.Expect(t, NewReader(strings.NewReader("0 1 1 1\n1\n"), "x", nil), "x:1: the words are numbers…")
}

func TestOpenFstCompilesWhatIsWrittenAndPrintsWhatIsRead(t *testing.T) {
	l, w := ft.One(t, reader("0 1 a 1\n1 2 b 0.5\n0 2 <eps> 7\n1 2\n2\n")), NewWriter(nil)
	var text, words strings.Builder
	ft.Equal(t, "error", w.Write(&text, l, ft.Scales(l)), nil)
	ft.Equal(t, "error", w.Words().Write(&words), nil)
	dir := t.TempDir()
	ft.Equal(t, "error", os.WriteFile(filepath.Join(dir, "text"), []byte(text.String()), 0o666), nil)
	ft.Equal(t, "error", os.WriteFile(filepath.Join(dir, "words"), []byte(words.String()), 0o666), nil)
	testenv.Run(t, "libfst-tools", dir, "fstcompile", "--isymbols=words", "--osymbols=words", "text", "fst")
	for _, flags := range []string{"", "--acceptor", "--acceptor --isymbols=words", "--isymbols=words --osymbols=words"} {
		printed := testenv.Run(t, "libfst-tools", dir, strings.Fields("fstprint "+flags+" fst")...)
		ft.Equal(t, flags, ft.Listing(ft.One(t, NewReader(strings.NewReader(printed), "x", w.Words())), false), ft.Listing(l, false))
	}
}
