package lm

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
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
	return readARPA(stream, sortMemory)
}

type arpaReader struct {
	wordReader
	table           *table
	scanner         *lines.Scanner
	order           int // of the section being read
	declared, found int
	// Most files are sorted, so that most lines repeat the history of the line before.
	historyText []byte
	words       []uint32
}

func readARPA(stream *input.Stream, memory int) (*Model, error) {
	if err := refuseOtherFormats(stream.Head()); err != nil {
		return nil, fmt.Errorf("%s:1: %w", stream.Name, err)
	}
	r := arpaReader{table: newTable(newVocabulary()), scanner: lines.NewScanner(stream, stream.Name)}
	r.table.memory = memory
	r.wordReader = wordReader{vocabulary: r.table.vocabulary, strings: htk.Parser{Encoding: input.EncodingOf(stream), Literal: true}}
	if err := r.read(); err != nil {
		return nil, cmp.Or(err, closeAll(r.table.orders))
	}
	if _, err := io.Copy(io.Discard, stream); err != nil { // a compressed file's checksum comes last
		return nil, cmp.Or(r.scanner.Errorf("%w", err), closeAll(r.table.orders))
	}
	r.table.labels = r.labels
	m, err := r.table.compile()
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
		return errors.New("this is a KenLM binary, which serves only to search frame scores; here, give the ARPA file that it was built from")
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
		case r.found == 0:
			err = errors.New("the model has no n-grams")
		default:
			return nil
		}
		if err != nil {
			return r.scanner.Errorf("%w", err)
		}
	}
	return r.failure(fmt.Sprintf(`the file is cut short: it ends without \end\, after %d of %d n-grams`, r.found, r.declared))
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
	if r.order > 0 {
		r.expectRepeats()
		finished := r.table.rows(r.order)
		finished.Finish()
		if err := finished.Err(); err != nil {
			return err
		}
	}
	r.order, r.historyText, r.words = int(order), r.historyText[:0], make([]uint32, order)
	return nil
}

func (r *arpaReader) parseGram(line []byte) error {
	score, rest, ok := leadingScore(line)
	if len(r.historyText) > 0 && bytes.HasPrefix(rest, r.historyText) {
		rest = rest[len(r.historyText):]
	} else {
		text := rest
		for i := range r.order - 1 {
			r.words[i], rest = r.leadingWord(rest)
		}
		r.historyText = append(r.historyText[:0], text[:min(len(text)-len(rest)+1, len(text))]...) // with the blank that ends it
	}
	r.words[r.order-1], rest = r.leadingWord(rest)
	ok = ok && rest != nil
	var backoff float32
	if rest = lines.SkipBlanks(rest); ok && len(rest) > 0 {
		backoff, rest, ok = leadingScore(rest)
	}
	if !ok || len(lines.SkipBlanks(rest)) > 0 {
		return r.explain(line)
	}
	r.table.add(r.words, min(score, 0), backoff) // IRSTLM can write a probability above one
	r.found++
	return r.fault
}

// explain says why a line is not an n-gram.
func (r *arpaReader) explain(line []byte) error {
	fields := lines.Fields(nil, line)
	if len(fields) != r.order+1 && len(fields) != r.order+2 {
		return fmt.Errorf("%s has %d fields, and a %d-gram has %d or %d",
			lines.Quote(line), len(fields), r.order, r.order+1, r.order+2)
	}
	bad := fields[0]
	if _, _, ok := leadingScore(bad); ok {
		bad = fields[len(fields)-1]
	}
	return fmt.Errorf("%s is not a log probability or back-off weight", lines.Quote(bad))
}

// leadingScore parses the first field of text, which must not open with a blank.
func leadingScore(text []byte) (score float32, rest []byte, ok bool) {
	value, size := lines.LeadingDecimal(text)
	rest, ok = text[size:], true
	if size == 0 || len(rest) > 0 && !lines.IsBlank(rest[0]) {
		text, rest = lines.Field(text)
		value, ok = lines.Float(text)
	}
	return float32(max(value, -999) * math.Ln10), rest, ok && value <= 1000 // finite, so that no word can empty a lattice
}
