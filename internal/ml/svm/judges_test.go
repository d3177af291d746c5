package svm

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/testkit/testenv"
)

// A sample is the same examples in the dense and the sparse form. Its classes overlap, and no plane separates them.
type sample struct {
	width    int
	values   []float32
	sparse   Examples
	positive []bool
}

func (s *sample) row(i int) []float32 { return s.values[i*s.width:][:s.width] }

func realSample(count, width int, seed uint64) *sample {
	s, random := &sample{width: width}, rand.New(rand.NewPCG(seed, 7))
	for i := range count {
		for range width {
			s.values = append(s.values, float32(random.NormFloat64()/2))
		}
		x := s.row(i)
		s.positive = append(s.positive, x[0]+2*x[1]*x[2]-x[3]*x[3]+float32(random.NormFloat64()/5) > 0)
	}
	return s
}

// binarySample draws one of six values for each of four slots.
func binarySample(count int, seed uint64) *sample {
	s, random := &sample{width: 24}, rand.New(rand.NewPCG(seed, 7))
	for range count {
		row, features := make([]float32, s.width), make([]uint32, 4)
		for slot := range features {
			features[slot] = uint32(6*slot + random.IntN(6))
			row[features[slot]] = 1
		}
		positive := (features[0]%2 == features[1]%2 || features[2] == 12) != (random.IntN(20) == 0)
		random.Shuffle(4, func(a, b int) { features[a], features[b] = features[b], features[a] })
		s.sparse.Add(features)
		s.values, s.positive = append(s.values, row...), append(s.positive, positive)
	}
	return s
}

// scorer trains the kind of machine that suits the sample, and returns its scores of another sample's examples.
func (s *sample) scorer(t *testing.T, o Options) func(*sample, int) float64 {
	t.Helper()
	if s.sparse.Len() > 0 {
		m, err := TrainSparse(&s.sparse, s.positive, o)
		if err != nil {
			t.Fatal(err)
		}
		return func(other *sample, i int) float64 { return float64(m.Score(other.sparse.At(i))) }
	}
	m, err := TrainDense(s.values, s.width, s.positive, o)
	if err != nil {
		t.Fatal(err)
	}
	return func(other *sample, i int) float64 { return float64(m.Score(other.row(i))) }
}

// judge runs a trainer on the features that expand gives, and returns the numbers on each line of its model after
// the line that marks the weights, and the lines before it by their first word.
func (s *sample) judge(t *testing.T, expand func([]float32) []float64, debianPackage, command, mark string) (map[string]string, [][]float64) {
	var text strings.Builder
	for i, positive := range s.positive {
		fmt.Fprint(&text, sign(positive))
		for j, value := range expand(s.row(i)) {
			fmt.Fprintf(&text, " %d:%v", j+1, value)
		}
		text.WriteByte('\n')
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "data"), []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	testenv.Run(t, debianPackage, dir, strings.Fields(command+" data model")...)
	model, err := os.ReadFile(filepath.Join(dir, "model"))
	if err != nil {
		t.Fatal(err)
	}
	head, body, _ := strings.Cut(string(model), "\n"+mark+"\n")
	header := map[string]string{}
	for line := range strings.Lines(head) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		header[name] = value
	}
	if header["label"] != "1 -1" {
		t.Fatalf("the labels are in the order %q", header["label"])
	}
	var rows [][]float64
	for line := range strings.Lines(body) {
		var row []float64
		for _, field := range strings.Fields(line) {
			row = append(row, parse(t, field[strings.Index(field, ":")+1:]))
		}
		rows = append(rows, row)
	}
	return header, rows
}

func parse(t *testing.T, text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func plain(x []float32) (features []float64) {
	for _, value := range x {
		features = append(features, float64(value))
	}
	return features
}

// products are features whose inner product, plus the 1 of the bias, is the quadratic kernel.
func products(x []float32) (features []float64) {
	for i, a := range plain(x) {
		features = append(features, math.Sqrt2*a, a*a)
		for _, b := range plain(x[:i]) {
			features = append(features, math.Sqrt2*a*b)
		}
	}
	return features
}

func samples(count int) map[string][2]*sample {
	return map[string][2]*sample{
		"dense":  {realSample(count, 5, 1), realSample(200, 5, 2)},
		"sparse": {binarySample(count, 1), binarySample(200, 2)},
	}
}

func TestScoresAreLiblinears(t *testing.T) {
	for name, pair := range samples(500) {
		for kernel, expand := range []func([]float32) []float64{Linear: plain, Quadratic: products} {
			for loss, solver := range []string{Hinge: "3", SquaredHinge: "1"} {
				t.Run(fmt.Sprint(name, kernel, loss), func(t *testing.T) {
					_, weights := pair[0].judge(t, expand, "liblinear-tools", "liblinear-train -B 1 -c 0.05 -e 0.0001 -s "+solver, "w")
					score := pair[0].scorer(t, Options{Kernel: Kernel(kernel), Loss: Loss(loss), C: 0.05, Tolerance: 1e-4})
					for i := range pair[1].positive {
						want := 0.0
						for j, value := range append(expand(pair[1].row(i)), 1) {
							want += weights[j][0] * value
						}
						if got := score(pair[1], i); math.Abs(got-want) > 0.01 {
							t.Fatalf("example %d scores %v, and %v by liblinear", i, got, want)
						}
					}
				})
			}
		}
	}
}

// libsvm does not regularise the bias, so its scores are near ours and not the same.
func TestQuadraticScoresAreNearLibsvms(t *testing.T) {
	for name, pair := range samples(800) {
		for _, constant := range []float64{1, 3} {
			t.Run(fmt.Sprint(name, constant), func(t *testing.T) {
				header, vectors := pair[0].judge(t, plain, "libsvm-tools", fmt.Sprint("svm-train -t 1 -d 2 -g 1 -c 0.5 -r ", constant), "SV")
				score := pair[0].scorer(t, Options{Kernel: Quadratic, Constant: constant, C: 0.5, Tolerance: 1e-3, Epochs: 10000})
				var gaps []float64
				for i := range pair[1].positive {
					want := -parse(t, header["rho"])
					for _, vector := range vectors {
						dot := 0.0
						for j, value := range pair[1].row(i) {
							dot += vector[1+j] * float64(value)
						}
						want += vector[0] * (constant + dot) * (constant + dot)
					}
					gaps = append(gaps, math.Abs(score(pair[1], i)-want))
				}
				if worst := slices.Max(gaps); worst > 0.1 {
					t.Errorf("a score is %v from libsvm's", worst)
				}
			})
		}
	}
}

func TestWorkingSetsReachTheSolutionOfAllExamples(t *testing.T) {
	sparse, test := binarySample(5*firstSample, 1), binarySample(200, 2)
	dense := &sample{width: sparse.width, values: sparse.values, positive: sparse.positive}
	o := Options{Kernel: Quadratic, Loss: SquaredHinge, C: 0.002, Tolerance: 1e-3}
	got, want := sparse.scorer(t, o), dense.scorer(t, o)
	for i := range test.positive {
		if math.Abs(got(test, i)-want(test, i)) > 0.01 {
			t.Fatalf("example %d scores %v, and %v by a dense machine", i, got(test, i), want(test, i))
		}
	}
}

func BenchmarkDenseScore(b *testing.B) {
	s := realSample(1000, 40, 1)
	m, err := TrainDense(s.values, s.width, s.positive, Options{Kernel: Quadratic, Standardise: true})
	if err != nil {
		b.Fatal(err)
	}
	for i := 0; b.Loop(); i++ {
		m.Score(s.row(i % 1000))
	}
}
