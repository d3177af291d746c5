package lm_test

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lm"
)

// In this corpus "george" is a person three times, which puts the pair in the core. "ann" is one twice and "bo" once.
func trainPeople(t *testing.T, method lm.Method, names ...lm.Name) *lm.EntityModel {
	var corpus []lm.Sentence
	for _, name := range strings.Fields("george george george ann ann bo") {
		corpus = append(corpus, lm.Sentence{Words: []string{name, "spoke"}, Entities: []lm.Entity{{Type: "PER", End: 1}}})
	}
	m, err := lm.TrainEntities(corpus, method, names...)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

const person = 1

func readingOf(m *lm.EntityModel, word string, class int) lm.Reading {
	readings, _, _ := m.Lookup(word, nil)
	return readings[class]
}

func checkExtension(t *testing.T, m *lm.EntityModel, word string, want float64) {
	t.Helper()
	if got := readingOf(m, word, person); got.Label != m.Tag(person) || math.Abs(math.Exp(float64(got.Score))-want) > 1e-6 {
		t.Errorf("%s reads as %+v, want the tag and a probability of %g", word, got, want)
	}
}

func TestTaggedWorkedOut(t *testing.T) {
	m, _ := trainPeople(t, lm.Tagged).Constrain(lm.Constraints{})
	if got := readingOf(m, "George", person); got.Label < m.Tag(m.Classes()) || got.Score != 0 {
		t.Errorf("a core pair reads as %+v", got)
	}
	// The extension holds 3, and keeps 2 for new words: one for "bo", and one always.
	checkExtension(t, m, "ann", 2.0/5)
	checkExtension(t, m, "bo", 1.0/5)
	if got := readingOf(m, "spoke", person).Score; got < -20 || float64(got) > math.Log(1.0/5) {
		t.Errorf("a new pair scores %g", got)
	}
}

func TestEachConstraintActsAloneAndOnlyOnNames(t *testing.T) {
	free, _ := trainPeople(t, lm.Tagged).Constrain(lm.Constraints{})
	barred, _ := free.Constrain(lm.Constraints{KnownOnly: true})
	favoured, _ := free.Constrain(lm.Constraints{Favour: 2})
	for word, held := range map[string]bool{"george": true, "bo": true, "spoke": false, "new": false} {
		plain := readingOf(free, word, person).Score
		if got := readingOf(barred, word, person).Score; held && got != plain || !held && got > -200 {
			t.Errorf("%s: the first constraint takes %g to %g", word, plain, got)
		}
		if got := readingOf(favoured, word, person).Score; held && math.Abs(float64(got-plain-2)) > 1e-6 || !held && got != plain {
			t.Errorf("%s: the second constraint takes %g to %g", word, plain, got)
		}
		if want := readingOf(free, word, lm.Outside); readingOf(barred, word, lm.Outside) != want || readingOf(favoured, word, lm.Outside) != want {
			t.Errorf("%s is constrained outside entities", word)
		}
	}
	if _, err := trainPeople(t, lm.Nested).Constrain(lm.Constraints{}); err == nil {
		t.Error("a nested model took constraints")
	}
}

func TestExtendingAStoredModelKeepsItsNGram(t *testing.T) {
	m, _ := trainPeople(t, lm.Tagged).Constrain(lm.Constraints{KnownOnly: true})
	reopen := func(m *lm.EntityModel) (*lm.EntityModel, fst.Sections) {
		sections := fst.Sections{}
		if err := m.Store(sections); err != nil {
			t.Fatal(err)
		}
		viewed, err := lm.ViewEntities(sections)
		if err != nil {
			t.Fatal(err)
		}
		return viewed, sections
	}
	stored, before := reopen(m)
	extended, err := stored.Extend([]lm.Name{{Words: []string{"Zed"}, Type: "PER"}, {Words: []string{"untyped"}}})
	if err != nil {
		t.Fatal(err)
	}
	extended, after := reopen(extended)
	checkExtension(t, extended, "zed", 1.0/6)
	checkExtension(t, stored, "bo", 1.0/5)
	if !bytes.Equal(before["entities/class/0"], after["entities/class/0"]) || stored.Knows("zed") || extended.Knows("untyped") {
		t.Error("extending changed more than the extension")
	}
	after["entities/pairs"] = before["entities/pairs"]
	if _, err := lm.ViewEntities(after); err == nil {
		t.Error("a short table was accepted")
	}
	if _, err := stored.Extend([]lm.Name{{Words: []string{"x"}, Type: "CAR"}}); err == nil || !strings.Contains(err.Error(), "its types are PER") {
		t.Errorf("got %v", err)
	}
}

func TestListsTeachClassModelsWithoutDrowningThem(t *testing.T) {
	first := func(m *lm.EntityModel, word string) float32 {
		reading := readingOf(m, word, person)
		score, _ := m.Automaton(person).Step(m.Automaton(person).Start(), reading.Label)
		return score + reading.Score
	}
	names := []lm.Name{{Words: []string{"zed"}, Type: "PER"}}
	for i := range 10_000 {
		names = append(names, lm.Name{Words: []string{strings.Repeat("x", 1+i%100) + strings.Repeat("y", i/100)}, Type: "PER"})
	}
	for _, method := range []lm.Method{lm.Horlock, lm.Nested} {
		plain, short, long := trainPeople(t, method), trainPeople(t, method, names[0]), trainPeople(t, method, names...)
		if first(short, "zed") < first(plain, "zed")+1 || first(long, "george") < first(plain, "george")-1 {
			t.Errorf("%s: zed goes from %g to %g, and george from %g to %g", method,
				first(plain, "zed"), first(short, "zed"), first(plain, "george"), first(long, "george"))
		}
		checkSumsToOne(t, short.Automaton(person), 5e-4)
	}
}
