package format

import (
	"fmt"
	"iter"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
)

func (o Options) isWanted(id, recording string) bool {
	return len(o.IDs) == 0 || slices.Contains(o.IDs, id) || recording != "" && slices.Contains(o.IDs, recording)
}

// withIDs keeps the lattices that IDs names, and ends with an error for each id that none had.
func (o Options) withIDs(shares iter.Seq[Sequence]) iter.Seq[Sequence] {
	if len(o.IDs) == 0 {
		return shares
	}
	return func(yield func(Sequence) bool) {
		missing := slices.Clone(o.IDs)
		for share := range shares {
			for l, err := range share {
				if err == nil && !o.isWanted(l.ID, l.Recording) {
					continue
				}
				if err == nil {
					missing = slices.DeleteFunc(missing, func(id string) bool { return id == l.ID || id == l.Recording })
				}
				if !yield(one(l, err)) {
					return
				}
			}
		}
		for _, id := range missing {
			if o.Keep == nil && !yield(one(nil, fmt.Errorf("no input has the id %s", lines.Quote(id)))) {
				return
			}
		}
	}
}
