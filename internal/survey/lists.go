package survey

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/catalogue"
	"github.com/lattent/lattent/internal/engine"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/results/score"
	"github.com/lattent/lattent/internal/text/corpus"
	"github.com/lattent/lattent/lattice/symtab"
)

func (s *subject) parseNames(types []string) (*names.List, error) {
	return input.Parse(s.opener, s.Path, func(source io.Reader, name string) (*names.List, error) { return names.Parse(source, name, types) })
}

func readNames(s *subject) {
	list, err := s.parseNames(nil)
	s.failed(err)
	if list == nil {
		return
	}
	types := map[string]bool{}
	for _, entry := range list.Entries {
		types[entry.Type] = true
	}
	for _, known := range list.Subjects {
		types[known.Type] = true
	}
	s.count(max(len(list.Entries), len(list.Subjects)), "names")
	if all := listed(types); all != nil {
		s.fact("types: %s", some(all))
	}
	if len(list.Entries) == 0 {
		s.fact("it has a column of fame, so its names are known and not expected")
	}
	s.Use = "give it to --names of decode or index"
	if s.Failed == 0 && s.suitsModel(s) {
		s.step("try it on sentences that you type", words("decode", "--names", s.arg(), "-"))
	}
}

// suitsModel reports whether the subject's model has the types of a list of names, and notes it if not.
func (s *subject) suitsModel(list *subject) bool {
	m, err := engine.English()
	if c := s.companion(entityModel); c != nil && s != list {
		_, err = list.parseNames(c.types)
	} else if err == nil {
		_, err = list.parseNames(m.Types())
	}
	if err != nil {
		first, _, _ := strings.Cut(err.Error(), "\n")
		s.note("the names need another --model: " + first)
	}
	return err == nil
}

// readCatalogue has a table that is for no other flag.
func readCatalogue(s *subject) {
	c, err := catalogue.Read(s.Path, s.opener.Walk(s.Path), catalogue.Options{})
	if s.failed(err) {
		s.Use = "none as it stands; --metadata, --names and --segments each take a table"
		return
	}
	s.failed(errors.Join(c.Faults...))
	for _, warning := range c.Warnings {
		s.warn(warning)
	}
	s.count(c.Len(), "rows")
	s.fact("columns: %s", some(slices.DeleteFunc(slices.Clone(c.Columns()), func(title string) bool { return title == "" })))
	s.Use = "give it to --metadata of index, if it is a catalogue: one column must name the recordings or their files"
}

func readSegments(s *subject) {
	all, err := archive.ReadSegments(s.opener, s.Path)
	if s.failed(err) || s.failed(all.Close()) {
		return
	}
	s.countRows("rows")
	s.Use = "give it to --segments of decode or index, which places each utterance in its recording"
}

func readSymbols(s *subject) {
	if _, err := input.Parse(s.opener, s.Path, symtab.Read); !s.failed(err) {
		s.countRows("symbols")
		s.Use = "give it to --words, with the Kaldi or OpenFst lattices whose words it numbers; or to --tokens, if it is a CTC recogniser's"
	}
}

func (s *subject) countRows(of string) {
	s.withStream(func(stream *input.Stream) error {
		scanner, rows := lines.NewScanner(stream, stream.Name), 0
		for scanner.Scan() {
			if len(lines.SkipBlanks(scanner.Line())) > 0 {
				rows++
			}
		}
		s.count(rows, of)
		return scanner.Err()
	})
}

func readCorpus(s *subject) {
	sentences, tokens, entities, tagged, types := 0, 0, 0, false, map[string]bool{}
	for sentence, err := range corpus.All(s.Path, corpus.Options{Opener: s.opener, Warn: s.warn, Say: s.warn}) {
		s.tick()
		if s.failed(err) {
			continue
		}
		sentences, tokens, entities = sentences+1, tokens+len(sentence.Words), entities+len(sentence.Entities)
		tagged = tagged || sentence.Tags != nil
		for _, entity := range sentence.Entities {
			types[entity.Type] = true
		}
	}
	if sentences == 0 {
		return
	}
	s.count(sentences, "sentences")
	s.count(tokens, "words")
	s.count(entities, "labelled names")
	s.Keeps = words("words")
	if entities > 0 {
		s.fact("types: %s", some(listed(types)))
		s.Keeps = append(s.Keeps, "entities")
	}
	if tagged {
		s.Keeps = append(s.Keeps, "parts of speech")
	}
	s.Use = "train on it, or give it to --reference of score"
	if entities > 0 && s.Failed == 0 {
		s.step("train an entity model", words("train", "-o", freeName(s.Path, ".model"), s.arg()))
	}
}

func readReference(s *subject) {
	utterances, err := score.ReadReference(s.opener, s.Path)
	if s.failed(err) {
		return
	}
	tokens := 0
	for _, u := range utterances {
		tokens += len(u.Words)
	}
	s.count(len(utterances), "utterances")
	s.count(tokens, "words")
	s.Use = "give it to --reference of score, rescore or lattice oracle"
}

func readWikipedia(s *subject) {
	s.step("list its people, places and organisations, for --names", words("names", "-o", freeName(s.Path, ".tsv"), s.arg()))
}

func readWikidata(s *subject) {
	s.Use = "give it to lattent names, beside a Wikipedia dump"
}
