package grammar

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"github.com/edsrzf/mmap-go"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/internal/ngram/carpa"
	"github.com/lattent/lattent/lattice/symtab"
	"github.com/lattent/lattent/lm"
)

// A constARPA reads a word that it lacks as Kaldi does: as its unknown word, or not at all if it has none.
type constARPA struct {
	vocabulary
	model *carpa.Model
}

func readConstARPA(stream *input.Stream, words wfst.Table) (*File, error) {
	data, release, err := load(stream)
	if err != nil {
		return nil, input.Named(stream.Name, err)
	}
	c, err := viewConstARPA(data, words)
	if err != nil {
		return nil, errors.Join(input.Named(stream.Name, err), release())
	}
	return &File{Grammar: c, Name: stream.Name, OfPieces: hasPieces(c.Lookup), Close: release}, nil
}

// load maps a plain file, and reads any other into memory.
func load(stream *input.Stream) (data []byte, release func() error, err error) {
	if stream.Path == "" {
		data, err = io.ReadAll(stream)
		return data, func() error { return nil }, err
	}
	file, err := os.Open(stream.Path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	mapped, err := mmap.Map(file, mmap.RDONLY, 0)
	return mapped, mapped.Unmap, err
}

func viewConstARPA(data []byte, words wfst.Table) (*constARPA, error) {
	model, err := carpa.View(data)
	if err != nil {
		return nil, err
	}
	table, tableName, err := words()
	if err != nil {
		return nil, err
	}
	names, err := namesOf(model, table, tableName)
	if err != nil {
		return nil, err
	}
	unknown := fst.Label(math.MaxInt32)
	if model.Has(model.Unknown) {
		unknown = fst.Label(model.Unknown)
	}
	find := func(word string) (fst.Label, bool) {
		id, ok := table.ID(word)
		return fst.Label(id), ok && id > 0 && model.Has(id)
	}
	return &constARPA{newVocabulary(find, func() []string { return names }, unknown), model}, nil
}

// namesOf returns the model's words, or the first label that shows the table to be another model's.
func namesOf(model *carpa.Model, table *symtab.Table, tableName string) (names []string, err error) {
	const remedy = "give the symbol table that the model was built with"
	for id := range int32(model.Len()) {
		if !model.Has(id) {
			continue
		}
		word, err := table.Word(id)
		if err != nil {
			return nil, fmt.Errorf("the label %d is not in %s; %s", id, tableName, remedy)
		}
		if id == model.Start && word != "<s>" || id == model.End && word != "</s>" {
			return nil, fmt.Errorf("the label %d starts or ends a sentence, and in %s it is %q; %s", id, tableName, word, remedy)
		}
		names = append(names, word)
	}
	return names, nil
}

func (c *constARPA) Unigram(reading lm.Reading) float32 {
	return finite(c.model.Unigram(int32(reading.Label)))
}

func (c *constARPA) NewScorer() fst.Scorer { return c.model.NewScorer() }
