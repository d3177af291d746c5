package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/lattent/lattent/internal/text/broadcast"
	"github.com/lattent/lattent/internal/text/corpus"
)

func (b *broadcastRun) tasks() ([]namesTask, error) {
	web, err := b.webTreebank()
	if err = errors.Join(err, b.lowerCase()); err != nil {
		return nil, err
	}
	return []namesTask{
		{"true text", b.programmes, b.split + "/text", true},
		{"Whisper", b.programmes, b.split + "/whisper", true},
		{"Kaldi, no capitals", b.programmes, b.split + "/kaldi", false},
		{"true text in lower case", b.programmes, "lower", false},
		{"English Web Treebank", web, "web.conll", false},
	}, nil
}

func (b *broadcastRun) lowerCase() error {
	err := os.Mkdir(filepath.Join(b.folder, "lower"), 0o777)
	for _, p := range b.programmes.Programmes {
		text, fault := os.ReadFile(filepath.Join(b.folder, b.split, "text", p.ID+".txt"))
		err = errors.Join(err, fault, os.WriteFile(filepath.Join(b.folder, "lower", p.ID+".txt"), []byte(strings.ToLower(string(text))), 0o666))
	}
	return err
}

// webTreebank makes a programme of each sentence.
func (b *broadcastRun) webTreebank() (*broadcast.Reference, error) {
	var programmes []broadcast.Programme
	var text strings.Builder
	for s, err := range corpus.All(filepath.Join(b.data, "written", "ewt-"+b.split+".iob2.zst"), corpus.Options{Warn: warn}) {
		if err != nil {
			return nil, err
		}
		p := broadcast.Programme{ID: fmt.Sprint("s", len(programmes))}
		for _, entity := range s.Entities {
			p.Names = append(p.Names, broadcast.Name{Type: entity.Type, Text: strings.Join(s.Words[entity.Start:entity.End], " ")})
		}
		programmes = append(programmes, p)
		fmt.Fprintf(&text, "# id = %s\n%s\tO\n\n", p.ID, strings.Join(s.Words, "\tO\n"))
	}
	return broadcast.NewReference(programmes), os.WriteFile(filepath.Join(b.folder, "web.conll"), []byte(text.String()), 0o666)
}
