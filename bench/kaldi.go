package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

func (s *speedRun) isOpen() bool {
	_, match := s.lm.Lookup("<unk>")
	return match == lm.Exact
}

// enterKaldi times Kaldi from text lattices, and from determinised binary ones, which is how its decoders leave
// them. Lattent runs on the latter too.
func (s *speedRun) enterKaldi(w *workload, in *peerInput) ([]*searcher, error) {
	if !s.has("Kaldi", "lattice-lmrescore-const-arpa", "lattice-best-path", "arpa-to-const-arpa", "lattice-determinize") {
		return nil, nil
	}
	var symbols fst.Symbols
	for _, name := range []string{"<eps>", "<s>", "</s>", "<unk>"} {
		symbols.Add(name)
	}
	if err := s.writeFile("numbered.arpa", func(out io.Writer) error { return s.numberARPA(out, &symbols) }); err != nil {
		return nil, err
	}
	for _, l := range in.bare {
		for _, word := range l.Words[1:] {
			symbols.Add(word)
		}
	}
	var table strings.Builder
	for label, name := range symbols.Names() {
		fmt.Fprintln(&table, name, label)
	}
	written := os.WriteFile(s.path("words.txt"), []byte(table.String()), 0o666)
	words, err := formats.ReadWords(s.path("words.txt"))
	if err := errors.Join(written, err, s.writeLattices("text.ark", "kaldi", formats.Options{Words: words}, in.bare...)); err != nil {
		return nil, err
	}
	unknown := -1
	if s.isOpen() {
		unknown = 3
	}
	_, err = runScript(s.folder, fmt.Sprintf(
		`test -f lm.kaldi || arpa-to-const-arpa --bos-symbol=1 --eos-symbol=2 --unk-symbol=%d numbered.arpa lm.kaldi
		lattice-determinize --acoustic-scale=%g --beam=1e9 --max-mem=2000000000 --max-loop=-1 ark:text.ark ark:binary.ark`, unknown, 1/w.scale))
	if err != nil {
		return nil, err
	}
	kaldi := func(name, archive string, rival *searcher) *searcher {
		script := fmt.Sprintf("lattice-lmrescore-const-arpa ark:%s lm.kaldi ark:- | lattice-best-path --acoustic-scale=%g ark:- ark,t:%[1]s.out", archive, 1/w.scale)
		return &searcher{entrant{name: name, script: script}, s.byKey(archive+".out", w, func(symbol string) string {
			label, _ := strconv.Atoi(symbol)
			return symbols.Name(fst.Label(label))
		}), rival}
	}
	ours := &searcher{
		entrant: entrant{name: "lattent rescore, from determinised binary", script: w.rescore("lm.lattent", "--words words.txt binary.ark > binary.out")},
		paths:   s.inOrder("binary.out"),
	}
	packed, err := s.enterPacked(w, ours, "lattent rescore, from determinised binary, packed", "--words words.txt binary.ark", "binary.packed")
	if err != nil {
		return nil, err
	}
	return []*searcher{kaldi("Kaldi", "text.ark", in.rescore), ours, packed, kaldi("Kaldi, from determinised binary", "binary.ark", ours)}, nil
}

// numberARPA writes the LM with numbers for words, as arpa-to-const-arpa wants it.
func (s *speedRun) numberARPA(out io.Writer, symbols *fst.Symbols) error {
	arpa, err := os.ReadFile(s.path("lm.arpa"))
	for line := range strings.Lines(string(arpa)) {
		columns := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		if len(columns) > 1 {
			words := strings.Split(columns[1], " ")
			for i, word := range words {
				words[i] = strconv.Itoa(int(symbols.Add(word)))
			}
			columns[1] = strings.Join(words, " ")
		}
		fmt.Fprintln(out, strings.Join(columns, "\t"))
	}
	return err
}
