// Builtin trains the built-in English model. docs/model-card.md says from what, and how to run it.
package main

import (
	"bufio"
	"errors"
	"flag"
	"io/fs"
	"log"
	"os"
	"path/filepath"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/output"
)

// A builder has what every step may need.
type builder struct {
	data    string
	notable *names.List
}

func main() {
	data := flag.String("data", "", "the folder of the corpora, as docs/corpora.md lays it out")
	work := flag.String("work", "", "a folder in which to keep each step's model, so that a later run goes on from there")
	path := flag.String("o", "internal/model/english/english.model", "the model to write")
	flag.Parse()
	if *data == "" {
		log.Fatal("name the folder of the corpora with -data")
	}
	if err := build(*data, *work, *path); err != nil {
		log.Fatal(err)
	}
}

func build(data, work, path string) error {
	notable, err := names.Read(filepath.Join(data, "names", "notable.tsv.zst"), nil)
	if err != nil {
		return err
	}
	b, model := builder{data, notable}, new(engine.Model)
	for _, step := range []struct {
		name string
		run  func(*engine.Model) (*engine.Model, error)
	}{{"1-tagger", b.trainTagger}, {"2-words", b.trainWords}, {"3-lattices", b.tune}, {"4-names", b.addNames}, {"5-transcripts", b.calibrate}} {
		kept := filepath.Join(work, step.name+".model")
		if _, err = os.Stat(kept); work == "" || errors.Is(err, fs.ErrNotExist) {
			log.Print(step.name)
			if model, err = step.run(model); err == nil && work != "" {
				err = errors.Join(os.MkdirAll(work, 0o777), write(kept, model))
			}
		} else {
			model, err = engine.OpenModel(kept)
		}
		if err != nil {
			return err
		}
	}
	return write(path, model)
}

func write(path string, model *engine.Model) error {
	return output.Write(path, func(w *bufio.Writer) error {
		_, err := model.WriteTo(w)
		return err
	})
}

func (b builder) path(parts ...string) string {
	return filepath.Join(append([]string{b.data}, parts...)...)
}

func report(line string) { log.Print(line) }
