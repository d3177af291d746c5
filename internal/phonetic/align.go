package phonetic

// An Aligner aligns two sequences of phones, and keeps its memory from one pair to the next.
type Aligner struct {
	scores []float32
	moves  []move
}

type move uint8

const (
	paired move = iota
	lost
	added
)

// Score returns the evidence that said was said, where exactly heard was heard.
func (a *Aligner) Score(c *Costs, said, heard Phones) float64 {
	return float64(a.align(c, said, heard, 0, 0, func(int, int, bool, bool) {}))
}

// align visits the columns of the best alignment from the last to the first. A column lacks the phone of one side
// where that side has none, and its index is then of the next. The first lead and the last trail of the phones heard
// are a margin: they may be left out at no cost, and are then not visited.
func (a *Aligner) align(c *Costs, said, heard Phones, lead, trail int, visit func(said, heard int, hasSaid, hasHeard bool)) float32 {
	width := len(heard) + 1
	a.scores, a.moves = zeroed(a.scores, (len(said)+1)*width), zeroed(a.moves, (len(said)+1)*width)
	for j := lead; j < len(heard); j++ {
		a.scores[j+1], a.moves[j+1] = a.scores[j]+c.logAdded[heard[j]], added
	}
	for i := range len(said) {
		above, row, moves := a.scores[i*width:], a.scores[(i+1)*width:], a.moves[(i+1)*width:]
		loss := c.logLost[said[i]]
		row[0], moves[0] = above[0]+loss, lost
		for j := range len(heard) {
			best, how := above[j]+c.logHeard[heard[j]][said[i]], paired
			if score := above[j+1] + loss; score > best {
				best, how = score, lost
			}
			if score := row[j] + c.logAdded[heard[j]]; score > best {
				best, how = score, added
			}
			row[j+1], moves[j+1] = best, how
		}
	}
	i, j := len(said), len(heard)
	for end := len(heard) - trail; end < len(heard); end++ {
		if a.scores[i*width+end] > a.scores[i*width+j] {
			j = end
		}
	}
	score := a.scores[i*width+j]
	for i > 0 || j > lead {
		how := a.moves[i*width+j]
		if how != added {
			i--
		}
		if how != lost {
			j--
		}
		visit(i, j, how != added, how != lost)
	}
	return score
}
