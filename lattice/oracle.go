package lattice

import (
	"fmt"
	"math"
	"slices"
)

// Oracle's limits, on nodes and on links times the words of the reference.
const (
	maxOracleCells = 1 << 27
	maxOracleSteps = 1 << 31
)

// Oracle returns the path with the fewest word errors against a reference, and their number. Of such paths it
// takes the one with the best score. Fillers and markers in the lattice cost nothing.
//
// This is Levenshtein's recurrence with a row for each node, in O(links × words) time and four bytes for each
// node and word. Past 2^27 nodes × words or 2^31 links × words it returns ErrLimit at once. That is room for an
// hour's transcript, or for a quarter of an hour of a lattice with 45 nodes a second.
func (l *Lattice) Oracle(reference []string, scores []float64) (path Path, errors int, err error) {
	width := len(reference) + 1
	if int64(l.NumNodes())*int64(width) > maxOracleCells || int64(len(l.Links))*int64(width) > maxOracleSteps {
		return nil, 0, fmt.Errorf("aligning %d nodes and %d links with %d words is %w",
			l.NumNodes(), len(l.Links), len(reference), ErrLimit)
	}
	wanted, moves := l.wordNumbers(reference), make([]oracleMove, l.NumNodes()*width)
	rows := oracleRows{width: width, ofNode: make([][]oracleCell, l.NumNodes())}
	rows.get(0)[0] = oracleCell{}
	for node := range l.End() + 1 {
		row := rows.get(node)
		for j := range wanted {
			if row[j+1].improve(row[j].errors+1, row[j].score) {
				moves[int(node)*width+j+1] = deletion
			}
		}
		for i := l.First[node]; i < l.First[node+1]; i++ {
			to := l.Links[i].To
			l.alignLink(i, scores[i], wanted, row, rows.get(to), moves[int(to)*width:])
		}
		errors = int(row[len(wanted)].errors)
		rows.spare = append(rows.spare, row)
	}
	return l.traceOracle(moves, width), errors, nil
}

// wordNumbers gives -1 to a word that the lattice lacks.
func (l *Lattice) wordNumbers(words []string) []int32 {
	known := make(map[string]int32, len(l.Words))
	for word, text := range l.Words {
		known[text] = int32(word) + 1
	}
	numbers := make([]int32, len(words))
	for i, text := range words {
		numbers[i] = known[text] - 1
	}
	return numbers
}

// An oracleCell is the best alignment of a path to some node with the first words of the reference.
type oracleCell struct {
	errors int32
	score  float64
}

func (c *oracleCell) improve(errors int32, score float64) bool {
	if errors < c.errors || errors == c.errors && score > c.score {
		*c = oracleCell{errors, score}
		return true
	}
	return false
}

// An oracleMove led to a cell. It is twice the index of a link, plus one if that used up a word of the reference.
type oracleMove int32

const deletion oracleMove = -1

// oracleRows holds rows only for the nodes that have been reached and not yet left.
type oracleRows struct {
	width         int
	ofNode, spare [][]oracleCell
}

func (r *oracleRows) get(node int32) []oracleCell {
	if r.ofNode[node] == nil {
		if last := len(r.spare) - 1; last >= 0 {
			r.ofNode[node], r.spare = r.spare[last], r.spare[:last]
		} else {
			r.ofNode[node] = make([]oracleCell, r.width)
		}
		for j := range r.ofNode[node] {
			r.ofNode[node][j].errors = math.MaxInt32 / 2
		}
	}
	return r.ofNode[node]
}

func (l *Lattice) alignLink(link int32, score float64, wanted []int32, from, to []oracleCell, moves []oracleMove) {
	word, insertion := l.Links[link].Word, int32(0)
	if l.Kinds[word] == Word {
		insertion = 1
	}
	for j, cell := range from {
		if to[j].improve(cell.errors+insertion, cell.score+score) {
			moves[j] = oracleMove(2 * link)
		}
		if insertion == 0 || j == len(wanted) {
			continue
		}
		if word != wanted[j] {
			cell.errors++
		}
		if to[j+1].improve(cell.errors, cell.score+score) {
			moves[j+1] = oracleMove(2*link + 1)
		}
	}
}

func (l *Lattice) traceOracle(moves []oracleMove, width int) Path {
	path := Path{}
	for node, j := l.End(), width-1; node != 0; {
		if move := moves[int(node)*width+j]; move == deletion {
			j--
		} else {
			path = append(path, int32(move/2))
			node, j = l.Links[move/2].From, j-int(move%2)
		}
	}
	slices.Reverse(path)
	return path
}
