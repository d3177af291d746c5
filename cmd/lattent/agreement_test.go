package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// agreement runs lattent, and counts its lines and those that are also in a file from another tool.
func agreement(t *testing.T, theirs string, args ...string) (same, all int) {
	t.Helper()
	data, err := os.ReadFile(theirs)
	if err != nil {
		t.Fatal(err)
	}
	var expected [][]string
	for line := range strings.Lines(string(data)) {
		expected = append(expected, strings.Fields(line))
	}
	for line := range strings.Lines(testenv.Run(t, "", "", append([]string{"lattent"}, args...)...)) {
		words := strings.Fields(line)
		all++
		if slices.ContainsFunc(expected, func(other []string) bool { return slices.Equal(words, other) }) {
			same++
		}
	}
	return same, all
}

func TestRescoreAgreesWithSRILM(t *testing.T) {
	t.Parallel()
	lattices, theirs := testenv.Shared(t, "data/news/dev.lattices.tar.zst"), testenv.Shared(t, "data/news/dev.best.txt")
	dir := t.TempDir()
	testenv.Run(t, "", dir, "lattent", "lm", "compile", testenv.Shared(t, "data/recogniser/en-us.arpa.zst"), "-o", "en-us.lm")
	if same, all := agreement(t, theirs, "rescore", "--lm", dir+"/en-us.lm", "--beam", "inf", lattices); same != 600 || all != 600 {
		t.Errorf("exact search matches %d of %d best paths, not all 600", same, all)
	}
	if same, all := agreement(t, theirs, "rescore", "--lm", dir+"/en-us.lm", lattices); same < 597 || all != 600 {
		t.Errorf("the default beam matches %d of %d best paths, not 99.5%% of 600", same, all)
	}
}

func TestBestAgreesWithKaldi(t *testing.T) {
	dir := testenv.Shared(t, "formats/kaldi-binary/punjabi")
	if same, all := agreement(t, dir+"/10.txt", "lattice", "best", "--words", dir+"/words.txt", dir+"/lat.1.gz"); same != 80 || all != 80 {
		t.Errorf("%d of %d best paths match, not all 80", same, all)
	}
}
