package lattice

import (
	"errors"
	"fmt"
)

// ErrLimit is wrapped by the error of an algorithm whose work or result would pass its size limit.
// Pruning the lattice first is the remedy.
var ErrLimit = errors.New("past the size limit")

// workPerLink is how many nodes an algorithm may visit for each link that it is allowed or given.
const workPerLink = 16

// A budget stops an algorithm whose result can be much larger than its input.
type budget struct {
	job   string
	links int
	work  int64
}

func (l *Lattice) newBudget(job string, limit int) budget {
	limit = min(limit, MaxLinks)
	return budget{job, limit, workPerLink * int64(limit+l.NumNodes()+len(l.Links))}
}

// spend takes the links made so far and the nodes visited since the last call.
func (b *budget) spend(links, visited int) error {
	b.work -= int64(visited)
	if links > b.links || b.work < 0 {
		return fmt.Errorf("%s is %w of %d links", b.job, ErrLimit, b.links)
	}
	return nil
}
