package pipeline_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/decoder"
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readAll(lattices formats.Sequence) (all []*lattice.Lattice) {
	for l, err := range lattices {
		all = append(all, must(l, err))
	}
	return all
}

func sample(id string) *lattice.Lattice {
	return readAll(formats.Walk([]string{"../../testdata/lattices/" + id + ".slf"}, formats.Options{}))[0]
}

func bigrams(sentences ...string) *lm.Model {
	counter := must(lm.NewCounter(2))
	for _, sentence := range sentences {
		counter.Add(strings.Fields(sentence))
	}
	return must(counter.Estimate(lm.WittenBell))
}

func TestAListedNameIsRecoveredBySound(t *testing.T) {
	model := must(pipeline.English())
	list := must(names.Parse(strings.NewReader("Khartoum\tLOC\n"), "list", model.Types()))
	dictionary := must(names.ParseDictionary(strings.NewReader("khartoum K AA R T UW M\ncartoon K AA R T UW N\nto T UW\nflew F L UW\nshe SH IY\n"), "dictionary"))
	spelt := must(pipeline.NewNames(list, model, nil))
	heard, unpronounced := spelt.WithSounds(dictionary)
	if len(unpronounced) > 0 {
		t.Fatalf("%v have no pronunciation", unpronounced)
	}
	l := readAll(formats.Read(strings.NewReader("u 1 0.0 0.2 she 0.9\nu 1 0.2 0.3 flew 0.9\nu 1 0.5 0.1 to 0.9\nu 1 0.6 0.6 cartoon 0.2\n"), "u.ctm", formats.Options{}))[0]
	for want, given := range map[string]*pipeline.Names{"cartoon": spelt, "Khartoum": heard} {
		u := must(pipeline.New(pipeline.Config{Model: model, Names: given, RecoveryThreshold: new(0.1)}).Decode(l))
		if got := u.Texts(); !slices.Equal(got, []string{"she", "flew", "to", want}) {
			t.Errorf("the words are %q, and should end with %q", got, want)
		}
	}
}

func TestARecordingsMentionsShareOneName(t *testing.T) {
	text := "The talks were led by Kofi Annan in Nairobi.\nLater, Mr. Annan flew home.\n"
	lattices := readAll(formats.Read(strings.NewReader(text), "talks.txt", formats.Options{}))
	var people []string
	for _, u := range must(pipeline.New(pipeline.Config{Model: must(pipeline.English())}).DecodeRecording(lattices)) {
		for _, entity := range u.Entities {
			if entity.Type == "PER" {
				people = append(people, entity.Name)
			}
		}
	}
	if !slices.Equal(people, []string{"Kofi Annan", "Kofi Annan"}) {
		t.Errorf("the people are %q", people)
	}
}

func TestARescoredLatticeHasTheDecodedPath(t *testing.T) {
	p := pipeline.New(pipeline.Config{LM: bigrams("the new fruit market opened in mosul on wednesday")})
	decoded := must(p.Decode(sample("mosul-market")))
	if !slices.Contains(decoded.Texts(), "mosul") {
		t.Fatalf("the LM did not choose the words %q", decoded.Texts())
	}
	again := must(pipeline.New(pipeline.Config{}).Decode(must(p.Rescore(sample("mosul-market")))))
	if !slices.Equal(again.Texts(), decoded.Texts()) {
		t.Errorf("the rescored lattice gives %q, and the search %q", again.Texts(), decoded.Texts())
	}
}

func TestAnUntunedModelFindsWhatItWasTaught(t *testing.T) {
	taught := lm.Sentence{Words: strings.Fields("the new fruit market opened in mosul on wednesday"), Entities: []lm.Entity{{Type: "CITY", Start: 6, End: 7}}}
	config := pipeline.Config{Model: pipeline.NewModel(must(lm.TrainEntities([]lm.Sentence{taught, taught}, lm.Horlock)))}
	u := must(pipeline.New(config).Decode(sample("mosul-market")))
	if len(u.Entities) != 1 || u.Entities[0].Type != "CITY" || u.Entities[0].Text != "mosul" {
		t.Errorf("the entities are %v", u.Entities)
	}
	if err := config.Check(); err != nil {
		t.Errorf("the default confidence is refused: %v", err)
	}
	config.Rejection.AcceptShare = 0.9
	if config.Check() == nil {
		t.Error("the model may reject utterances, which it has not learned to do")
	}
}

func TestASearchsResultIsSpeltOutAndCounted(t *testing.T) {
	list := filepath.Join(t.TempDir(), "list")
	if err := os.WriteFile(list, []byte("# one lattice\n../../testdata/lattices/mosul-market.slf\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	l := readAll(formats.Walk(must(formats.ReadList(list)), formats.Options{}))[0]
	options := decoder.Options{Weights: decoder.Weights{Scales: lattice.Scales{LMScale: 10}, WordLM: 1}}
	result := must(decoder.New(decoder.Models{Words: bigrams("the new fruit market")}).Decode(l, options))
	u := pipeline.NewUtterance(l, result)
	if !slices.Equal(u.Texts(), l.Spoken(result.Path)) {
		t.Errorf("the words are %q, and the path's %q", u.Texts(), l.Spoken(result.Path))
	}
	var total pipeline.Stats
	total.Count(lm.Unknown)
	total.Add(u.Stats)
	if total.Words != len(u.Words)+1 || total.Unknown != u.Stats.Unknown+1 {
		t.Errorf("%+v and one unknown word make %+v", u.Stats, total)
	}
}
