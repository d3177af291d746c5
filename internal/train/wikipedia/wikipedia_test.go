package wikipedia

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/testenv"
	"github.com/lattent/lattent/internal/train/wikipedia/dump"
)

var site = &dump.Site{Namespaces: map[string]int{"file": dump.Files, "kategorie": dump.Categories, "vorlage": dump.Templates}}

func builtIn(t *testing.T) *Rules {
	t.Helper()
	rules, err := LoadRules(input.Opener{}, "")
	if err != nil {
		t.Fatal(err)
	}
	return rules
}

func TestMarkup(t *testing.T) {
	got := parseMarkup(`{{Vorlage:Infobox_Ort <!-- }} -->
|a={{flag|x}} {{Coord|1|2|display=title}}
|}}[[File:x.png|thumb|a [[b]]]]'''A''' is<ref name=a/> a [[town|small town]]<ref>{{cite}}</ref> in <i>[[B]]</i>.
{|
| [[C]]
|}
* [[D (e)|D]] {{slip
==F==
}}[[Kategorie:Ort in  B|A]][[fr:A (ville)]]{{DEFAULTSORT:a}}`, site)
	want := markup{
		prose: "'''A''' is a small town in B.\n\n* D slip\n==F==\n", templates: []string{"infobox ort"}, categories: []string{"ort in b"},
		listed: []string{"D (e)"}, translations: []translation{{"fr", "A (ville)"}}, sortKey: "a", hasCoordinates: true,
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %#v\nwant %#v", got, want)
	}
}

func TestAnyTextGivesAnArticleThatSurvivesTheDisk(t *testing.T) {
	rules := builtIn(t)
	pieces := strings.Split("{{ }} [[ ]] \n{| \n|} | < > <ref> </ref> <!-- --> \n== \n* : a é 東京 ''' , kategorie: infobox . A\tb", " ")
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.Map(rapid.SliceOf(rapid.SampledFrom(pieces)), func(p []string) string { return strings.Join(p, "") })
		title, m := spaced(text.Draw(t, "title")), parseMarkup(text.Draw(t, "text"), site)
		a := article{title, rules.label(title, m), namesakes(title, m.listed), rules.features(title, m)}
		if got := decodeArticle(a.encode()); !reflect.DeepEqual(got, a) {
			t.Fatalf("got %#v, want %#v", got, a)
		}
	})
}

func TestLabels(t *testing.T) {
	rules := builtIn(t)
	for _, c := range []struct {
		title, text string
		want        label
	}{
		{"A", "{{Infobox medal}}{{Infobox ice hockey player}}[[Kategorie:Cities in B]]", label{Person, byInfobox}},
		{"A", "{{Infobox football club season}}", label{Other, byInfobox}},
		{"A", "[[Kategorie:384 BC births]]", label{Person, byCategory}},
		{"A", "[[Kategorie:1973 racehorse births]]", label{Other, byCategory}},
		{"Economy of A", "{{Infobox country}}", label{Other, byTitle}},
		{"A", "{{Infobox person}}{{hndis|A}}", label{disambiguation, byTemplate}},
		{"Acid", "An '''acid''' is sour. Acid burns.", label{Other, byLetterCase}},
		{"Ada", "She would adapt, and adapt.", label{}},
		{"Kofi Annan", "{{DEFAULTSORT:Annan, Kofi}}", label{Person, bySortKey}},
		{"The Hague", "{{DEFAULTSORT:Hague, The}}{{coord|52|4|display=title}}", label{Location, byCoordinates}},
	} {
		if got := rules.label(c.title, parseMarkup(c.text, site)); got != c.want {
			t.Errorf("%s: got %v, want %v", c.text, got, c.want)
		}
	}
}

func TestWhatLabelsIsNoFeature(t *testing.T) {
	rules, text := builtIn(t), "'''A''' is a place.{{Navigation}}[[Kategorie:Ports]]"
	plain := rules.features("A", parseMarkup(text, site))
	labelled := rules.features("A", parseMarkup("{{Infobox town|size=2}}{{Bio}}"+text+"[[Kategorie:Towns in B]]{{DEFAULTSORT:A}}", site))
	if !slices.Equal(plain, labelled) || !slices.Contains(plain, feature(categoryFeature, "ports")) {
		t.Errorf("got %v and %v", plain, labelled)
	}
}

// Class 1 is a university, and further up a building. Classes 3 and 4 are a loop.
func TestNearestClassWins(t *testing.T) {
	x := taxonomy{rules: builtIn(t), links: [][2]uint32{{4, 3}, {2, 41176}, {1, 2}, {3, 4}, {1, 3918}}}
	x.sort()
	if got := []Type{x.typeOf(1), x.typeOf(2), x.typeOf(3)}; !slices.Equal(got, []Type{Organisation, Location, untyped}) {
		t.Errorf("got %v", got)
	}
}

func readSamples(t *testing.T, options Options, files ...string) *Graph {
	t.Helper()
	for i, file := range files {
		files[i] = testenv.Shared(t, "data/wikipedia/"+file)
	}
	options.Rules = builtIn(t)
	g, err := Read(files, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(g.Close)
	return g
}

func TestListIsTheSameFromDiskAndIsReadBack(t *testing.T) {
	var lists [2]bytes.Buffer
	var written Written
	for i, options := range []Options{{Jobs: 1}, {Jobs: 3, Memory: 20_000}} {
		g := readSamples(t, options, "wikidata-sample.json.bz2", "ltgwiki-sample.xml.zst")
		var err error
		if written, err = g.Write(List{Types: map[Type]string{Person: "PER", Location: "LOC"}, Names: &lists[i]}); err != nil {
			t.Fatal(err)
		}
		// Some templates redirect to their own name in another case, which once made them mark disambiguation pages.
		if got := g.Editions()[0].Disambiguations; got != 7 {
			t.Errorf("got %d disambiguation pages", got)
		}
	}
	for _, line := range []string{"Rēzne\tLOC\t2", "Belgien\tLOC\t1", "Latvejis Republika\tLOC\t1", "Adoļfs Hitlers\tPER\t1"} {
		if !strings.Contains(lists[0].String(), "\n"+line+"\n") {
			t.Errorf("%q is missing", line)
		}
	}
	if lists[0].String() != lists[1].String() {
		t.Error("the lists differ")
	}
	if list, err := names.Parse(&lists[0], "list", []string{"PER", "LOC"}); err != nil || len(list.Entries) != written.Names {
		t.Errorf("the %d names were not all read back: %v", written.Names, err)
	}
}

func TestTypingBeatsTheCommonestType(t *testing.T) {
	e := readSamples(t, Options{}, "enwiki-sample.xml.bz2").Editions()[0]
	votes, err := e.CrossValidate(5, true)
	if err != nil {
		t.Fatal(err)
	}
	right := 0
	for i, v := range votes {
		if v.Winner() == e.Examples[i].Class {
			right++
		}
	}
	if commonest := slices.Max(e.Labelled[:]); right < commonest+len(votes)/5 {
		t.Errorf("%d of %d are right, and the commonest type has %d", right, len(votes), commonest)
	}
}
