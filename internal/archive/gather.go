package archive

import (
	"fmt"
	"path/filepath"

	"github.com/lattent/lattent/internal/fileio/input"
)

// A gatherer makes parts of entries that follow one another from one source.
type gatherer struct {
	inputs map[string]bool // cleaned
	done   func([]Outcome)
	store  func(*part) error

	last    decoded
	current *part
	place   filePlace // of the last entry's file
}

// A filePlace is a file's absolute path, and its folder within the input that holds it.
type filePlace struct{ file, path, below string }

func (g *gatherer) add(next decoded) error {
	isSame := g.current != nil && next.file == g.last.file && next.name == g.last.name
	if !isSame || len(g.current.entries) == largestBatch {
		before := g.current
		if err := g.flush(); err != nil {
			return err
		}
		if next.file != g.place.file {
			g.place = g.locate(next.file)
		}
		g.current = &part{source: &source{path: g.place.path, name: next.name}, shown: next.file, below: g.place.below, done: g.done}
		if isSame {
			g.current.source, g.current.continues = before.source, true
		}
	}
	g.current.entries, g.last = append(g.current.entries, next.entry), next
	if next.entry.file == 0 && next.name == next.entry.ID { // a lattice has no other pieces to wait for
		return g.flush()
	}
	return nil
}

func (g *gatherer) flush() error {
	p := g.current
	if p == nil {
		return nil
	}
	g.current = nil
	// Two pipes that have nothing in common but the name stdin are not one source.
	if !p.continues && p.source.path == pipePath && isNamedAfter(p.entries[0].ID, p.shown) {
		p.source.path = fmt.Sprintf("%s%016x", pipePath, uint64(p.digest()))
	}
	return g.store(p)
}

func (g *gatherer) locate(file string) filePlace {
	if input.NamesPipe(file) {
		return filePlace{file, pipePath, "pipe"}
	}
	place := filePlace{file: file, path: input.Printable(filepath.ToSlash(realPath(file)))}
	for root := filepath.Dir(file); ; root = filepath.Dir(root) {
		if g.inputs[root] {
			if below, err := filepath.Rel(root, filepath.Dir(file)); err == nil && below != "." {
				place.below = input.Printable(filepath.ToSlash(below))
			}
			break
		}
		if root == filepath.Dir(root) {
			break
		}
	}
	return place
}

// realPath follows the links among a file's folders, so that one file has one path however it is reached.
// A member of a tar archive lies in no real folder.
func realPath(file string) string {
	absolute, err := filepath.Abs(file)
	if err != nil {
		return file
	}
	for folder := filepath.Dir(absolute); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if resolved, err := filepath.EvalSymlinks(folder); err == nil {
			return filepath.Join(resolved, absolute[len(folder):])
		}
	}
	return absolute
}
