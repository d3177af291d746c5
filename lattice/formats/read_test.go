package formats

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	ft "github.com/lattent/lattent/internal/testkit/formattest"
)

const smallSLF = "VERSION=1.0\nN=3 L=2\nI=0 t=0\nI=1 t=0.5\nI=2 t=1\nJ=0 S=0 E=1 W=um a=-1\nJ=1 S=1 E=2 W=café a=-1\n"

func outcomes(lattices Sequence) []string {
	var all []string
	for l, err := range lattices {
		all = append(all, ft.Outcome(l, err))
	}
	return all
}

func readText(text, name string) []string {
	return outcomes(Read(strings.NewReader(text), name, Options{}))
}

func TestWrappingsChangeNothing(t *testing.T) {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(smallSLF)
		return text
	}
	for _, content := range []string{
		smallSLF, strings.TrimSpace(smallSLF), "\ufeff" + smallSLF,
		strings.ReplaceAll(smallSLF, "\n", "\r\n"), strings.ReplaceAll(smallSLF, "\n", "\r"),
		utf16(unicode.LittleEndian, unicode.UseBOM), utf16(unicode.BigEndian, unicode.UseBOM), utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		ft.Gzip(smallSLF), ft.Zstandard(smallSLF), ft.Zstandard(ft.Gzip("\ufeff" + smallSLF)), ft.Gzip(smallSLF[:30]) + ft.Gzip(smallSLF[30:]),
	} {
		ft.Match(t, readText(content, "x.dat"), "x: um café")
	}
}

func TestWalkKeepsOrderAndGoesOnAfterAFault(t *testing.T) {
	ft.InFolder(t, map[string]string{
		"in/a.slf.gz": ft.Gzip(smallSLF), "in/.hidden": "\x00", "in/b.slf": "", "in/c/d.ctm": "r 1 0 1 word\n",
		"in/e.tar.zst": ft.Zstandard(ft.Tar(t, "z.slf", smallSLF, "bad.slf", "N=2 L=1\nJ=0 S=0 E=7\n", "y.txt.gz", ft.Gzip("plain words"))),
	})
	paths := []string{"in", "missing"}
	want := []string{"a: um café", "in/b.slf:1: the file is empty", "r: word", "z: um café",
		"in/e.tar.zst/bad.slf:2: the link names…", "y: plain words", "missing: no such file or directory"}
	ft.Match(t, outcomes(Walk(paths, Options{})), want...)

	var shares []Sequence
	for share := range Shares(paths, Options{}) {
		shares = append(shares, share)
	}
	var late []string
	for _, share := range shares {
		late = append(late, outcomes(share)...)
	}
	ft.Match(t, late, want...)
}

func TestFillers(t *testing.T) {
	ft.Match(t, outcomes(Read(strings.NewReader(smallSLF), "x", Options{Fillers: []string{"um"}})), "x: café")
}

func TestWhatIsNoLatticeIsNotReadAsText(t *testing.T) {
	packed := ft.Gzip(smallSLF)
	for content, want := range map[string]string{
		" \n":                               "x:1: the file is empty",
		"RIFF\x24\x08\x00\x00WAVEfmt ":      "x:1: this is binary data…",
		"\\data\\\nngram 1=1\n\\1-grams:\n": "x:1: this is an ARPA language model…",
		"PK\x03\x04":                        "x: zip archives are not read…",
		packed[:len(packed)-4]:              "x:8: the compressed data or archive is cut short",
	} {
		ft.Match(t, readText(content, "x"), want)
	}
	ft.Match(t, readText("VERS", "x.slf"), "x.slf:1: the name suggests a lattice…")
}
