// Package lattice holds word lattices and their algorithms.
//
// Read lattices with package formats, or make one with a [Builder]. A transcript is a lattice too, with one path.
// Scores are natural-log, and larger is better.
package lattice

// A Lattice is an acyclic graph with words on its links, in flat arrays.
//
// Nodes are numbered in topological order, and in order of time as far as that allows. Node 0 is the start and the
// last node is the end; every node lies on a path between them. Links are sorted by source node, then by word.
// Nothing in this module changes a lattice that it is given, except the methods that say so.
type Lattice struct {
	Header
	Words []string  // indexed by Link.Word; entry 0 is the empty word
	Kinds []Kind    // indexed by Link.Word
	Times []float64 // of each node, in seconds; nil if the input has none, NaN where one is unknown
	First []int32   // the links that leave node n are Links[First[n]:First[n+1]]
	Links []Link
	// Phones has the alignment of each link, or is nil if the input has none. It survives Only, Prune, Expand and
	// RemoveNulls, but nothing that moves acoustic scores from word to word.
	Phones [][]Phone
	// Details has one for each link, or is nil. It survives wherever Phones does.
	Details []Detail
	// Transitions has Kaldi's transition ids for each link, one to a frame, or is nil. They may lie on other links
	// than their words do. Every algorithm but Mesh keeps the ids of each path that it keeps.
	Transitions [][]int32
}

// A Header is what a lattice says of itself.
type Header struct {
	ID        string
	Recording string // set where ID names a piece or a channel of a recording
	Channel   string
	Speaker   string
	Language  string // an ISO 639 code, if the input gives one
	Source    string // file and line, for messages

	// Transcript marks text with no scores, as written by people or programs.
	Transcript bool
	// Written marks a transcript whose best path is its producer's own text, spacing and all. Other paths serve search.
	Written bool
	// FromFrames marks a lattice that package ctc has just made. Its LM scores already favour any list of names.
	FromFrames bool
	// HasLM tells whether Link.LM means anything.
	HasLM bool
	// LMIsEstimate tells whether Link.LM was worked back from posteriors, and not stated by the input.
	LMIsEstimate bool
	// HasPosteriors tells whether Link.Posterior means anything. In a transcript it is the word's confidence.
	HasPosteriors bool

	// LMIsScaled tells whether Link.LM holds an unknown LM scale already, as HTK writes it when no LM is named.
	LMIsScaled bool

	// Stated holds the settings that the input gives.
	Stated Settings
	// SilenceIsWord tells whether silence pays the word penalty, as in HTK, even one that replaces the stated one.
	SilenceIsWord bool
	// ProducerLMScale is the LM scale that the recogniser is known to use, or 0.
	ProducerLMScale float64
	// PosteriorScale divided the acoustic scores when the posteriors were made. Zero means that the LM scale did.
	PosteriorScale float64
}

// A Link is one word, spoken between two nodes.
type Link struct {
	From, To, Word int32
	Acoustic       float32 // with any pronunciation score
	LM             float32 // unscaled
	Posterior      float32 // a probability
}

// NumNodes returns the number of nodes.
func (l *Lattice) NumNodes() int { return len(l.First) - 1 }

// End returns the end node.
func (l *Lattice) End() int32 { return int32(len(l.First) - 2) }

// Leaving returns the links that leave a node. The first has the index First[node].
func (l *Lattice) Leaving(node int32) []Link { return l.Links[l.First[node]:l.First[node+1]] }

// Duration returns the seconds from the first known time to the last, or 0.
func (l *Lattice) Duration() float64 {
	first, last, known := 0.0, 0.0, false
	for _, time := range l.Times {
		if !known && time >= 0 {
			first, last, known = time, time, true
		} else if time > last {
			last = time
		}
	}
	return last - first
}

// A Path is the indexes of links that lead from the start to the end.
type Path []int32

// Spoken returns the words of a path, without fillers and markers.
func (l *Lattice) Spoken(path Path) []string {
	words := make([]string, 0, len(path))
	for _, link := range path {
		if word := l.Links[link].Word; l.Kinds[word] == Word {
			words = append(words, l.Words[word])
		}
	}
	return words
}

// Only returns the lattice that holds one path alone. Its link i is link path[i] of l.
func (l *Lattice) Only(path Path) *Lattice {
	only := &Lattice{
		Header: l.Header, Words: l.Words, Kinds: l.Kinds,
		First: make([]int32, len(path)+2), Links: make([]Link, len(path)),
	}
	if l.Times != nil {
		only.Times = append(make([]float64, 0, len(path)+1), l.Times[0])
	}
	for i, index := range path {
		link := l.Links[index]
		if l.Times != nil {
			only.Times = append(only.Times, l.Times[link.To])
		}
		link.From, link.To = int32(i), int32(i+1)
		only.Links[i], only.First[i+1] = link, link.To
	}
	only.First[len(path)+1] = int32(len(path))
	only.gatherDetails(l, path)
	return only
}

// Positions places every node on an axis that never runs backwards along a link: its time if the lattice has
// usable times, and otherwise the share of the words that lie before it on the longest paths.
func (l *Lattice) Positions() []float64 {
	if l.timesAdvance() {
		return l.Times
	}
	before, after := make([]float64, l.NumNodes()), make([]float64, l.NumNodes())
	length := func(link Link) float64 {
		if l.Kinds[link.Word] == Word {
			return 1
		}
		return 0
	}
	for i, link := range l.Links {
		before[link.To] = max(before[link.To], before[link.From]+length(link))
		back := l.Links[len(l.Links)-1-i]
		after[back.From] = max(after[back.From], after[back.To]+length(back))
	}
	for node := range before {
		before[node] /= max(before[node]+after[node], 1)
	}
	return before
}

func (l *Lattice) timesAdvance() bool {
	if l.Times == nil || !(l.Times[l.End()] > l.Times[0]) {
		return false
	}
	for node, time := range l.Times[1:] {
		if !(time >= l.Times[node]) {
			return false
		}
	}
	return true
}
