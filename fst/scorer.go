package fst

// A Scorer is a deterministic acceptor whose states may be made on demand. It is how a search reads any language model.
// It is for one goroutine, and may grow with each state that it meets.
type Scorer interface {
	Start() State
	// Step and Depth are as those of [Automaton]. State 0 has no history, and gives each label its usual weight.
	Step(State, Label) (float32, State)
	Depth(State, Label) int
	// Err returns what has made any step fail, other than a label that is not accepted. Its weight was then -Inf.
	Err() error
}
