package metrics

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/text/align"
)

// marked reads words with entities written as "[PER kofi annan ]".
func marked(text string) Utterance {
	var u Utterance
	for field := range strings.FieldsSeq(text) {
		switch field[0] {
		case '[':
			u.Entities = append(u.Entities, Entity{Type: field[1:], Start: len(u.Words)})
		case ']':
			u.Entities[len(u.Entities)-1].End = len(u.Words)
		default:
			u.Words = append(u.Words, field)
		}
	}
	return u
}

func tally(correct, substitutions, deletions, insertions int) align.Tally {
	return align.Tally{Correct: correct, Substitutions: substitutions, Deletions: deletions, Insertions: insertions}
}

func TestCompare(t *testing.T) {
	for _, c := range []struct {
		name, reference, hypothesis string
		entities                    Matches
		slots                       align.Tally
	}{
		{"case", "[PER kofi annan ] spoke", "so [PER Kofi ANNAN ] spoke", Matches{1, 1, 1}, tally(1, 0, 0, 0)},
		{"type", "in [LOC jordan ]", "in [PER jordan ]", Matches{0, 1, 1}, tally(0, 1, 0, 0)},
		{"words", "[PER kofi annan ] spoke", "[PER coffee ] spoke", Matches{0, 1, 1}, tally(0, 1, 0, 0)},
		{"tie", "in [LOC ghana ]", "in [LOC gone ] a", Matches{0, 1, 1}, tally(0, 1, 0, 0)},
		{"split", "[ORG bank of ghana ]", "[ORG bank ] of [LOC ghana ]", Matches{0, 1, 2}, tally(0, 1, 0, 1)},
		{"merged", "[LOC paris ] [LOC texas ]", "[LOC paris texas ]", Matches{0, 2, 1}, tally(0, 1, 1, 0)},
		{"elsewhere", "[LOC chad ] met chad", "chad met [LOC chad ]", Matches{1, 1, 1}, tally(0, 0, 1, 1)},
		{"repeated", "[LOC chad ] or chad", "[LOC chad ] or [LOC chad ]", Matches{1, 1, 2}, tally(1, 0, 0, 1)},
		{"nothing heard", "[LOC chad ]", "", Matches{0, 1, 0}, tally(0, 0, 1, 0)},
		{"nothing said", "", "[LOC chad ]", Matches{0, 0, 1}, tally(0, 0, 0, 1)},
	} {
		if got := Compare(marked(c.reference), marked(c.hypothesis)); got.Entities != c.entities || got.Slots != c.slots {
			t.Errorf("%s: got %+v and %+v, want %+v and %+v", c.name, got.Entities, got.Slots, c.entities, c.slots)
		}
	}
}

func TestCountsAddUp(t *testing.T) {
	total := Sum([]Counts{
		Compare(marked("[PER annan ] left [LOC ghana ] today"), marked("[PER annan ] left gone")),
		Compare(marked("[DATE today ] in [LOC peru ] again"), marked("[DATE today ] in [ORG peru ] yet again")),
	})
	want := Counts{2, tally(6, 1, 1, 1), tally(2, 1, 1, 0), 0, 0, Matches{2, 4, 3}, []TypeMatches{
		{"DATE", Matches{1, 1, 1}}, {"LOC", Matches{0, 2, 0}}, {"ORG", Matches{0, 0, 1}}, {"PER", Matches{1, 1, 1}},
	}}
	if !reflect.DeepEqual(total, want) {
		t.Fatalf("got %+v, want %+v", total, want)
	}
	got := []float64{total.WER(), total.SER(), total.Precision(), total.Recall(), total.F1(), total.OfType("LAW").F1()}
	if want := []float64{37.5, 50, 200.0 / 3, 50, 400.0 / 7, 0}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// oneWordEach returns utterances of one word, of which the first few are wrong.
func oneWordEach(count, wrong int) []Counts {
	utterances := make([]Counts, count)
	for i := range utterances {
		utterances[i].Words = tally(1, 0, 0, 0)
		if i < wrong {
			utterances[i].Words = tally(0, 1, 0, 0)
		}
	}
	return utterances
}

func TestIntervalIsTheBinomialOne(t *testing.T) {
	utterances := oneWordEach(2500, 500)
	got := Resample(utterances, 1).Estimate(Counts.WER)
	margin := 100 * 1.96 * math.Sqrt(0.2*0.8/2500)
	if got.Value != 20 || math.Abs(got.Low-(20-margin)) > 0.2 || math.Abs(got.High-(20+margin)) > 0.2 {
		t.Errorf("got %+v, want 20 ± %.2f", got, margin)
	}
	if again := Resample(utterances, 1).Estimate(Counts.WER); again != got {
		t.Errorf("the same seed gave %+v and then %+v", got, again)
	}
}

func TestPairingShowsAGainThatSeparateIntervalsHide(t *testing.T) {
	system, baseline := oneWordEach(1000, 190), oneWordEach(1000, 200)
	if a, b := Resample(system, 1).Estimate(Counts.WER), Resample(baseline, 1).Estimate(Counts.WER); a.High < b.Low {
		t.Fatalf("%+v and %+v do not overlap", a, b)
	}
	if got := Difference(system, baseline, Counts.WER, 1); got.Value != -1 || got.High >= 0 || got.Low < -2 {
		t.Errorf("got %+v, want -1 ± 0.6", got)
	}
}
