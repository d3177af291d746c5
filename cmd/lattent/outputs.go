package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/lattent/lattent/internal/fileio/output"
)

// A layout is what a kind of output needs around its products.
type layout struct {
	header, extension string
	// beforeRename, if it is set, is called before each file takes its name.
	beforeRename func() error
}

func (form layout) finish() error {
	if form.beforeRename == nil {
		return nil
	}
	return form.beforeRename()
}

// write does the work, and writes the products to one stream or to a file each.
func (b *batchRun) write(form layout, newWorker func() worker) error {
	if b.folder != "" {
		if err := b.guard.checkFolder(b.folder, form.extension); err != nil {
			return err
		}
		return failed(b.writeFiles(form, newWorker))
	}
	streaming := output.IsStream(b.output)
	if streaming {
		b.report.yieldTerminal()
	}
	return failed(output.Write(b.output, func(w *bufio.Writer) error {
		w.WriteString(form.header)
		for p := range b.products(newWorker) {
			if err := p.write(w); err != nil {
				if broken := w.Flush(); broken != nil {
					return broken
				}
				b.report.done--
				b.report.fail(err)
			}
			if streaming { // someone may be waiting at the other end
				if err := w.Flush(); err != nil {
					return err
				}
			}
		}
		if b.report.done == 0 && b.report.faults > 0 && !streaming {
			return errors.New("nothing was written, since every input failed")
		}
		return form.finish()
	}))
}

func (b *batchRun) writeFiles(form layout, newWorker func() worker) error {
	if err := os.MkdirAll(b.folder, 0o777); err != nil {
		return fmt.Errorf("%s: cannot make the folder: %w", b.folder, errors.Unwrap(err))
	}
	uses := map[string]int{}
	for p := range b.products(newWorker) {
		name := fileName(p.id)
		for uses[name]++; uses[name] > 1; uses[name]++ {
			renamed := fmt.Sprintf("%s-%d", name, uses[name])
			b.report.warn(fmt.Sprintf("the id %q comes again, and is written as %s", p.id, renamed+form.extension))
			name = renamed
		}
		path := filepath.Join(b.folder, name+form.extension)
		err := b.guard.checkFile(path, kindsOfFormat(b.command.Flag("format").Value.String()))
		if err == nil {
			err = output.Write(path, func(w *bufio.Writer) error {
				w.WriteString(form.header)
				if err := p.write(w); err != nil {
					return err
				}
				return form.finish()
			})
		}
		if err != nil {
			b.report.done--
			b.report.fail(err)
		}
	}
	return nil
}

// fileName keeps an id from leaving the folder or hiding in it.
func fileName(id string) string {
	var name strings.Builder
	for i, r := range id {
		if r < ' ' || i == 0 && r == '.' || strings.ContainsRune(`/\:*?"<>|%`, r) {
			fmt.Fprintf(&name, "%%%02X", r)
		} else {
			name.WriteRune(r)
		}
	}
	return name.String()
}

func writeAll(w io.Writer, content io.WriterTo) error {
	_, err := content.WriteTo(w)
	return err
}
