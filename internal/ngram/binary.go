package ngram

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"sync"

	"github.com/edsrzf/mmap-go"
	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/ngram/kenlm"
	"github.com/lattent/lattent/internal/text/lettercase"
	"github.com/lattent/lattent/lm"
)

// A binary is a KenLM model with the labels, the logarithms and the unknown word of package lm.
type binary struct {
	model   *kenlm.Model
	mapped  mmap.MMap
	indices []uint32    // KenLM's, by label
	labels  []fst.Label // by index
	// closed says that the source had no <unk>. unknownShare takes the score of <unk> to that of one unknown word.
	closed       bool
	unknownShare float32
	letterCase   func() string
}

// readBinary maps a plain file, and reads any other into memory.
func readBinary(stream *input.Stream) (Model, error) {
	b := new(binary)
	var data []byte
	var err error
	if stream.Path != "" {
		b.mapped, err = mapFile(stream.Path)
		data = b.mapped
	} else {
		data, err = io.ReadAll(stream)
	}
	if err == nil {
		b.model, err = kenlm.View(data)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", stream.Name, err), b.Close())
	}
	b.number()
	b.scoreUnknown()
	b.letterCase = sync.OnceValue(func() string { return lettercase.Of(b.model.Words()) })
	return b, nil
}

func mapFile(path string) (mmap.MMap, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return mmap.Map(file, mmap.RDONLY, 0)
}

func (b *binary) number() {
	end, start := b.model.Index("</s>"), b.model.Index("<s>")
	b.indices = append(make([]uint32, 0, b.model.Len()), end, start, kenlm.Unknown)
	for index := range uint32(b.model.Len()) {
		if index != end && index != start && index != kenlm.Unknown {
			b.indices = append(b.indices, index)
		}
	}
	b.labels = make([]fst.Label, b.model.Len())
	for label, index := range b.indices {
		b.labels[index] = fst.Label(label)
	}
}

func (b *binary) scoreUnknown() {
	// KenLM gives a missing <unk> -100, and ARPA's -99 stands for zero.
	const missing, nearlyImpossible = -100, -49.5
	rarest := float32(0)
	for _, index := range b.indices[FirstWord:] {
		if score := b.model.Unigram(index); score > nearlyImpossible {
			rarest = min(rarest, score)
		}
	}
	unknown := b.model.Unigram(kenlm.Unknown)
	wanted := min(rarest, unknown)
	b.closed = unknown == missing
	if b.closed {
		wanted = min(float32(math.Round(float64(rarest))), -7) - 1
	}
	b.unknownShare = (wanted - unknown) * math.Ln10
}

func (b *binary) Order() int { return b.model.Order() }

func (b *binary) Words() []string {
	stored := b.model.Words()
	if stored == nil {
		return nil
	}
	words := append(make([]string, 0, len(b.indices)), "</s>", "<s>", "<unk>")
	for _, index := range b.indices[FirstWord:] {
		words = append(words, stored[index])
	}
	return words
}

func (b *binary) Lookup(word string) (lm.Reading, lm.Match) {
	if label, ok := b.find(word); ok {
		return lm.Reading{Label: label}, lm.Exact
	}
	if label, ok := b.find(lettercase.To(b.letterCase(), word)); ok {
		return lm.Reading{Label: label}, lm.Recased
	}
	return lm.Reading{Label: Unknown, Score: b.unknownShare}, lm.Unknown
}

func (b *binary) find(word string) (fst.Label, bool) {
	if word == "<unk>" || word == "<UNK>" {
		return Unknown, !b.closed
	}
	index := b.model.Index(word)
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if index == kenlm.Unknown && !form.IsNormalString(word) {
			index = b.model.Index(form.String(word))
		}
	}
	return b.labels[index], index != kenlm.Unknown
}

func (b *binary) Unigram(reading lm.Reading) float32 {
	return b.model.Unigram(b.indices[reading.Label])*math.Ln10 + reading.Score
}

func (b *binary) NewScorer() Scorer { return &binaryScorer{b.model.NewScorer(), b.indices} }

func (b *binary) Close() error {
	if b.mapped == nil {
		return nil
	}
	return b.mapped.Unmap()
}

type binaryScorer struct {
	*kenlm.Scorer
	indices []uint32
}

func (s *binaryScorer) Step(state fst.State, label fst.Label) (float32, fst.State) {
	score, next := s.Scorer.Step(state, s.indices[label])
	return score * math.Ln10, next
}
