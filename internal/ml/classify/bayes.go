package classify

import "math"

// naiveBayes is the multinomial model over the features that a document has. Its scores are log P(class, document).
func (s *trainingSet) naiveBayes() linear {
	const smoothing = 0.25
	m, totals := s.newLinear(), make([]float64, s.classes)
	for i, class := range s.labels {
		m.bias[class]++
		totals[class] += float64(len(s.At(i)))
		for _, feature := range s.At(i) {
			m.row(feature)[class]++
		}
	}
	for i, count := range m.weights {
		m.weights[i] = math.Log((count + smoothing) / (totals[i%s.classes] + smoothing*float64(s.features)))
	}
	for class, count := range m.bias {
		m.bias[class] = math.Log(count / float64(len(s.labels)))
	}
	return m
}
