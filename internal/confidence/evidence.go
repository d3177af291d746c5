package confidence

// Evidence is what the confidence of one utterance rests on, and so what training learns from.
type Evidence struct {
	// Fit is as in pipeline's Weights.LeastFit, or nil if it is unknown.
	Fit  *float64
	Arcs *Arcs
	// Posteriors has those of the words, and Words their features if the SVM scored the arcs.
	Posteriors []float64
	Words      [][]float64
	Entities   []Candidate
	Search     HazenSearch
}

// A Candidate is an entity that was weighed, whether or not it was kept.
type Candidate struct {
	Type, Text string
	EntityEvidence
}
