package slf

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/lattent/lattent/lattice"
)

// WriteForHTK is Write for HTK's own programs, which take less than the HTK Book allows. They refuse a lattice in
// which two words enter one node, and HLRescore loses the LM's history at a !NULL. So nodes are split by word, and
// nulls and <sil> give their scores and their time to the next word. Posteriors are dropped. Sentence markers
// keep their spelling, which is that of the user's dictionary.
func WriteForHTK(w io.Writer, l *lattice.Lattice) error {
	scales, plain := l.Scales(lattice.Settings{}, lattice.Settings{}), *l
	plain.Kinds = slices.Clone(l.Kinds)
	if _, hidden := spell(l, scales, true); hidden >= 0 {
		plain.Kinds[hidden] = lattice.Null
	}
	const mostLinks = lattice.MaxLinks / 10
	changed, err := plain.RemoveNulls(l.Scores(scales, nil), mostLinks)
	if err == nil {
		changed, err = splitByWord(changed, mostLinks)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", l.Source, err)
	}
	return write(w, changed, true)
}

// splitByWord gives each node a copy for each word and variant that enters it. Null links join the copies of the end.
func splitByWord(l *lattice.Lattice, mostLinks int) (*lattice.Lattice, error) {
	b := lattice.Builder{Header: l.Header}
	for _, word := range l.Words {
		b.Word(word)
	}
	copies, known := make([][]int32, l.NumNodes()), map[[3]int32]int32{}
	copyOf := func(node, word, variant int32) int32 {
		number, ok := known[[3]int32{node, word, variant}]
		if !ok {
			number = b.AddNode(math.NaN())
			if l.Times != nil {
				b.SetTime(number, l.Times[node])
			}
			known[[3]int32{node, word, variant}], copies[node] = number, append(copies[node], number)
		}
		return number
	}
	const outside = -1 // the word of the start and of the new end
	start := copyOf(0, outside, 0)
	for i, link := range l.Links {
		if len(b.Links()) > mostLinks {
			return nil, fmt.Errorf("splitting the nodes for HTK is %w of %d links", lattice.ErrLimit, mostLinks)
		}
		link.To = copyOf(link.To, link.Word, l.DetailOf(int32(i)).Variant)
		for _, link.From = range copies[link.From] {
			b.SetPhones(len(b.Links()), l.PhonesOf(int32(i)))
			b.SetDetail(len(b.Links()), l.DetailOf(int32(i)))
			b.AddLink(link)
		}
	}
	ends := copies[l.End()]
	end := ends[0]
	if len(ends) > 1 {
		end = copyOf(l.End(), outside, 0)
		for _, from := range ends {
			b.AddLink(lattice.Link{From: from, To: end, Posterior: 1})
		}
	}
	split, err := b.Build(start, end)
	if err == nil {
		copy(split.Kinds, l.Kinds)
	}
	return split, err
}
