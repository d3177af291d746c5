package phonetic

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/fst"
)

const english = `pat P AE T
bat B AE T
sat S AE T
pet P EH T
put P UW T
me M IY
`

func phonesOf(d *Dictionary, words ...string) (phones Phones) {
	for _, word := range words {
		phones += d.Pronounce(word, 1)[0]
	}
	return phones
}

func drawPhones(t *rapid.T, kinds, least, most int) Phones {
	return Phones(rapid.SliceOfN(rapid.ByteRange(0, byte(kinds-1)), least, most).Draw(t, "phones"))
}

// The best hit of each phrase must score as its best alignment with any stretch does, tried one by one.
func TestSearchAgreesWithAlignment(t *testing.T) {
	d := mustRead(t, english)
	costs := NewCosts(d, nil)
	rapid.Check(t, func(t *rapid.T) {
		heard, phrases := drawPhones(t, costs.phones, 0, 14), make([]Phones, rapid.IntRange(0, 12).Draw(t, "phrases"))
		for i := range phrases {
			phrases[i] = drawPhones(t, costs.phones, 0, 5)
		}
		var p Profile
		p.Reset(costs, heard)
		p.Finish()
		const least = 0.5
		best := make([]float64, len(phrases))
		var a Aligner
		for _, hit := range new(Searcher).Search(NewIndex(phrases), &p, Bounds{Start: -100, Least: least}) {
			best[hit.Phrase] = max(best[hit.Phrase], hit.Score)
			if want := a.Score(costs, phrases[hit.Phrase], heard[hit.First:hit.End]); math.Abs(want-hit.Score) > 1e-3 {
				t.Fatalf("%+v aligns with the score %g", hit, want)
			}
			phrase := phrases[hit.Phrase]
			if parts := p.Split([]Phones{phrase[:1], phrase[1:]}, hit.First, hit.End, nil); math.Abs(parts[0]+parts[1]-hit.Score) > 1e-3 {
				t.Fatalf("%+v splits into %g", hit, parts)
			}
		}
		for i, phrase := range phrases {
			want := 0.0
			for first := range len(heard) {
				for end := first + 1; end <= len(heard); end++ {
					if score := a.Score(costs, phrase, heard[first:end]); score >= least {
						want = max(want, score)
					}
				}
			}
			if math.Abs(best[i]-want) > 1e-3 {
				t.Fatalf("phrase %d scores %g, want %g", i, best[i], want)
			}
		}
	})
}

func TestRivalsLendTheirPhones(t *testing.T) {
	d := mustRead(t, english+"bet B EH T\nbets B EH T S\nsats S AE T S\n")
	costs, index := NewCosts(d, nil), NewIndex([]Phones{phonesOf(d, "bets")})
	score := func(rivals ...string) float64 {
		var p Profile
		p.Reset(costs, phonesOf(d, "me", "pat"))
		for _, rival := range rivals {
			p.Add(phonesOf(d, rival), 2, 5, 0.3)
		}
		p.Finish()
		hits := new(Searcher).Search(index, &p, Bounds{Start: -20, Least: -20})
		return slices.MaxFunc(hits, func(a, b Hit) int { return int(math.Copysign(1, a.Score-b.Score)) }).Score
	}
	// No rival is "bets", but each has one more of its phones.
	scores := []float64{score("pat"), score("pat", "bat"), score("pat", "bat", "pet"), score("pat", "bat", "pet", "sats")}
	if !slices.IsSorted(scores) || scores[3] < scores[0]+2 {
		t.Errorf("the scores are %.2f", scores)
	}
}

func TestDefaultCostsFollowArticulation(t *testing.T) {
	for _, text := range []string{english, "pat pʰ æ t\nbat b æ t\nsat s æ t\npet pʰ ɛ t\nput pʰ uː t\n"} {
		d := mustRead(t, text)
		costs := NewCosts(d, nil)
		score := func(heard string) float64 { return new(Aligner).Score(costs, phonesOf(d, "pat"), phonesOf(d, heard)) }
		if !(score("pat") > score("bat") && score("bat") > score("sat") && score("pet") > score("put")) {
			t.Errorf("%q: pat scores %.2f, bat %.2f, sat %.2f, pet %.2f and put %.2f", d.PhoneNames(), score("pat"), score("bat"), score("sat"), score("pet"), score("put"))
		}
	}
}

func TestLearnedConfusionsServeTheSamePhonesOnly(t *testing.T) {
	d := mustRead(t, english)
	pairs := slices.Repeat([]Pair{{phonesOf(d, "pat"), phonesOf(d, "sat")}, {phonesOf(d, "bat", "me"), phonesOf(d, "bat", "me")}}, 100)
	sections := fst.Sections{}
	LearnConfusions(d, pairs).Store(sections)
	confusions, err := ViewConfusions(sections)
	if err != nil {
		t.Fatal(err)
	}
	for text, learns := range map[string]bool{
		"me m iy\nsat s ae t\nbat b ae t\npat p ae t\npet p eh t\n": true,
		"me m i\nsat s æ t\nbat b æ t\npat p æ t\npet p ɛ t\n":      false,
	} {
		d := mustRead(t, text)
		costs := NewCosts(d, confusions)
		score := func(heard string) float64 { return new(Aligner).Score(costs, phonesOf(d, "pat"), phonesOf(d, heard)) }
		if score("sat") > score("bat") != learns {
			t.Errorf("%q: sat scores %.2f and bat %.2f", d.PhoneNames(), score("sat"), score("bat"))
		}
	}
	sections["sound/confusions"] = sections["sound/confusions"][4:]
	if _, err := ViewConfusions(sections); err == nil {
		t.Error("damage was not refused")
	}
}
