package score

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/internal/text/align"
	"github.com/lattent/lattent/internal/text/metrics"
)

// checkAgainstSclite scores the files "ref" and "hyp".
func checkAgainstSclite(t *testing.T, referenceFormat, hypothesisFormat string) {
	t.Helper()
	command := fmt.Sprintf("sctk sclite -r ref %s -h hyp %s -i spu_id -D -f 0 -o rsum stdout", referenceFormat, hypothesisFormat)
	out := testenv.Run(t, "sctk", ".", strings.Fields(command)...)
	var utterances, words int
	var want align.Tally
	sum := strings.ReplaceAll(regexp.MustCompile(`\| Sum .*`).FindString(out), "|", " ")
	if _, err := fmt.Sscanf(sum, " Sum %d %d %d %d %d %d",
		&utterances, &words, &want.Correct, &want.Substitutions, &want.Deletions, &want.Insertions); err != nil {
		t.Fatalf("%v in\n%s", err, out)
	}
	if got := mustScore(t, "ref", Options{}); got.Words != want || got.Utterances != utterances {
		t.Errorf("got %+v in %d utterances, want %+v in %d", got.Words, got.Utterances, want, utterances)
	}
}

func randomWord(random *rand.Rand) string {
	return []string{"yes", "YES", "no", "so", "we", "go", "(so)", "go;tag", `a\;b`}[random.IntN(9)]
}

func randomText(random *rand.Rand) string {
	var text []string
	for range random.IntN(12) {
		word := randomWord(random)
		if random.IntN(8) == 0 {
			word = []string{"{ so / @ }", "{ we go / no }", "{ yes / { no / so we } go }", "{so / we}"}[random.IntN(4)]
		}
		text = append(text, word)
	}
	return strings.Join(text, " ")
}

func TestTrnEqualsSclite(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var reference, hypotheses strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&reference, "%s (a_%d)\n", randomText(random), i)
		fmt.Fprintf(&hypotheses, "%s (a_%d)\n", randomText(random), i)
	}
	inFolder(t, "ref", reference.String(), "hyp", hypotheses.String())
	checkAgainstSclite(t, "trn", "trn")
}

// Times fall on a coarse grid, so that many words have their middle exactly at the end of a segment.
func TestSTMEqualsSclite(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var stm, ctm strings.Builder
	stm.WriteString(";; LABEL \"F\" \"Female\" \"Female talkers\"\n")
	for i := range 40 {
		name, end := fmt.Sprintf("call%02d %c", i/2, 'A'+i%2), 0
		for range 20 {
			start, text := end+max(0, random.IntN(12)-6), randomText(random)
			end = start + 1 + random.IntN(25)
			if random.IntN(10) == 0 {
				text = "IGNORE_TIME_SEGMENT_IN_SCORING"
			}
			fmt.Fprintf(&stm, "%s talker%d %.1f %.1f %s%s\n", name, i%3, float64(start)/10, float64(end)/10, []string{"", "<F> "}[i%2], text)
		}
		for time := 0; time < end+10; {
			duration := 1 + random.IntN(4)
			word := func() string {
				return fmt.Sprintf("%s %.1f %.1f %s\n", name, float64(time)/10, float64(duration)/10, randomWord(random))
			}
			if random.IntN(15) == 0 {
				fmt.Fprintf(&ctm, "%[1]s * * <ALT_BEGIN>\n%s%[1]s * * <ALT>\n%[3]s%[1]s * * <ALT_END>\n", name, word(), word())
			} else {
				ctm.WriteString(word())
			}
			time += duration
		}
	}
	inFolder(t, "ref", stm.String(), "hyp", ctm.String())
	checkAgainstSclite(t, "stm", "ctm")
}

// misrecognised returns the JSON line of an utterance with some words replaced and some entities changed.
func misrecognised(random *rand.Rand, u metrics.Utterance) object {
	var words, entities []object
	for i := range u.Words {
		confidence := 1 - random.Float64()*random.Float64()
		if random.IntN(8) == 0 {
			u.Words[i], confidence = []string{"W" + strconv.Itoa(i), "*reject*"}[i%2], random.Float64()
		}
		words = append(words, object{"word": u.Words[i], "confidence": math.Round(confidence*100) / 100})
	}
	for _, e := range u.Entities {
		if random.IntN(10) == 0 {
			e.Type = "ORG"
		}
		if random.IntN(10) == 0 {
			e.End = min(e.End+1, len(words))
		}
		for range []int{0, 1, 1, 1, 1, 2}[random.IntN(6)] {
			entities = append(entities, object{"type": e.Type, "text": strings.ToUpper(strings.Join(u.Words[e.Start:e.End], " "))})
		}
	}
	return object{"id": u.ID, "words": words[random.IntN(2):], "entities": entities}
}

func TestFiguresEqualTheIndependentScorer(t *testing.T) {
	script, reference := testenv.Shared(t, "tools/score.py"), testenv.Shared(t, "data/news/dev.conll")
	utterances, err := ReadReference(input.Opener{}, reference)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(3, 3))
	var hypotheses bytes.Buffer
	for _, u := range utterances[20:] {
		if err := json.NewEncoder(&hypotheses).Encode(misrecognised(random, u)); err != nil {
			t.Fatal(err)
		}
	}
	inFolder(t, "hyp", hypotheses.String())
	for flag, options := range map[string]Options{"--json": {}, "--only-decoded": {OnlyDecoded: true}} {
		var want map[string]float64
		out := testenv.Run(t, "python3", ".", "python3", script, reference, "hyp", "--json", flag)
		if err := json.Unmarshal([]byte(out), &want); err != nil {
			t.Fatal(err)
		}
		r := mustScore(t, reference, options)
		for key, got := range map[string]float64{
			"utterances": float64(r.Utterances), "entities": float64(r.Entities.Reference),
			"wer": r.WER(), "precision": r.Precision(), "recall": r.Recall(), "f1": r.F1(),
		} {
			if math.Abs(got-want[key]) > 0.00501 {
				t.Errorf("%s with %+v: got %v, want %v", key, options, got, want[key])
			}
		}
		checkQuality(t, r.confidence[wordUnit].Total, want)
	}
}
