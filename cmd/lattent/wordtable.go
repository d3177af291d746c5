package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/lattent/lattent/internal/fileio/output"
	"github.com/lattent/lattent/internal/format"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lattice/symtab"
)

// A wordTable is the symbol table that a run makes up for its output. Earlier runs may have numbered their words by
// the same file, so it is only ever added to, and before any lattice that needs it takes its name.
type wordTable struct {
	path    string
	table   *symtab.Table
	saved   int32 // the next id that the file lacks
	size    int64 // of the file
	written bool  // by this run
}

// tableBeside returns the path of the table of an output file or folder.
func tableBeside(path string) string {
	if name := filepath.Base(path); name == "." || name == ".." {
		path, _ = filepath.Abs(path) // it fails only where no file can be made
	}
	return filepath.Clean(path) + ".words.txt"
}

// openWordTable gives an empty table the words of its file, if there is one.
func openWordTable(path string, table *symtab.Table) (*wordTable, error) {
	t := &wordTable{path: path, table: table, saved: 1, size: sizeOf(path)}
	if output.IsStream(path) || t.size == 0 || format.KindOf(path) != format.SymbolTable {
		return t, nil
	}
	old, err := formats.ReadWords(path)
	if err != nil {
		return nil, err
	}
	for word, err := old.Word(t.saved); err == nil && table.Add(word) == t.saved; word, err = old.Word(t.saved) {
		t.saved++
	}
	var before, after bytes.Buffer
	if err := errors.Join(old.Write(&before), table.Write(&after)); err != nil || !bytes.Equal(before.Bytes(), after.Bytes()) {
		return nil, fmt.Errorf("%s: this symbol table is not numbered in order from <eps> 0, so it cannot be extended; give it to --words", path)
	}
	return t, nil
}

// save adds the words that are new. The first time, it writes the whole table.
func (t *wordTable) save() (err error) {
	var added []byte
	next := t.saved
	for word, err := t.table.Word(next); err == nil; word, err = t.table.Word(next) {
		added, next = fmt.Appendln(added, word, next), next+1
	}
	switch {
	case t.written && len(added) == 0:
		return nil
	case !output.IsStream(t.path) && sizeOf(t.path) != t.size:
		return fmt.Errorf("%s has changed during the run; give runs that work at once a --write-words each", t.path)
	case t.written:
		err = output.Append(t.path, added)
	default:
		err = output.Write(t.path, func(w *bufio.Writer) error { return t.table.Write(w) })
	}
	if err == nil {
		t.saved, t.written, t.size = next, true, sizeOf(t.path)
	}
	return err
}

func sizeOf(path string) int64 {
	info, err := os.Stat(path)
	if err != nil {
		return 0
	}
	return info.Size()
}
