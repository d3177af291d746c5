// Package symtab holds the symbol tables of Kaldi and OpenFst, such as words.txt: a word and its id on each line.
//
// Start with [Read].
package symtab

import (
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/lattent/lattent/internal/fileio/lines"
)

// A Table maps words to ids and back. Id 0 is the empty word. The zero value is an empty table.
// Any number of goroutines may use a table that is no longer added to.
type Table struct {
	text    []byte
	rows    []row
	dense   []int32         // for each id, its row + 1, or 0
	sparse  map[int32]int32 // the same for ids far beyond the size of the table
	largest int32
	// Only writers need ids. To hash the words at once took a sixth of a run over 40 lattices.
	indexed sync.Once
	ids     map[string]int32 // a word's first, if it has several
}

type row struct {
	start, end uint32 // in text
	id         int32
}

const maxText = 1 << 30

// Read reads a table. The name is for errors.
func Read(source io.Reader, name string) (*Table, error) {
	t, scanner := new(Table), lines.NewScanner(source, name)
	var fields [][]byte
	for scanner.Scan() {
		fields = lines.Fields(fields, scanner.Line())
		if len(fields) == 0 {
			continue
		}
		id, ok := lines.Index(fields[len(fields)-1])
		if !ok || len(fields) != 2 {
			return nil, scanner.Errorf("%s is not a word and its id, as in Kaldi's words.txt", lines.Quote(scanner.Line()))
		}
		if err := lines.CheckUTF8(fields[0]); err != nil {
			return nil, scanner.Errorf("%w", err)
		}
		if len(t.text) > maxText {
			return nil, scanner.Errorf("the table is past the limit of %d MB of words", maxText>>20)
		}
		if t.entry(id) == 0 {
			t.addRow(fields[0], id)
		} else if earlier, _ := t.Word(id); earlier != string(fields[0]) {
			return nil, scanner.Errorf("the id %d already belongs to %s", id, lines.Quote(earlier))
		}
	}
	if err := scanner.Err(); err != nil {
		return nil, err
	}
	if len(t.rows) == 0 {
		return nil, scanner.Errorf("the symbol table is empty")
	}
	return t, nil
}

func (t *Table) addRow(word []byte, id int32) {
	t.rows, t.text = append(t.rows, row{uint32(len(t.text)), uint32(len(t.text) + len(word)), id}), append(t.text, word...)
	t.largest = max(t.largest, id)
	if int(id) > 4*len(t.rows)+1024 {
		if t.sparse == nil {
			t.sparse = map[int32]int32{}
		}
		t.sparse[id] = int32(len(t.rows))
		return
	}
	for len(t.dense) <= int(id) {
		t.dense = append(t.dense, 0)
	}
	t.dense[id] = int32(len(t.rows))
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
		return t.spell(t.rows[entry-1]), nil
	}
	return "", fmt.Errorf("the word id %d is not in the symbol table, which ends at %d; "+
		"give --words the words.txt of the graph that made the lattices", id, t.largest)
}

// ID returns the id of a word, if the table has it.
func (t *Table) ID(word string) (int32, bool) {
	t.indexed.Do(func() {
		t.ids = make(map[string]int32, len(t.rows))
		for _, r := range slices.Backward(t.rows) {
			t.ids[t.spell(r)] = r.id
		}
	})
	id, ok := t.ids[word]
	return id, ok
}

func (t *Table) spell(r row) string { return string(t.text[r.start:r.end]) }

// Add returns the id of a word, which is given the next one if it is new. A word must hold no blank.
func (t *Table) Add(word string) int32 {
	if len(t.rows) == 0 {
		t.addRow([]byte("<eps>"), 0)
		t.indexed = sync.Once{}
	}
	id, ok := t.ID(word)
	if !ok {
		id = t.largest + 1
		t.addRow([]byte(word), id)
		t.ids[word] = id
	}
	return id
}

// Write writes the table as Read, Kaldi and OpenFst read it.
func (t *Table) Write(w io.Writer) error {
	var text []byte
	if len(t.rows) == 0 {
		text = []byte("<eps> 0\n")
	}
	for _, r := range t.rows {
		text = fmt.Appendln(text, t.spell(r), r.id)
	}
	_, err := w.Write(text)
	return err
}
