package main

import (
	"fmt"
	"os"

	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
)

// A peerInput is what a peer's entry is made from.
type peerInput struct {
	bare    []*lattice.Lattice
	rescore *searcher
}

// enterSRILM uses no beam, since lattice-tool's loses paths, and no expansion, which is slower.
func (s *speedRun) enterSRILM(w *workload, in *peerInput) ([]*searcher, error) {
	if !s.has("SRILM", "lattice-tool", "ngram") {
		return nil, nil
	}
	folder, list := w.name+"-srilm", ""
	if err := os.Mkdir(s.path(folder), 0o777); err != nil {
		return nil, err
	}
	for _, l := range in.bare {
		file := folder + "/" + l.ID
		if err := s.writeLattices(file, "slf", formats.Options{}, l); err != nil {
			return nil, err
		}
		list += file + "\n"
	}
	if err := os.WriteFile(s.path("srilm.list"), []byte(list), 0o666); err != nil {
		return nil, err
	}
	model := fmt.Sprintf("-order %d", s.lm.Order())
	if s.isOpen() {
		model += " -unk"
	}
	if _, err := runScript(s.folder, "test -f lm.srilm || ngram -lm lm.arpa -write-bin-lm lm.srilm "+model); err != nil {
		return nil, err
	}
	script := fmt.Sprintf("exec lattice-tool -read-htk -htk-quotes -in-lattice-list srilm.list -lm lm.srilm %s -no-expansion "+
		"-viterbi-decode -htk-lmscale %g -htk-wdpenalty 0 > srilm.out", model, w.scale)
	paths := s.byKey("srilm.out", w, func(symbol string) string { return symbol })
	return []*searcher{{entrant{name: "SRILM lattice-tool", script: script}, paths, in.rescore}}, nil
}
