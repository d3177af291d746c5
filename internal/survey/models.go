package survey

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/wordalign"
	"github.com/lattent/lattent/internal/ngram"
	"github.com/lattent/lattent/internal/ngram/grammar"
	"github.com/lattent/lattent/internal/phonetic"
	"github.com/lattent/lattent/internal/text/lettercase"
	"github.com/lattent/lattent/lattice/symtab"
	"github.com/lattent/lattent/lm"
)

const useOfLM = "give it to --lm of decode, rescore or index"

var arpaCount = regexp.MustCompile(`(?m)^\s*ngram\s+(\d+)\s*=\s*(\d+)`)

func readARPA(s *subject) {
	if s.isHuge() {
		s.withStream(func(stream *input.Stream) error {
			for _, match := range arpaCount.FindAllSubmatch(stream.Head(), -1) {
				number, _ := strconv.Atoi(string(match[2])) // digits
				s.count(number, string(match[1])+"-grams")
			}
			return nil
		})
		s.Use = useOfLM
	} else {
		readLM(s)
	}
	if s.Failed == 0 {
		s.step("compile it, so that it opens at once", words("lm", "compile", s.arg(), "-o", freeName(s.Path, ".lm")))
	}
}

func readLM(s *subject) {
	s.withStream(func(stream *input.Stream) error {
		isCompiled := fst.IsFile(stream.Head())
		m, err := lm.Read(stream, stream.Name)
		if err != nil {
			return err
		}
		for i, number := range m.Counts() {
			s.count(number, fmt.Sprintf("%d-grams", i+1))
		}
		s.describeWords(m.Words())
		if m.OfPieces() {
			s.fact("its words are SentencePiece's pieces")
		}
		s.Use = useOfLM
		if isCompiled {
			s.step("write it as ARPA text", words("lm", "export", s.arg(), "-o", freeName(s.Path, ".arpa")))
		}
		return m.Close()
	})
}

func (s *subject) describeWords(all []string) {
	if letterCase := lettercase.Of(all); letterCase != "" {
		s.fact("its words are in %s case", letterCase)
	}
}

func readKenLM(s *subject) {
	s.withStream(func(stream *input.Stream) error {
		m, err := ngram.Read(stream, stream.Name)
		if err != nil {
			return err
		}
		if all := m.Words(); all != nil {
			s.count(len(all), "words")
			s.describeWords(all)
		}
		s.fact("its order is %d", m.Order())
		s.Use = useOfLM
		return m.Close()
	})
}

func readConstARPA(s *subject) {
	s.Use = useOfLM + ", and its symbol table to --lm-words unless words.txt lies beside it"
	if table := firstFile(filepath.Dir(s.Path), "words.txt"); table != "" {
		s.readGrammar(table)
	} else {
		s.note("its words are numbers, and no words.txt lies beside it, so it was not checked")
	}
}

// readGrammar opens the file as --lm would.
func (s *subject) readGrammar(table string) bool {
	return s.withStream(func(stream *input.Stream) error {
		file, err := grammar.Read(stream, func() (*symtab.Table, string, error) {
			if table == "" {
				return nil, "", errNoTable
			}
			symbols, err := input.Parse(s.opener, table, symtab.Read)
			s.note(table + " was taken for the table of its words")
			return symbols, table, err
		})
		if err != nil {
			return err
		}
		return file.Close()
	})
}

var errNoTable = errors.New("its words are numbers; name their symbol table too")

const useOfFST = "give it to --lm or --old-lm of decode, rescore or index, or to lattice compose --fst"

// readFST takes an FST for a lattice if it can be read as one, and otherwise for a grammar or a graph.
func readFST(s *subject) {
	if s.isHuge() {
		s.Use = useOfFST
		return
	}
	before := s.Report
	s.Kind = speech
	isGraph := strings.HasPrefix(input.Stem(s.Path), "HCLG") || strings.HasPrefix(input.Stem(s.Path), "L_") || input.Stem(s.Path) == "L"
	if !isGraph && s.readInputs([]string{s.Path}, words(s.arg())) {
		return
	}
	asLattice := s.Report
	s.Report = before
	isBinary := false
	s.withStream(func(stream *input.Stream) error {
		if isBinary = fst.IsOpenFst(stream.Head()); !isBinary {
			return nil
		}
		listing, err := fst.ReadOpenFst(stream)
		if err != nil {
			return input.Named(s.Path, err)
		}
		s.count(len(listing.Finals), "states")
		s.count(len(listing.Transitions), "arcs")
		return nil
	})
	switch {
	case s.Failed > 0:
	case isGraph:
		s.Use = "none: it is a part of Kaldi's decoding graph, and Lattent reads the lattices that come of it"
	case s.readGrammar(s.companionPath(symbols, tableBeside(s.Path))):
		s.note("it is no lattice, but it can serve as a grammar")
		s.Use = useOfFST
	case !isBinary:
		s.Report = asLattice
	}
}

func readModel(s *subject) {
	m, err := engine.OpenModel(s.Path)
	if s.failed(err) {
		return
	}
	defer m.Close()
	s.fact("method: %s", m.Method)
	for _, name := range m.Types() {
		s.types = append(s.types, strings.Clone(name)) // to outlive the file
	}
	s.fact("types: %s", some(s.types))
	for _, part := range []struct {
		has  bool
		name string
	}{
		{m.Tagger != nil, "a tagger"}, {m.Confidence != nil, "learned confidence"}, {m.Sounds != nil, "a model of how names are misheard"},
		{m.Linking != nil, "famous names"}, {m.Letters != nil, "letter-to-sound rules"},
	} {
		if part.has {
			s.fact("with %s", part.name)
		}
	}
	s.Use = "give it to --model of decode or index"
	s.step("try it on sentences that you type", words("decode", "--model", s.arg(), "-"))
}

func readDictionary(s *subject) {
	s.withStream(func(stream *input.Stream) error {
		isCompiled := fst.IsFile(stream.Head())
		d, err := phonetic.Load(stream, stream.Name)
		if err != nil {
			return err
		}
		s.count(d.Len(), "words")
		s.count(len(d.PhoneNames()), "phones")
		s.Use = "give it to --dict of index, to search by sound, or of decode with --names, to recover misheard names"
		if !isCompiled {
			s.step("compile it, so that it opens at once", words("dict", "compile", s.arg(), "-o", freeName(s.Path, ".dict")))
		}
		return d.Close()
	})
}

func readKaldiModel(s *subject) {
	if _, err := input.Parse(s.opener, s.Path, wordalign.ReadModel); !s.failed(err) {
		s.fact("only its transition model is read")
		s.Use = "give it to --kaldi-model, with --word-boundary, for true word times; a decode folder finds its own"
	}
}

func readBoundaries(s *subject) {
	if _, err := input.Parse(s.opener, s.Path, wordalign.ReadBoundaries); !s.failed(err) {
		s.Use = "give it to --word-boundary, with --kaldi-model, for true word times; a decode folder finds its own"
	}
}
