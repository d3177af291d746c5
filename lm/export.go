package lm

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/lattent/lattent/fst"
)

// WriteARPA writes the model as ARPA text.
func (m *Model) WriteARPA(w io.Writer) error {
	var counts []int
	m.walk(MaxOrder, func(words []fst.Label, _ entry) {
		if len(words) > len(counts) {
			counts = append(counts, 0)
		}
		counts[len(words)-1]++
	})
	return writeARPA(w, m.vocabulary, counts, func(order int, out arpaWriter) {
		m.walk(order, func(words []fst.Label, e entry) {
			if len(words) < order {
				return
			}
			backoff := unset
			if e.isState {
				backoff, _, _ = m.automaton.Failure(e.To)
			}
			out.gram(words, e.Weight, backoff)
		})
	})
}

type arpaWriter struct {
	*bufio.Writer
	names []string
}

func writeARPA(w io.Writer, vocabulary *fst.Symbols, counts []int, writeOrder func(int, arpaWriter)) error {
	out := arpaWriter{bufio.NewWriterSize(w, 64<<10), vocabulary.Names()}
	out.WriteString("\\data\\\n")
	for order, count := range counts {
		fmt.Fprintf(out, "ngram %d=%d\n", order+1, count)
	}
	for order := 1; order <= len(counts) && out.Flush() == nil; order++ {
		fmt.Fprintf(out, "\n\\%d-grams:\n", order)
		writeOrder(order, out)
	}
	out.WriteString("\n\\end\\\n")
	return out.Flush()
}

// gram writes a line, with the back-off weight unless that is unset.
func (w arpaWriter) gram(words []fst.Label, score, backoff float32) {
	line, separator := appendLog10(w.AvailableBuffer(), score), byte('\t')
	for _, word := range words {
		line, separator = append(append(line, separator), w.names[word]...), ' '
	}
	if !isUnset(backoff) {
		line = appendLog10(append(line, '\t'), backoff)
	}
	w.Write(append(line, '\n'))
}

// appendLog10 keeps six decimals, so that a value read from ARPA text is written as it was.
func appendLog10(line []byte, score float32) []byte {
	one := int64(1e6)
	if math.Abs(float64(score)) >= 16 { // past the precision of a float32
		one = 1e4
	}
	value := int64(math.Round(float64(score) / math.Ln10 * float64(one)))
	if value < 0 {
		line, value = append(line, '-'), -value
	}
	line = strconv.AppendInt(line, value/one, 10)
	if value%one == 0 {
		return line
	}
	point := len(line)
	line = strconv.AppendInt(line, one+value%one, 10) // the leading 1 keeps the zeros after the point
	line[point] = '.'
	return bytes.TrimRight(line, "0")
}
