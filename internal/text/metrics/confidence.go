package metrics

import (
	"cmp"
	"math"
	"slices"
)

// A Trial is the confidence of a word, entity or utterance, from 0 to 1, and whether it was right.
type Trial struct {
	Confidence float64
	Right      bool
}

// Trials are what confidence is measured on.
type Trials []Trial

// NewTrials pairs confidences with verdicts, and leaves out those that are NaN.
func NewTrials(confidences []float64, right []bool) Trials {
	trials := make(Trials, 0, len(confidences))
	for i, confidence := range confidences {
		if !math.IsNaN(confidence) {
			trials = append(trials, Trial{confidence, right[i]})
		}
	}
	return trials
}

// Quality holds the figures of confidence. NCE, AUC and ErrorsCaught are NaN unless there are both right and
// wrong trials, and CalibrationError is NaN without any.
type Quality struct {
	Right, Wrong     int
	NCE              float64 // normalised cross entropy: 1 is perfect, and 0 is no better than the share that is right
	AUC              float64 // the area under the ROC curve
	CalibrationError float64 // the mean distance between a trial's bin's confidence and its share that is right
	ErrorsCaught     float64 // the percentage of wrong trials below the highest threshold that rejects at most 5% of the right
}

// Quality measures the trials.
func (t Trials) Quality() Quality { return rank([]Trials{t}).quality([]int{1}) }

// A ROCPoint gives the percentages of right and of wrong trials whose confidence is below a threshold.
type ROCPoint struct {
	Threshold, FalseRejection, ErrorsCaught float64
}

// ROC returns a point for each distinct confidence, from the lowest, and a last one that rejects everything.
func (t Trials) ROC() []ROCPoint {
	var points []ROCPoint
	var right, wrong int
	total := t.Quality()
	for _, level := range rank([]Trials{t}) {
		points = append(points, ROCPoint{level.confidence, percent(right, total.Right), percent(wrong, total.Wrong)})
		right, wrong = right+len(level.right), wrong+len(level.wrong)
	}
	return append(points, ROCPoint{math.Inf(1), percent(right, total.Right), percent(wrong, total.Wrong)})
}

// A Bin holds the trials within one tenth of the range of confidence.
type Bin struct {
	Trials               int
	Confidence, Accuracy float64 // the mean confidence, and the share from 0 to 1 that is right
}

const bins = 10

func binOf(confidence float64) int { return max(0, min(int(confidence*bins), bins-1)) }

// Reliability returns the bins that are not empty, from the lowest.
func (t Trials) Reliability() []Bin {
	all := make([]Bin, bins)
	for _, trial := range t {
		bin := &all[binOf(trial.Confidence)]
		bin.Trials++
		bin.Confidence += trial.Confidence
		if trial.Right {
			bin.Accuracy++
		}
	}
	all = slices.DeleteFunc(all, func(b Bin) bool { return b.Trials == 0 })
	for i, bin := range all {
		all[i].Confidence, all[i].Accuracy = bin.Confidence/float64(bin.Trials), bin.Accuracy/float64(bin.Trials)
	}
	return all
}

// A ranking holds trials in order of confidence, so that the bootstrap sorts them only once.
type ranking []level

// A level holds the trials of one confidence, as the numbers of their utterances.
type level struct {
	confidence, rightLoss, wrongLoss float64
	right, wrong                     []int
}

// leastProbability keeps one confident mistake from making the cross entropy infinite.
const leastProbability = 1e-7

func rank(utterances []Trials) ranking {
	var r ranking
	places := map[float64]int{}
	for u, trials := range utterances {
		for _, trial := range trials {
			c := trial.Confidence
			at, ok := places[c]
			if !ok {
				at, places[c] = len(r), len(r)
				r = append(r, level{confidence: c,
					rightLoss: -math.Log(max(c, leastProbability)), wrongLoss: -math.Log(max(1-c, leastProbability))})
			}
			if trial.Right {
				r[at].right = append(r[at].right, u)
			} else {
				r[at].wrong = append(r[at].wrong, u)
			}
		}
	}
	slices.SortFunc(r, func(a, b level) int { return cmp.Compare(a.confidence, b.confidence) })
	return r
}

// quality counts the trials of each utterance as many times as it was drawn.
func (r ranking) quality(draws []int) Quality {
	count := func(utterances []int) (n int) {
		for _, u := range utterances {
			n += draws[u]
		}
		return n
	}
	var q Quality
	var loss, area float64
	var gaps [bins]float64
	for i := range r {
		level := &r[i]
		right, wrong := float64(count(level.right)), float64(count(level.wrong))
		loss += right*level.rightLoss + wrong*level.wrongLoss
		area += right * (float64(q.Wrong) + wrong/2)
		gaps[binOf(level.confidence)] += (right+wrong)*level.confidence - right
		q.Right, q.Wrong = q.Right+int(right), q.Wrong+int(wrong)
	}
	right, wrong := float64(q.Right), float64(q.Wrong)
	for _, gap := range gaps {
		q.CalibrationError += math.Abs(gap) / (right + wrong)
	}
	if q.Right == 0 || q.Wrong == 0 {
		q.NCE, q.AUC, q.ErrorsCaught = math.NaN(), math.NaN(), math.NaN()
		return q
	}
	q.NCE = 1 + loss/(right*math.Log(right/(right+wrong))+wrong*math.Log(wrong/(right+wrong)))
	q.AUC = area / right / wrong
	rejected, caught := 0, 0
	for i := range r {
		rejected += count(r[i].right)
		if rejected > q.Right/20 {
			break
		}
		caught += count(r[i].wrong)
	}
	q.ErrorsCaught = percent(caught, q.Wrong)
	return q
}
