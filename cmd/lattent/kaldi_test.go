package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

func TestKaldiExperimentInAnotherLanguage(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(unpackShared(t, "data/kaldi/indonesian.tar.zst"), "indonesian")
	run := func(command string) string {
		return testenv.Run(t, "lattent", dir, strings.Fields("lattent "+command+" --words data/lang/words.txt")...)
	}
	const swap = "rescore --old-lm data/local/tmp/lm.arpa --lm trigram.arpa exp/mono/decode"
	if run(swap) != run(swap+" --beam inf") {
		t.Error("the default beam loses paths when an old LM is taken out")
	}
	best, decoded := strings.Split(run("lattice best --format trn exp/tri1/decode"), "\n"), strings.Split(run("decode --format trn exp/tri1/decode"), "\n")
	if len(best) != 218 || len(decoded) != len(best) {
		t.Fatalf("%d and %d lines", len(best), len(decoded))
	}
	for i := range best {
		isPartlyEnglish := strings.Contains(strings.ToUpper(best[i]), " THE ")
		if !isPartlyEnglish && !strings.EqualFold(best[i], decoded[i]) {
			t.Errorf("the English model turns %q into %q", best[i], decoded[i])
		}
	}
}
