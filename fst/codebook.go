package fst

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// A histogram gathers weights in bins that are much narrower than the steps of a codebook.
type histogram map[float32]*bin

type bin struct{ count, sum float64 }

func (b bin) mean() float64 { return b.sum / b.count }

func (h histogram) add(weight float32) {
	const binsPerUnit = 512
	key := float32(math.RoundToEven(float64(weight) * binsPerUnit))
	b := h[key]
	if b == nil {
		b = new(bin)
		h[key] = b
	}
	b.count, b.sum = b.count+1, b.sum+float64(weight)
}

func (h histogram) isFinite() bool {
	for key := range h {
		if math.IsInf(float64(key), 0) || isNaN(key) {
			return false
		}
	}
	return true
}

// A cluster is neighbouring bins that share a code.
type cluster struct {
	bin
	bins []*bin
	// Cutting before bins[cut] would lower the squared error by gain.
	cut  int
	gain float64
}

func newCluster(bins []*bin) cluster {
	c := cluster{bins: bins}
	for _, b := range bins {
		c.count, c.sum = c.count+b.count, c.sum+b.sum
	}
	var below bin
	for i, b := range bins[:len(bins)-1] {
		below = bin{below.count + b.count, below.sum + b.sum}
		above := bin{c.count - below.count, c.sum - below.sum}
		distance := above.mean() - below.mean()
		if gain := distance * distance * below.count * above.count / c.count; gain > c.gain {
			c.cut, c.gain = i+1, gain
		}
	}
	return c
}

// A codebook holds the boundaries between codes.
type codebook []float32

// codebook chooses the value of each code, by always cutting where that lowers the squared error most. Bins of equal
// count, the usual choice, err most on the likeliest words, and blend such outliers as ARPA's -99 with real weights.
func (h histogram) codebook(values *[codes]float32) codebook {
	if len(h) == 0 {
		return nil
	}
	clusters := []cluster{newCluster(slices.SortedFunc(maps.Values(h), func(x, y *bin) int { return cmp.Compare(x.mean(), y.mean()) }))}
	for len(clusters) < codes {
		best := 0
		for i, c := range clusters {
			if c.gain > clusters[best].gain {
				best = i
			}
		}
		c := clusters[best]
		if c.gain == 0 {
			break
		}
		clusters = slices.Replace(clusters, best, best+1, newCluster(c.bins[:c.cut]), newCluster(c.bins[c.cut:]))
	}
	var book codebook
	for code, c := range clusters {
		values[code] = float32(c.mean())
		if code > 0 {
			book = append(book, values[code-1]/2+values[code]/2)
		}
	}
	return book
}

// code returns that of the nearest value.
func (c codebook) code(weight float32) uint64 {
	code, _ := slices.BinarySearch(c, weight)
	return uint64(code)
}
