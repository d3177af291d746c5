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
	"github.com/lattent/lattent/internal/sys/spare"
	"github.com/lattent/lattent/lattice"
)

// An unpacker holds the columns of one record, and keeps its memory for the next.
type unpacker struct {
	columns
	// Of each node, with room for as many as there are links.
	first   []int32
	reached []bool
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

func (u *unpacker) setLinks(l *lattice.Lattice) bool {
	shapes := u.columns[shapeColumn]
	acoustics, ok1 := u.ofLinks(acousticColumn)
	lms, ok2 := u.ofLinks(lmColumn)
	posteriors, ok3 := u.ofLinks(posteriorColumn)
	if !ok1 || !ok2 || !ok3 || len(shapes) > 0 && shapes[len(shapes)-1] != newNode|newGroup {
		return false
	}
	l.Links = spare.Take[lattice.Link](len(shapes))
	u.first, u.reached = slices.Grow(u.first[:0], len(shapes)+2), append(u.reached[:0], make([]bool, len(shapes)+1)...)
	end, ok := connect(l.Links, shapes, u.columns[groupColumn], u.first[1:len(shapes)+2], u.reached)
	if !ok {
		return false
	}
	l.First = slices.Clone(u.first[:end+2])
	l.First[0], l.First[end+1] = 0, int32(len(shapes))
	return !slices.Contains(u.reached[1:end+1], false) && !slices.Contains(u.reached[end+1:], true) &&
		setScores(l.Links, acoustics, lms, posteriors)
}

// connect sets the nodes and words of the links, and where each node's links end. It is one flat loop, since loops over
// each node's few links would mispredict their exits.
func connect(links []lattice.Link, shapes, groups []uint32, ends []int32, reached []bool) (lastNode int, ok bool) {
	var from, group uint
	links = links[:len(shapes)]
	for i, shape := range shapes {
		link, to := &links[i], from+1+uint(shape>>2)
		if to >= uint(len(reached)) || group >= uint(len(groups)) {
			return 0, false
		}
		link.From, link.To, link.Word = int32(from), int32(to), int32(groups[group])
		ends[from], reached[to] = int32(i+1), true
		from, group = from+uint(shape>>1&1), group+uint(shape&newGroup)
	}
	return int(from), group == uint(len(groups))
}

func setScores(links []lattice.Link, acoustics, lms, posteriors []uint32) bool {
	acoustics, lms, posteriors = acoustics[:len(links)], lms[:len(links)], posteriors[:len(links)]
	for i := range links {
		link := &links[i]
		link.Acoustic, link.LM, link.Posterior = math.Float32frombits(acoustics[i]), math.Float32frombits(lms[i]), math.Float32frombits(posteriors[i])
		if score := link.Acoustic + link.LM; !(score >= -math.MaxFloat32 && score+link.Posterior <= math.MaxFloat32) {
			return false
		}
	}
	return true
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
