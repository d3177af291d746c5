package lm

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
)

// ReadARPA reads a model in ARPA text, which may be compressed. The name is for errors.
//
// After any prose comes a line \data\, then counts, then for each order a line \N-grams: and lines of a log10
// probability, N words and an optional back-off weight, then \end\. Real files get their counts wrong, so it is
// the last line that shows a file to be whole.
func ReadARPA(source io.Reader, name string) (*Model, error) {
	stream, err := input.NewStream(source, name)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	return readARPA(stream)
}

type arpaReader struct {
	scanner    *lines.Scanner
	trie       *trie
	vocabulary *fst.Symbols
	order      int // of the section being read
	declared   int
	fields     [][]byte
	// Files are sorted, so most lines repeat the history of the line before.
	historyText []byte
	history     uint32
}

func readARPA(stream *input.Stream) (*Model, error) {
	if err := refuseOtherFormats(stream.Head()); err != nil {
		return nil, fmt.Errorf("%s:1: %w", stream.Name, err)
	}
	r := arpaReader{scanner: lines.NewScanner(stream, stream.Name), trie: newTrie(), vocabulary: newVocabulary()}
	if err := r.read(); err != nil {
		return nil, err
	}
	if _, err := io.Copy(io.Discard, stream); err != nil { // a compressed file's checksum comes last
		return nil, r.scanner.Errorf("%w", err)
	}
	m, err := newModel(r.trie, r.vocabulary)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", stream.Name, err)
	}
	return m, nil
}

func refuseOtherFormats(head []byte) error {
	switch text := bytes.TrimSpace(head); {
	case len(text) == 0:
		return errors.New("the file is empty")
	case bytes.HasPrefix(text, []byte("iARPA")), bytes.HasPrefix(text, []byte("qARPA")):
		return errors.New("this is IRSTLM's own iARPA or qARPA, not ARPA; convert it with compile-lm --text yes")
	case bytes.HasPrefix(head, []byte("blmt")), bytes.HasPrefix(head, []byte("Qblmt")):
		return errors.New("this is an IRSTLM binary, not ARPA; convert it with compile-lm --text yes")
	case bytes.HasPrefix(head, []byte("mmap lm ")):
		return errors.New("this is a KenLM binary, not ARPA; give the ARPA file that it was built from")
	case bytes.HasPrefix(head, []byte("SRILM_BINARY")):
		return errors.New("this is an SRILM binary, not ARPA; convert it with ngram -lm FILE -write-lm")
	case bytes.HasPrefix(head, []byte("Trie Language Model")), bytes.Contains(head[:min(len(head), 32)], []byte("Darpa Trigram LM")):
		return errors.New("this is a Sphinx binary, not ARPA; convert it with sphinx_lm_convert -ofmt arpa")
	case bytes.HasPrefix(head, []byte("\xd6\xfd\xb2\x7e")), bytes.HasPrefix(head, []byte("\x00B<ConstArpaLm>")):
		return errors.New("this is Kaldi's G.fst or G.carpa, not ARPA; give the ARPA file that it was built from")
	case input.IsBinary(head) && !bytes.Contains(head, []byte(`\data\`)):
		return errors.New("this is binary data, and neither ARPA nor a compiled language model")
	}
	return nil
}

func (r *arpaReader) read() error {
	const mostProse = 10_000 // lines
	for found := false; !found; found = string(bytes.TrimSpace(r.scanner.Line())) == `\data\` {
		if !r.scanner.Scan() || r.scanner.Number() > mostProse {
			return r.failure(`not an ARPA language model: no line says \data\`)
		}
	}
	for r.scanner.Scan() {
		var err error
		switch line := lines.SkipBlanks(r.scanner.Line()); {
		case len(line) == 0:
		case line[0] != '\\' && r.order > 0:
			err = r.parseGram(line)
		case line[0] != '\\':
			err = r.parseCount(line)
		case string(bytes.TrimSpace(line)) != `\end\`:
			err = r.parseHeading(bytes.TrimSpace(line))
		case len(r.trie.grams) == 1:
			err = errors.New("the model has no n-grams")
		default:
			return nil
		}
		if err != nil {
			return r.scanner.Errorf("%w", err)
		}
	}
	return r.failure(fmt.Sprintf(`the file is cut short: it ends without \end\, after %d of %d n-grams`,
		len(r.trie.grams)-1, r.declared))
}

// failure prefers the scanner's own cause, if it has one.
func (r *arpaReader) failure(cause string) error {
	if err := r.scanner.Err(); err != nil {
		return err
	}
	return r.scanner.Errorf("%s", cause)
}

func (r *arpaReader) parseCount(line []byte) error {
	_, text, _ := bytes.Cut(line, []byte{'='})
	count, ok := lines.Index(bytes.TrimSpace(text))
	if !ok || !bytes.HasPrefix(line, []byte("ngram")) {
		return fmt.Errorf(`%s is neither a count such as "ngram 1=100" nor the heading of the 1-grams`, lines.Quote(line))
	}
	r.declared += int(count)
	return nil
}

func (r *arpaReader) parseHeading(line []byte) error {
	order, size := lines.LeadingIndex(line[1:])
	if string(line[1+size:]) != "-grams:" || int(order) <= r.order {
		return fmt.Errorf(`%s stands where \%d-grams: or \end\ should`, lines.Quote(line), r.order+1)
	}
	if order > MaxOrder {
		return fmt.Errorf("the order is past the limit of %d", MaxOrder)
	}
	r.order, r.historyText = int(order), r.historyText[:0]
	// Counts are trusted with memory only in proportion to what the file has already delivered.
	r.trie.reserve(min(r.declared, 100*len(r.trie.grams)) + firstWord)
	return nil
}

func (r *arpaReader) parseGram(line []byte) error {
	r.fields = lines.Fields(r.fields, line)
	if len(r.fields) != r.order+1 && len(r.fields) != r.order+2 {
		return fmt.Errorf("%s has %d fields, and a %d-gram has %d or %d",
			lines.Quote(line), len(r.fields), r.order, r.order+1, r.order+2)
	}
	score, err := parseScore(r.fields[0])
	var backoff float32
	if err == nil && len(r.fields) == r.order+2 {
		backoff, err = parseScore(r.fields[r.order+1])
	}
	if err != nil {
		return err
	}
	historyText := line[len(r.fields[0]) : cap(line)-cap(r.fields[r.order])]
	if !bytes.Equal(historyText, r.historyText) {
		r.historyText, r.history = append(r.historyText[:0], historyText...), 0
		for _, word := range r.fields[1:r.order] {
			r.history = r.trie.add(r.history, r.label(word))
		}
	}
	node := r.trie.add(r.history, r.label(r.fields[r.order]))
	// An n-gram comes twice if the file has a word in both Unicode forms. The commoner one stands.
	if g := &r.trie.grams[node]; isUnset(g.score) || score > g.score {
		g.score, g.backoff = min(score, 0), backoff // IRSTLM can write a probability above one
	}
	return nil
}

func (r *arpaReader) label(word []byte) fst.Label {
	if word[0] == '<' {
		switch string(word) {
		case "<UNK>":
			return unknownLabel
		case "<S>":
			return startLabel
		case "</S>":
			return endLabel
		}
	}
	return r.vocabulary.AddBytes(word)
}

func parseScore(field []byte) (float32, error) {
	value, ok := lines.Float(field)
	if !ok || value > 1000 {
		return 0, fmt.Errorf("%s is not a log probability or back-off weight", lines.Quote(field))
	}
	return float32(max(value, -999) * math.Ln10), nil // finite, so that no word can empty a lattice
}
