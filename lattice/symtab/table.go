// Package symtab holds the symbol tables of Kaldi and OpenFst, such as words.txt: a word and its id on each line.
//
// Start with [Read].
package symtab

import (
	"fmt"
	"io"
	"strconv"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/lines"
)

// A Table maps words to ids and back. Id 0 is the empty word. The zero value is an empty table.
// Any number of goroutines may use a table that is no longer added to.
type Table struct {
	words   fst.Symbols
	ids     []int32         // of each word; the first, if it has several
	dense   []int32         // for each id, its word's label + 1, or 0
	sparse  map[int32]int32 // the same for ids far beyond the size of the table
	largest int32
}

// Read reads a table. The name is for errors.
func Read(source io.Reader, name string) (*Table, error) {
	t, scanner := new(Table), lines.NewScanner(source, name)
	var fields [][]byte
	for scanner.Scan() {
		if fields = lines.Fields(fields, scanner.Line()); len(fields) == 0 {
			continue
		}
		id, ok := lines.Index(fields[len(fields)-1])
		if !ok || len(fields) != 2 {
			return nil, scanner.Errorf("%s is not a word and its id, as in Kaldi's words.txt", lines.Quote(scanner.Line()))
		}
		if err := lines.CheckUTF8(fields[0]); err != nil {
			return nil, scanner.Errorf("%w", err)
		}
		if t.entry(id) == 0 {
			t.set(id, t.words.AddBytes(fields[0]))
		} else if earlier, _ := t.Word(id); earlier != string(fields[0]) {
			return nil, scanner.Errorf("the id %d already belongs to %s", id, lines.Quote(earlier))
		}
	}
	if err := scanner.Err(); err != nil {
		return nil, err
	}
	if len(t.ids) == 0 {
		return nil, scanner.Errorf("the symbol table is empty")
	}
	return t, nil
}

func (t *Table) set(id int32, label fst.Label) {
	if int(label) == len(t.ids) {
		t.ids = append(t.ids, id)
	}
	if t.largest = max(t.largest, id); int(id) > 4*len(t.ids)+1024 {
		if t.sparse == nil {
			t.sparse = map[int32]int32{}
		}
		t.sparse[id] = int32(label) + 1
		return
	}
	for len(t.dense) <= int(id) {
		t.dense = append(t.dense, 0)
	}
	t.dense[id] = int32(label) + 1
}

func (t *Table) entry(id int32) int32 {
	if uint(id) < uint(len(t.dense)) && t.dense[id] != 0 {
		return t.dense[id]
	}
	return t.sparse[id]
}

// Word returns the word that has an id. The error names the likely cause.
func (t *Table) Word(id int32) (string, error) {
	switch entry := t.entry(id); {
	case id == 0:
		return "", nil
	case entry != 0:
		return t.words.Name(fst.Label(entry - 1)), nil
	}
	return "", fmt.Errorf("the word id %d is not in the symbol table, which ends at %d; "+
		"give --words the words.txt of the graph that made the lattices", id, t.largest)
}

// ID returns the id of a word, if the table has it.
func (t *Table) ID(word string) (int32, bool) {
	label, ok := t.words.Find(word)
	if !ok {
		return 0, false
	}
	return t.ids[label], true
}

// Add returns the id of a word, which is given the next one if it is new. A word must hold no blank.
func (t *Table) Add(word string) int32 {
	if len(t.ids) == 0 {
		t.set(0, t.words.Add("<eps>"))
	}
	label := t.words.Add(word)
	if int(label) == len(t.ids) {
		t.set(t.largest+1, label)
	}
	return t.ids[label]
}

// Write writes the table as Read, Kaldi and OpenFst read it.
func (t *Table) Write(w io.Writer) error {
	var text []byte
	if len(t.ids) == 0 {
		text = []byte("<eps> 0\n")
	}
	for label, word := range t.words.Names() {
		text = append(strconv.AppendInt(append(append(text, word...), ' '), int64(t.ids[label]), 10), '\n')
	}
	_, err := w.Write(text)
	return err
}
