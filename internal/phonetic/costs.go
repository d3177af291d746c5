package phonetic

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/fst"
)

// Confusions count how a recogniser heard each phone, in the stretches that it got wrong. They go by the phones'
// names, so they serve any dictionary with the same phones.
type Confusions struct {
	phones *fst.Symbols
	counts []uint32 // by phone said, then by phone heard; the last row and column are for none
}

// Costs are a model of how phones are heard, for one dictionary. They are safe for concurrent use.
//
// Each is a ratio: the probability of what was heard if a phone was said, to its probability in any speech.
// The sum of their logs is then the evidence that a phrase was said.
type Costs struct {
	phones   int
	heardAs  [][]float32 // by phone heard, then by phone said
	lost     []float32   // by phone said
	added    []float32   // by phone heard
	logHeard [][]float32
	logLost  []float32
	logAdded []float32
}

// What is assumed of wrong stretches before any are counted.
const (
	keptShare  = 0.62
	lostShare  = 0.10
	addedShare = 0.07
	priorCount = 40 // how many counts of a phone the assumption is worth
)

// NewCosts returns the costs for a dictionary's phones. Where confusions are nil or have other phones, a phone is
// likelier to be heard as another the closer the two are in articulation.
func NewCosts(d *Dictionary, confusions *Confusions) *Costs {
	names := d.PhoneNames()
	n, placed, count := len(names), articulate(names), confusions.counter(names)
	background := inSpeech(d.phoneShares(), count)
	c := &Costs{phones: n, heardAs: make([][]float32, n), lost: make([]float32, n), added: make([]float32, n)}
	for heard := range c.heardAs {
		c.heardAs[heard] = make([]float32, n)
	}
	allSaid, allAdded := float64(priorCount), priorCount*addedShare
	for said := range n {
		prior, others, total := make([]float64, n), 0.0, priorCount+count(said, n)
		for heard := range n {
			total += count(said, heard)
			if heard != said {
				prior[heard] = likeness(placed[said], placed[heard]) * math.Sqrt(background[heard])
				others += prior[heard]
			}
		}
		for heard := range n {
			share := keptShare
			if heard != said {
				share = (1 - keptShare - lostShare) * prior[heard] / others
			}
			c.heardAs[heard][said] = float32((count(said, heard) + priorCount*share) / total / background[heard])
		}
		c.lost[said] = float32((count(said, n) + priorCount*lostShare) / total)
		allSaid, allAdded = allSaid+total-priorCount, allAdded+count(n, said)
	}
	for heard := range n {
		share := (count(n, heard) + priorCount*background[heard]) / (allAdded + priorCount*(1-addedShare))
		c.added[heard] = float32(allAdded / allSaid * share / background[heard])
		c.logHeard = append(c.logHeard, logs(c.heardAs[heard]))
	}
	c.logLost, c.logAdded = logs(c.lost), logs(c.added)
	return c
}

func logs(ratios []float32) []float32 {
	logs := make([]float32, len(ratios))
	for i, ratio := range ratios {
		logs[i] = logOf(ratio)
	}
	return logs
}

func logOf(ratio float32) float32 { return float32(math.Log(float64(ratio))) }

// inSpeech moves the shares of phones in a dictionary towards their shares of what was heard. The first phone of
// "the" is rare in one and common in the other.
func inSpeech(shares []float64, count func(said, heard int) float64) []float64 {
	worth := float64(priorCount * len(shares))
	total := worth
	for heard := range shares {
		shares[heard] *= worth
		for said := range len(shares) + 1 {
			shares[heard], total = shares[heard]+count(said, heard), total+count(said, heard)
		}
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

// phoneShares is smoothed so that no phone is too distinctive, however small the dictionary.
func (d *Dictionary) phoneShares() []float64 {
	shares, total := make([]float64, d.phones.Len()), 0.0
	for rest := d.entries; len(rest) > 0; rest = rest[1+int(rest[0]):] {
		for _, phone := range rest[1 : 1+int(rest[0])] {
			shares[phone]++
			total++
		}
	}
	for i := range shares {
		shares[i] = 0.8*shares[i]/max(total, 1) + 0.2/float64(len(shares))
	}
	return shares
}

// counter returns the counts by the numbers of some phones, where the number after the last stands for none.
func (c *Confusions) counter(names []string) func(said, heard int) float64 {
	rows, shared := make([]int, len(names)+1), 0
	for i, name := range names {
		rows[i] = -1
		if c != nil {
			for _, spelling := range []string{name, strings.ToUpper(name), strings.ToLower(name)} {
				if label, ok := c.phones.Find(spelling); ok {
					rows[i], shared = int(label), shared+1
					break
				}
			}
		}
	}
	// Two sets can share a few names that mean other sounds.
	if 10*shared < 9*len(names) || c == nil {
		return func(int, int) float64 { return 0 }
	}
	rows[len(names)] = c.phones.Len()
	return func(said, heard int) float64 {
		if rows[said] < 0 || rows[heard] < 0 {
			return 0
		}
		return float64(c.counts[rows[said]*(c.phones.Len()+1)+rows[heard]])
	}
}

// A Pair is the phones that were said in a stretch, and those of the wrong words that were heard.
type Pair struct{ Said, Heard Phones }

// LearnConfusions aligns the pairs under the costs so far and counts what it finds, a few times over.
func LearnConfusions(d *Dictionary, pairs []Pair) *Confusions {
	const rounds = 3
	var learned *Confusions
	var a Aligner
	n := d.phones.Len()
	for range rounds {
		costs := NewCosts(d, learned)
		learned = &Confusions{phones: &fst.Symbols{}, counts: make([]uint32, (n+1)*(n+1))}
		for _, name := range d.PhoneNames() {
			learned.phones.Add(name)
		}
		for _, pair := range pairs {
			a.align(costs, pair.Said, pair.Heard, 0, 0, func(said, heard int, hasSaid, hasHeard bool) {
				row, column := n, n
				if hasSaid {
					row = int(pair.Said[said])
				}
				if hasHeard {
					column = int(pair.Heard[heard])
				}
				learned.counts[row*(n+1)+column]++
			})
		}
	}
	return learned
}

// Store adds the confusions to the sections of a file.
func (c *Confusions) Store(sections fst.Sections) {
	var counts []byte
	for _, count := range c.counts {
		counts = binary.LittleEndian.AppendUint32(counts, count)
	}
	sections["sound/phones"], sections["sound/confusions"] = c.phones.Bytes(), counts
}

// ViewConfusions reads what Store wrote.
func ViewConfusions(sections fst.Sections) (*Confusions, error) {
	phones, err := fst.ViewSymbols(sections["sound/phones"])
	if err != nil || phones.Len() > maxPhones || len(sections["sound/confusions"]) != 4*(phones.Len()+1)*(phones.Len()+1) {
		return nil, errors.New("the phone confusions are damaged")
	}
	c := &Confusions{phones: phones}
	for count := range slices.Chunk(sections["sound/confusions"], 4) {
		c.counts = append(c.counts, binary.LittleEndian.Uint32(count))
	}
	return c, nil
}
