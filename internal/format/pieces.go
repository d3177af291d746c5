package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lattent/lattent/lattice"
)

// wordMark opens the first piece of each word in SentencePiece.
const wordMark = "▁"

func hasPieces(l *lattice.Lattice) bool {
	return slices.ContainsFunc(l.Words, func(word string) bool { return strings.HasPrefix(word, wordMark) })
}

// A partialWord is the pieces of one word so far, from the node where it began.
type partialWord struct {
	lattice.Link
	text string
}

// joinPieces returns the lattice with a link for each word that its pieces spell. Of several ways to spell a word
// between two nodes, the best stays. Nodes keep their times.
func joinPieces(l *lattice.Lattice) (*lattice.Lattice, error) {
	const mostWords = lattice.MaxLinks / 10
	b := lattice.Builder{Header: l.Header}
	b.HasLM, b.LMIsEstimate = l.OwnLM() != lattice.NoLM, l.OwnLM() == lattice.EstimatedLM
	b.HasPosteriors = l.HasPosteriors && l.Transcript
	lm := make([]float64, len(l.Links))
	l.AddOwnLM(lm, 1)
	lmScale := float32(l.Scales(lattice.Settings{}, lattice.Settings{}).LMScale)
	// ended has the words whose last piece enters a node, and passing those that nulls have carried on to it.
	ended, passing := make([][]partialWord, l.NumNodes()), make([][]partialWord, l.NumNodes())
	var fillers []string
	made := 0
	for node := range int32(l.NumNodes()) {
		b.AddNode(math.NaN())
		if l.Times != nil {
			b.SetTime(node, l.Times[node])
		}
		words := bestOfEach(ended[node], lmScale)
		for _, word := range words {
			word.To, word.Word = node, b.Word(word.text)
			b.AddLink(word.Link)
		}
		words = bestOfEach(append(words, passing[node]...), lmScale)
		ended[node], passing[node] = nil, nil
		for i, link := range l.Leaving(node) {
			link.LM = float32(lm[int(l.First[node])+i])
			piece, opens := strings.CutPrefix(l.Words[link.Word], wordMark)
			switch kind := l.Kinds[link.Word]; {
			case kind == lattice.Word && (opens || len(words) == 0):
				ended[link.To] = append(ended[link.To], partialWord{link, piece})
			case kind == lattice.Word:
				ended[link.To] = appendExtended(ended[link.To], words, link, piece)
			case kind == lattice.Null:
				passing[link.To] = appendExtended(passing[link.To], words, link, "")
				fallthrough
			default:
				if kind == lattice.Filler && !slices.Contains(fillers, piece) {
					fillers = append(fillers, piece)
				}
				link.Word = b.Word(piece)
				b.AddLink(link)
			}
			made += len(words)
			if made > mostWords {
				return nil, fmt.Errorf("joining the pieces of words is %w of %d links", lattice.ErrLimit, mostWords)
			}
		}
	}
	joined, err := b.Build(0, l.End())
	if err != nil {
		return nil, err
	}
	joined.MarkFillers(fillers)
	return joined, nil
}

func appendExtended(into, words []partialWord, link lattice.Link, piece string) []partialWord {
	for _, word := range words {
		word.text += piece
		word.Acoustic, word.LM, word.Posterior = word.Acoustic+link.Acoustic, word.LM+link.LM, min(word.Posterior, link.Posterior)
		into = append(into, word)
	}
	return into
}

// bestOfEach keeps the best of the words that have one start and one spelling.
func bestOfEach(words []partialWord, lmScale float32) []partialWord {
	slices.SortStableFunc(words, func(a, b partialWord) int {
		return cmp.Or(cmp.Compare(a.From, b.From), strings.Compare(a.text, b.text), cmp.Compare(b.Acoustic+lmScale*b.LM, a.Acoustic+lmScale*a.LM))
	})
	return slices.CompactFunc(words, func(a, b partialWord) bool { return a.From == b.From && a.text == b.text })
}
