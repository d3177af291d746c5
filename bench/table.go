package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/emer/etable/etable"
	"github.com/emer/etable/etensor"

	"github.com/lattent/lattent/internal/fileio/output"
)

// A table holds results as they are printed.
type table struct {
	name, title string
	cells       *etable.Table
}

func newTable(name, title string, columns ...string) *table {
	schema := make(etable.Schema, len(columns))
	for i, column := range columns {
		schema[i] = etable.Column{Name: column, Type: etensor.STRING}
	}
	return &table{name, title, etable.New(schema, 0)}
}

// add appends a row. Numbers get three significant figures, which is more than a noisy machine deserves.
func (t *table) add(values ...any) {
	row := t.cells.Rows
	t.cells.AddRows(1)
	for column, value := range values {
		if number, ok := value.(float64); ok {
			value = figure(number)
		}
		t.cells.SetCellStringIdx(column, row, fmt.Sprint(value))
	}
}

func figure(number float64) string {
	if number >= 99.5 {
		return fmt.Sprintf("%.0f", number)
	}
	return fmt.Sprintf("%#.3g", number)
}

func (t *table) writeMarkdown(w io.Writer) {
	fmt.Fprintf(w, "### %s\n\n| %s |\n|%s\n", t.title, strings.Join(t.cells.ColNames, " | "), strings.Repeat(" --- |", len(t.cells.Cols)))
	for row := range t.cells.Rows {
		for column := range t.cells.Cols {
			fmt.Fprintf(w, "| %s ", t.cells.CellStringIdx(column, row))
		}
		fmt.Fprintln(w, "|")
	}
	fmt.Fprintln(w)
}

func (t *table) writeTSV(w *bufio.Writer) error {
	fmt.Fprintln(w, strings.Join(t.cells.ColNames, "\t")) // etable's own header marks each name with its type
	return t.cells.WriteCSV(w, etable.Tab, false)
}

// A sheet prints tables as Markdown, and saves tables and plots if it has a folder.
type sheet struct{ folder string }

func (s *sheet) show(t *table) error {
	t.writeMarkdown(os.Stdout)
	return s.save(t.name+".tsv", t.writeTSV)
}

func (s *sheet) save(name string, write func(*bufio.Writer) error) error {
	if s.folder == "" {
		return nil
	}
	if err := os.MkdirAll(s.folder, 0o777); err != nil {
		return err
	}
	return output.Write(filepath.Join(s.folder, name), write)
}
