package classify

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// small has feature 0 in both documents of class 0, and feature 1 in one of each class.
func small() *trainingSet {
	s := &trainingSet{labels: []int{0, 0, 1}, features: 2, classes: 2}
	for _, features := range [][]uint32{{0, 1}, {0}, {1}} {
		s.Add(features)
	}
	return s
}

func TestNaiveBayesByHand(t *testing.T) {
	want := []float64{math.Log(2.0 / 3 * 1.25 / 3.5), math.Log(1.0 / 3 * 1.25 / 1.5)}
	if got := small().naiveBayes().scores([]uint32{1}); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Each of the six pairs weighs a sixth, and so does the smoothing.
func TestOneStumpByHand(t *testing.T) {
	m, with, without := small().boost(1), math.Log(3)/2, math.Log(2)/2
	got := append(m.scores([]uint32{0, 1}), m.scores([]uint32{1})...)
	if want := []float64{with, -with, -without, without}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Each class has ten features of its own, of which a document has about three, among noise.
func TestEveryMemberLearns(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	documents := make([]Document, 900)
	for i := range documents {
		d := &documents[i]
		d.Class = []int{1, 4, 5}[i%3]
		for feature := range 100 {
			if chance := random.Float64(); chance < 0.02 || feature/10 == d.Class && chance < 0.4 {
				d.Features = append(d.Features, uint32(feature)<<24)
			}
		}
	}
	c, err := Train(documents[:600])
	if err != nil {
		t.Fatal(err)
	}
	var wrong [Members]int
	for _, d := range documents[600:] {
		for member, class := range c.Vote(d.Features) {
			if class != d.Class {
				wrong[member]++
			}
		}
	}
	if max(wrong[SVM], wrong[Boosting], wrong[NaiveBayes]) > 15 {
		t.Errorf("%v of 300 are wrong", wrong)
	}
	if _, err := Train(documents[:1]); err == nil {
		t.Error("one class was accepted")
	}
}

func TestWinner(t *testing.T) {
	for votes, want := range map[Votes]int{{1, 2, 2}: 2, {1, 2, 1}: 1, {1, 1, 2}: 1, {3, 2, 1}: 3} {
		if got := votes.Winner(); got != want {
			t.Errorf("%v: got %d", votes, got)
		}
	}
}
