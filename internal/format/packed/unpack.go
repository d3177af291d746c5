package packed

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

// An unpacker holds the columns of one record, and keeps its memory for the next.
type unpacker struct {
	columns
	reached []bool // of each node
}

var unpackers = sync.Pool{New: func() any { return new(unpacker) }}

func (b *block) unpack(e entry, source string, options Options) (l *lattice.Lattice, err error) {
	defer runtime.KeepAlive(b) // which holds the mapping
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		fault := recover()
		if _, inMapping := fault.(interface{ Addr() uintptr }); inMapping {
			err = errors.New("the packed file was written over while it was in use")
		} else if fault != nil {
			panic(fault)
		}
		if err != nil {
			l, err = nil, fmt.Errorf("%s: %s: %w", source, lines.Quote(e.id), err)
		}
	}()
	record := b.records[e.start:e.end]
	if found := checksum(record); found != e.sum {
		return nil, fmt.Errorf("the packed lattice is damaged: its checksum is %08x, and should be %08x", found, e.sum)
	}
	l = &lattice.Lattice{Header: lattice.Header{ID: string(e.id), Recording: string(e.recording), Source: source}}
	u, _ := unpackers.Get().(*unpacker)
	defer unpackers.Put(u)
	if !u.read(record, b, l, options) || !u.setWords(l, b.words) || !u.setLinks(l) || !u.setTimes(l) ||
		!u.setDetails(l) || !u.setPhones(l, b.words) || !u.setTransitions(l) {
		return nil, errors.New("the packed lattice is damaged: its parts do not fit together")
	}
	return l, nil
}

// The methods of unpacker report whether the record is sound.

func (u *unpacker) read(record []byte, b *block, l *lattice.Lattice, options Options) (ok bool) {
	c := cursor{rest: record}
	c.header(&l.Header)
	var stored [numColumns]storedColumn
	for column := range stored {
		stored[column] = c.column(b.tables[column])
	}
	if !options.Details && !l.Transcript && !l.FromFrames && stored[markColumn].count == 0 {
		stored[variantColumn].count, stored[pronunciationColumn].count = 0, 0
	}
	if options.SkipTransitions {
		clear(stored[transitionCountColumn : repeatColumn+1])
	}
	if c.failed || stored[shapeColumn].count > lattice.MaxLinks {
		return false
	}
	for column := range stored {
		if u.columns[column], ok = stored[column].read(u.columns[column]); !ok {
			return false
		}
	}
	return true
}

// ofLinks returns a column that has a value for each link, or is empty for all zeros.
func (u *unpacker) ofLinks(column int) (_ []uint32, ok bool) {
	links := len(u.columns[shapeColumn])
	if len(u.columns[column]) == 0 {
		u.columns[column] = slices.Grow(u.columns[column], links)[:links]
		clear(u.columns[column])
	}
	return u.columns[column], len(u.columns[column]) == links
}

func (u *unpacker) setWords(l *lattice.Lattice, words []symbol) bool {
	numbers := u.columns[wordColumn]
	l.Words, l.Kinds = make([]string, len(numbers)), make([]lattice.Kind, len(numbers))
	for i, number := range numbers {
		if int(number) >= len(words) {
			return false
		}
		l.Words[i], l.Kinds[i] = words[number].text, words[number].kind
	}
	groups := u.columns[groupColumn]
	return len(numbers) > 0 && l.Words[0] == "" && (len(groups) == 0 || int(slices.Max(groups)) < len(numbers))
}

// setLinks is one flat loop, since loops over each node's few links would mispredict their exits.
func (u *unpacker) setLinks(l *lattice.Lattice) bool {
	shapes, groups := u.columns[shapeColumn], u.columns[groupColumn]
	acoustics, ok1 := u.ofLinks(acousticColumn)
	lms, ok2 := u.ofLinks(lmColumn)
	posteriors, ok3 := u.ofLinks(posteriorColumn)
	var end, groupCount uint32
	for _, shape := range shapes {
		end, groupCount = end+shape>>1&1, groupCount+shape&newGroup
	}
	if !ok1 || !ok2 || !ok3 || int(groupCount) != len(groups) || len(shapes) > 0 && shapes[len(shapes)-1] != newNode|newGroup {
		return false
	}
	u.reached = append(u.reached[:0], make([]bool, end+1)...)
	links, first, reached := make([]lattice.Link, len(shapes)), make([]int32, end+2), u.reached
	acoustics, lms, posteriors = acoustics[:len(shapes)], lms[:len(shapes)], posteriors[:len(shapes)]
	var from, group uint32
	for i, shape := range shapes {
		link, to := &links[i], from+1+shape>>2
		acoustic, lm, posterior := math.Float32frombits(acoustics[i]), math.Float32frombits(lms[i]), math.Float32frombits(posteriors[i])
		if int(to) >= len(reached) || !(acoustic+lm >= -math.MaxFloat32 && acoustic+lm+posterior <= math.MaxFloat32) {
			return false
		}
		link.From, link.To, link.Word = int32(from), int32(to), int32(groups[group])
		link.Acoustic, link.LM, link.Posterior = acoustic, lm, posterior
		first[from+1], reached[to] = int32(i+1), true
		from, group = from+shape>>1&1, group+shape&newGroup
	}
	first[end+1] = int32(len(links))
	l.Links, l.First = links, first
	return !slices.Contains(reached[1:], false)
}

func (u *unpacker) setTimes(l *lattice.Lattice) bool {
	high, low := u.columns[timeHighColumn], u.columns[timeLowColumn]
	if len(high) != l.NumNodes() || len(low) != len(high) {
		return len(high) == 0
	}
	l.Times = make([]float64, len(high))
	for node := range high {
		l.Times[node] = math.Float64frombits(uint64(high[node])<<32 | uint64(low[node]))
	}
	return true
}

func (u *unpacker) setDetails(l *lattice.Lattice) bool {
	variants := u.columns[variantColumn]
	if len(variants) == 0 {
		return true
	}
	pronunciations, ok1 := u.ofLinks(pronunciationColumn)
	marks, ok2 := u.ofLinks(markColumn)
	if !ok1 || !ok2 || len(variants) != len(l.Links) {
		return false
	}
	l.Details = make([]lattice.Detail, len(variants))
	for i, variant := range variants {
		l.Details[i] = lattice.Detail{
			Variant: int32(variant), Pronunciation: math.Float32frombits(pronunciations[i]),
			Marks: lattice.Marks(marks[i]), Listed: marks[i]&listedMark != 0,
		}
	}
	return true
}

func (u *unpacker) setPhones(l *lattice.Lattice, words []symbol) (ok bool) {
	labels, durations, acoustics := u.columns[phoneLabelColumn], u.columns[phoneDurationColumn], u.columns[phoneAcousticColumn]
	if len(durations) != len(labels) || len(acoustics) != len(labels) {
		return false
	}
	phones := make([]lattice.Phone, len(labels))
	for i, label := range labels {
		if int(label) >= len(words) {
			return false
		}
		phones[i] = lattice.Phone{Label: words[label].text, Duration: math.Float32frombits(durations[i]), Acoustic: math.Float32frombits(acoustics[i])}
	}
	l.Phones, ok = shareOut(phones, u.columns[phoneCountColumn], len(l.Links))
	return ok
}

func (u *unpacker) setTransitions(l *lattice.Lattice) (ok bool) {
	runs, repeats := u.columns[transitionColumn], u.columns[repeatColumn]
	count := len(runs)
	for _, more := range repeats {
		count += int(more & mostRepeats)
	}
	if len(repeats) != len(runs) {
		return false
	}
	// Each run is written at its longest, and the next goes over what is too much.
	ids, at := make([]int32, count+mostRepeats), 0
	for i, run := range runs {
		id := int32(run)
		*(*[mostRepeats + 1]int32)(ids[at:]) = [...]int32{id, id, id, id, id, id, id, id}
		at += 1 + int(repeats[i]&mostRepeats)
	}
	l.Transitions, ok = shareOut(ids[:count], u.columns[transitionCountColumn], len(l.Links))
	return ok
}

// shareOut gives each link its count of some values. With no counts, the lattice has no such values.
func shareOut[T any](values []T, counts []uint32, links int) (_ [][]T, ok bool) {
	if len(counts) == 0 || len(counts) != links {
		return nil, len(counts) == 0
	}
	shares := make([][]T, links)
	for i, count := range counts {
		if int(count) > len(values) {
			return nil, false
		}
		if count > 0 {
			shares[i], values = values[:count:count], values[count:]
		}
	}
	return shares, len(values) == 0
}
