package packed

import (
	"encoding/binary"
	"io"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
	"github.com/lattent/lattent/lattice"
)

// blockValues is about how many numbers a block holds, which is a million links.
const blockValues = 5 << 20

// A Writer writes one file. The zero value is ready to use, and so is one that has been closed.
type Writer struct {
	numbers map[symbol]uint32
	started bool
	// The block that is being filled.
	newWords []symbol
	headers  []lattice.Header
	records  []columns
	values   int
}

// A symbol is a word or a phone. One spelling may have several kinds, since users can name their own fillers.
type symbol struct {
	text string
	kind lattice.Kind
}

// Write adds a lattice, which may not reach out until Close.
func (w *Writer) Write(out io.Writer, l *lattice.Lattice) error {
	const headerValues = 256 // about the memory of a header and its empty columns
	record := w.columnsOf(l)
	w.headers, w.records, w.values = append(w.headers, l.Header), append(w.records, record), w.values+headerValues
	for _, column := range record {
		w.values += len(column)
	}
	if w.values < blockValues {
		return nil
	}
	return w.flush(out)
}

// Close ends the file.
func (w *Writer) Close(out io.Writer) error {
	if err := w.flush(out); err != nil {
		return err
	}
	*w = Writer{}
	_, err := out.Write(head{}.append(nil))
	return err
}

func (w *Writer) flush(out io.Writer) error {
	var start, directory, records []byte
	if !w.started {
		start, w.started = binary.LittleEndian.AppendUint32([]byte(magic), version), true
	}
	if len(w.records) > 0 {
		directory, records = w.block()
		start = head{uint64(len(directory)), uint64(len(records)), checksum(directory)}.append(start)
	}
	w.newWords, w.headers, w.records, w.values = nil, nil, nil, 0
	for _, part := range [][]byte{start, directory, records} {
		if _, err := out.Write(part); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) block() (directory, records []byte) {
	var spellings []byte
	directory = appendCount(nil, len(w.newWords))
	for _, word := range w.newWords {
		directory, spellings = appendCount(append(directory, byte(word.kind)), len(word.text)), append(spellings, word.text...)
	}
	directory = appendText(directory, string(spellings))
	for column := range numColumns {
		var table []uint32
		if column > shapeColumn {
			table = tabulate(w.records, column)
		}
		directory = appendText(directory, string(inplace.Bytes(table)))
	}
	directory = appendCount(directory, len(w.records))
	for i := range w.records {
		start, header := len(records), &w.headers[i]
		records = appendHeader(records, header)
		for _, column := range w.records[i] {
			records = appendColumn(records, column)
		}
		records = append(records, make([]byte, padding)...)
		directory = appendCount(appendText(appendText(directory, header.ID), header.Recording), len(records)-start)
		directory = binary.AppendUvarint(directory, uint64(checksum(records[start:])))
	}
	return directory, records
}

func (w *Writer) number(s symbol) uint32 {
	number, known := w.numbers[s]
	if !known {
		if w.numbers == nil {
			w.numbers = map[symbol]uint32{}
		}
		number = uint32(len(w.numbers))
		w.numbers[s], w.newWords = number, append(w.newWords, s)
	}
	return number
}

func (w *Writer) columnsOf(l *lattice.Lattice) (c columns) {
	add := func(column int, value uint32) { c[column] = append(c[column], value) }
	for word, text := range l.Words {
		add(wordColumn, w.number(symbol{text, l.Kinds[word]}))
	}
	for column := shapeColumn; column <= posteriorColumn; column++ {
		c[column] = make([]uint32, 0, len(l.Links))
	}
	for i, link := range l.Links {
		shape := uint32(link.To-link.From-1) << 2
		if i+1 == len(l.Links) || l.Links[i+1].From != link.From {
			shape |= newNode | newGroup
		} else if l.Links[i+1].Word != link.Word {
			shape |= newGroup
		}
		if shape&newGroup != 0 {
			add(groupColumn, uint32(link.Word))
		}
		add(shapeColumn, shape)
		add(acousticColumn, math.Float32bits(link.Acoustic))
		add(lmColumn, math.Float32bits(link.LM))
		add(posteriorColumn, math.Float32bits(link.Posterior))
	}
	for _, time := range l.Times {
		add(timeHighColumn, uint32(math.Float64bits(time)>>32))
		add(timeLowColumn, uint32(math.Float64bits(time)))
	}
	w.addDetails(&c, l)
	for _, column := range []int{acousticColumn, lmColumn, posteriorColumn, pronunciationColumn, markColumn} {
		if !slices.ContainsFunc(c[column], func(value uint32) bool { return value != 0 }) {
			c[column] = nil
		}
	}
	return c
}

func (w *Writer) addDetails(c *columns, l *lattice.Lattice) {
	add := func(column int, value uint32) { c[column] = append(c[column], value) }
	for _, detail := range l.Details {
		marks := uint32(detail.Marks)
		if detail.Listed {
			marks |= listedMark
		}
		add(variantColumn, uint32(detail.Variant))
		add(pronunciationColumn, math.Float32bits(detail.Pronunciation))
		add(markColumn, marks)
	}
	for _, phones := range l.Phones {
		add(phoneCountColumn, uint32(len(phones)))
		for _, phone := range phones {
			add(phoneLabelColumn, w.number(symbol{phone.Label, lattice.Word}))
			add(phoneDurationColumn, math.Float32bits(phone.Duration))
			add(phoneAcousticColumn, math.Float32bits(phone.Acoustic))
		}
	}
	for _, ids := range l.Transitions {
		add(transitionCountColumn, uint32(len(ids)))
		for _, id := range ids {
			last := len(c[transitionColumn]) - 1
			if last >= 0 && c[transitionColumn][last] == uint32(id) && c[repeatColumn][last] < mostRepeats {
				c[repeatColumn][last]++
				continue
			}
			add(transitionColumn, uint32(id))
			add(repeatColumn, 0)
		}
	}
}
