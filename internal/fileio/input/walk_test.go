package input

import (
	"archive/tar"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// archived packs members given as name and content in turn. A name that ends in @ is a link.
func archived(t testing.TB, members ...string) string {
	t.Helper()
	var packed bytes.Buffer
	w := tar.NewWriter(&packed)
	for member := range slices.Chunk(members, 2) {
		header := &tar.Header{Name: member[0], Size: int64(len(member[1]))}
		if name, isLink := strings.CutSuffix(member[0], "@"); isLink {
			header = &tar.Header{Name: name, Typeflag: tar.TypeSymlink, Linkname: "elsewhere"}
		}
		if err := w.WriteHeader(header); err != nil {
			t.Fatal(err)
		}
		w.Write([]byte(member[1]))
	}
	w.Close()
	return packed.String()
}

// walked lists "name=content" for each file, and each error.
func walked(root string) []string {
	var seen []string
	for s, err := range Walk(root) {
		var content []byte
		if err == nil {
			content, err = io.ReadAll(s)
		}
		if err != nil {
			seen = append(seen, filepath.ToSlash(err.Error()))
		} else {
			seen = append(seen, filepath.ToSlash(s.Name)+"="+string(content))
		}
	}
	return seen
}

func checkWalk(t *testing.T, root string, want ...string) {
	t.Helper()
	if got := walked(root); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestFoldersAndArchives(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in/b/deep.gz", gzipped("2"))
	write(t, "in/a", "1")
	write(t, "in/.hidden/file", "no")
	write(t, "in/c.tzst", zstdPacked(archived(t,
		"./z", "3", "sub/", "", "sub/._z", "no", "./.git/config", "no", "link@", "", "inner.tgz", gzipped(archived(t, "y", gzipped("4"))))))
	write(t, "in/d", "PK\x03\x04")
	write(t, "in/e", "")
	want := []string{
		"in/a=1", "in/b/deep.gz=2", "in/c.tzst/z=3",
		"in/c.tzst/link: a link in an archive is not followed; pack it with tar -h --hard-dereference",
		"in/c.tzst/inner.tgz/y=4", "in/d: zip archives are not read; unzip it first", "in/e=",
	}
	checkWalk(t, "in", want...)
	for stop := range want {
		seen := 0
		for s, err := range Walk("in") { // the runtime panics if a walk goes on after a break
			if (s == nil) == (err == nil) {
				t.Errorf("got %v with the error %v", s, err)
			}
			seen++
			if seen > stop {
				break
			}
		}
	}
}

func TestALinkBackIsNotFollowed(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "in/sub/a", "1")
	if err := os.Symlink("..", "in/sub/back"); err != nil {
		t.Skip(err)
	}
	checkWalk(t, "in", "in/sub/a=1")
}

func TestNothingToRead(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "hidden/.a", "")
	checkWalk(t, "hidden", "hidden: there are no files in it")
	write(t, "hollow/sub/.a", "")
	checkWalk(t, "hollow", "hollow: there are no files in it")
	write(t, "folders.tar", archived(t, "sub/", ""))
	checkWalk(t, "folders.tar", "folders.tar: there are no files in it")
	if got := walked("absent"); len(got) != 1 || strings.Count(got[0], "absent") != 1 {
		t.Errorf("got %q", got)
	}
}

func TestStandardInput(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f")
	write(t, path, gzipped(archived(t, "a", "1")))
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = file
	checkWalk(t, "-", "stdin/a=1")
}

func TestAnArchiveThatIsCutShortFails(t *testing.T) {
	t.Chdir(t.TempDir())
	whole := archived(t, "a", "1", "b", strings.Repeat("2", 700))
	for size := 512; size <= len(whole)-1024; size += 64 { // up to its closing blocks
		write(t, "f.tar", whole[:size])
		if got := walked("f.tar"); !strings.Contains(got[len(got)-1], "cut short") {
			t.Errorf("cut to %d bytes: got %.40q", size, got)
		}
	}
	damaged := []byte(gzipped(whole))
	damaged[len(damaged)-6]++
	write(t, "f.tgz", string(damaged))
	if got := walked("f.tgz"); !strings.Contains(got[len(got)-1], "checksum") {
		t.Errorf("got %.60q", got)
	}
}

func TestArchivesNestedTooDeep(t *testing.T) {
	t.Chdir(t.TempDir())
	content := "1"
	for range maxNesting + 1 {
		content = archived(t, "a", content)
	}
	write(t, "f", content)
	checkWalk(t, "f", "f/a/a/a/a: archives are nested past the limit of 4")
}

func TestStem(t *testing.T) {
	for name, want := range map[string]string{
		"dir/utt.slf": "utt", `C:\dir\utt.LAT.GZ`: "utt", "a.tar/b/call.2021.slf.gz": "call.2021", "utt.001": "utt.001",
		"dev.conllu.zst": "dev", "mr.smith": "mr.smith", "a.b.wav": "a.b", ".slf": ".slf", "utt": "utt", "utt.": "utt.",
		"ref.trn.gz": "ref",
	} {
		if got := Stem(name); got != want {
			t.Errorf("Stem(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestStemIsComposedUTF8(t *testing.T) {
	for name, want := range map[string]string{"a/cafe\u0301.slf": "café", "caf\xe9.slf": "café", "a\x81.slf": "a\ufffd"} {
		if got := Stem(name); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}
