package score

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/metrics"
)

func checkQuality(t *testing.T, got metrics.Quality, want map[string]float64) {
	t.Helper()
	if math.Abs(got.NCE-want["nce"]) > 0.000501 || math.Abs(got.AUC-want["auc"]) > 0.000501 ||
		math.Abs(got.ErrorsCaught-want["errors_caught"]) > 0.0501 {
		t.Errorf("got %+v, want %v", got, want)
	}
}

// With three words to choose from, most alignments have ties.
func TestTiesFallAsInTheIndependentScorer(t *testing.T) {
	script, random := testenv.Shared(t, "tools/score.py"), rand.New(rand.NewPCG(4, 4))
	var reference, hypotheses bytes.Buffer
	for i := range 60 {
		fmt.Fprintf(&reference, "# id = u%d\n", i)
		var words []object
		for range 1 + random.IntN(7) {
			fmt.Fprintf(&reference, "%c\tO\n", 'a'+random.IntN(3))
		}
		for range random.IntN(7) {
			words = append(words, object{"word": string(rune('a' + random.IntN(3))), "confidence": random.Float64()})
		}
		reference.WriteString("\n")
		if err := json.NewEncoder(&hypotheses).Encode(object{"id": fmt.Sprint("u", i), "words": words}); err != nil {
			t.Fatal(err)
		}
	}
	inFolder(t, "ref", reference.String(), "hyp", hypotheses.String())
	var want map[string]float64
	if err := json.Unmarshal([]byte(testenv.Run(t, "python3", ".", "python3", script, "ref", "hyp", "--json")), &want); err != nil {
		t.Fatal(err)
	}
	checkQuality(t, mustScore(t, "ref", Options{}).confidence[wordUnit].Total, want)
}

func TestConfidenceOfEveryUnitAndFormat(t *testing.T) {
	const lines = `{"id":"a","confidence":0.8,"words":[{"word":"kofi","confidence":1.0001},{"word":"annan"},{"word":"spoke"}],
"entities":[{"type":"PER","text":"kofi annan","confidence":0.9}]}|{"id":"b-1","words":[{"word":"in"}]}|
{"id":"b-2","words":[{"word":"*reject*","confidence":0.2}],"entities":[{"type":"LOC","text":"*reject*","confidence":0.1}]}`
	const ctm = "a 1 0 1 kofi 0.9\na 1 1 1 um 0.8\na 1 2 1 annan NA\na 1 3 1 spook 0.1\n"
	for _, c := range []struct{ reference, hypotheses, want string }{
		{labelled, strings.NewReplacer("\n", "", "|", "\n").Replace(lines), "[1 1] [1 1] [1 0]"},
		{"a 1 x 0.0 9.0 (uh) kofi { er / um / @ } annan spoke\n", ctm, "[2 1]"},
		{labelled, strings.ReplaceAll(ctm, "0.8", "-35"), ""},
	} {
		inFolder(t, "ref", c.reference, "hyp", c.hypotheses)
		r := mustScore(t, "ref", Options{Baseline: "hyp"})
		var got []string
		for _, b := range r.confidence {
			if b != nil {
				got = append(got, fmt.Sprint([]int{b.Total.Right, b.Total.Wrong}))
			}
		}
		var out bytes.Buffer
		if err := r.WriteJSON(&out); err != nil || r.WriteText(&out) != nil || strings.Contains(out.String(), "NaN") {
			t.Errorf("%v in\n%s", err, &out)
		}
		warned := strings.Contains(fmt.Sprint(r.Warnings), "not a probability")
		if strings.Join(got, " ") != c.want || warned != (c.want == "") {
			t.Errorf("got %v and %q, want %s", got, r.Warnings, c.want)
		}
	}
}

func tally(correct, substitutions, deletions, insertions int) align.Tally {
	return align.Tally{Correct: correct, Substitutions: substitutions, Deletions: deletions, Insertions: insertions}
}
