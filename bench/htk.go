package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/formats"
	"github.com/lattent/lattent/lm"
)

// enterHTK gives HLRescore only the n-grams of the lattices' own words. That spares it most of the loading, and it
// cannot take over 65,534 words.
func (s *speedRun) enterHTK(w *workload, in *peerInput) ([]*searcher, error) {
	if !s.has("HTK", "HLRescore") {
		return nil, nil
	}
	folder := w.name + "-htk"
	if err := os.Mkdir(s.path(folder), 0o777); err != nil {
		return nil, err
	}
	var list, dictionary strings.Builder
	words := map[string]bool{"<s>": true, "</s>": true}
	dictionary.WriteString("<s> [] sil\n</s> [] sil\n")
	for _, l := range in.bare {
		marked, err := withMarkers(l)
		if err != nil {
			return nil, err
		}
		file := folder + "/" + l.ID + ".lat"
		if err := s.writeLattices(file, "htk", formats.Options{}, marked); err != nil {
			return nil, err
		}
		list.WriteString(file + "\n")
		for i, word := range l.Words {
			if l.Kinds[i] == lattice.Word && !words[word] {
				words[word] = true
				fmt.Fprintf(&dictionary, "%s sil\n", htk.AppendText(nil, word))
			}
		}
	}
	const settings = "STARTWORD=<s>\nENDWORD=</s>\nRAWMITFORMAT=T\n"
	for name, content := range map[string]string{"htk.scp": list.String(), "htk.dict": dictionary.String(), "htk.conf": settings} {
		if err := os.WriteFile(s.path(name), []byte(content), 0o666); err != nil {
			return nil, err
		}
	}
	if err := s.writeFile("htk.arpa", func(out io.Writer) error { return s.writeARPAOf(out, words) }); err != nil {
		return nil, err
	}
	script := fmt.Sprintf("exec HLRescore -C htk.conf -f -n htk.arpa -s %f -o ST -i htk.mlf -S htk.scp htk.dict", w.scale)
	paths := func() (found []string, err error) {
		for l, err := range formats.Walk([]string{s.path("htk.mlf")}, formats.Options{}) {
			if err != nil {
				return nil, err
			}
			path, _ := l.Best(make([]float64, len(l.Links)))
			found = append(found, strings.Join(l.Spoken(path), " "))
		}
		return found, nil
	}
	return []*searcher{{entrant{name: "HTK HLRescore", script: script}, paths, in.rescore}}, nil
}

// withMarkers puts a lattice between <s> and </s>.
func withMarkers(l *lattice.Lattice) (*lattice.Lattice, error) {
	b := lattice.Builder{Header: l.Header}
	for range l.NumNodes() {
		b.AddNode(math.NaN())
	}
	for _, link := range l.Links {
		link.Word = b.Word(l.Words[link.Word])
		b.AddLink(link)
	}
	start, end := b.AddNode(math.NaN()), b.AddNode(math.NaN())
	b.AddLink(lattice.Link{From: start, To: 0, Word: b.Word("<s>")})
	b.AddLink(lattice.Link{From: l.End(), To: end, Word: b.Word("</s>")})
	return b.Build(start, end)
}

// writeARPAOf writes the LM's n-grams of some words. A word that it lacks gets the unigram of the unknown word.
func (s *speedRun) writeARPAOf(out io.Writer, words map[string]bool) error {
	text, err := os.ReadFile(s.path("lm.arpa"))
	if err != nil {
		return err
	}
	var orders [][]string
	unknown := "-99"
	for line := range strings.Lines(string(text)) {
		if strings.HasSuffix(line, "-grams:\n") {
			orders = append(orders, nil)
		}
		fields, order := strings.Fields(line), len(orders)
		if order == 0 || len(fields) <= order {
			continue
		}
		if order == 1 && fields[1] == "<unk>" {
			unknown = fields[0]
		}
		if !slices.ContainsFunc(fields[1:order+1], func(word string) bool { return !words[word] }) {
			orders[order-1] = append(orders[order-1], line)
		}
	}
	for word := range words {
		if _, match := s.lm.Lookup(word); match != lm.Exact && word != "<s>" && word != "</s>" {
			orders[0] = append(orders[0], unknown+"\t"+word+"\n")
		}
	}
	var header, body strings.Builder
	for i, ngrams := range orders {
		fmt.Fprintf(&header, "ngram %d=%d\n", i+1, len(ngrams))
		fmt.Fprintf(&body, "\n\\%d-grams:\n%s", i+1, strings.Join(ngrams, ""))
	}
	_, err = fmt.Fprintf(out, "\\data\\\n%s%s\n\\end\\\n", &header, &body)
	return err
}
