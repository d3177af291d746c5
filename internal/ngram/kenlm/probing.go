package kenlm

import (
	"errors"
	"math"
)

// A hashTable probes linearly from the key modulo its size. A bucket is a uint64 key, or 0 if empty, and a value.
type hashTable struct {
	data           []byte
	buckets, width uint64
}

func viewHashTable(file *cursor, entries uint64, multiplier float32, valueSize uint64) hashTable {
	// KenLM sizes its tables in single precision, so this must too.
	t := hashTable{buckets: max(entries+1, uint64(float32(multiplier*float32(entries)))), width: 8 + valueSize}
	t.data = file.take(t.buckets * t.width)
	return t
}

// find returns where the value of a key lies.
func (t *hashTable) find(key uint64) (at uint64, ok bool) {
	at = key % t.buckets * t.width
	for range t.buckets {
		switch le.Uint64(t.data[at:]) {
		case 0:
			return 0, false
		case key:
			return at + 8, true
		}
		at += t.width
		if at == uint64(len(t.data)) {
			at = 0
		}
	}
	return 0, false
}

// check looks at some buckets all over the table. Each key must be found where it lies.
func (t *hashTable) check() error {
	const samples = 64
	for bucket := uint64(0); bucket < t.buckets; bucket += t.buckets/samples + 1 {
		key := le.Uint64(t.data[bucket*t.width:])
		if key == 0 {
			continue
		}
		home := key % t.buckets
		// The longest run in a sound table is far shorter, unless the table is nearly full.
		const longestRun = 1 << 22
		if (bucket+t.buckets-home)%t.buckets > longestRun {
			return errMisplaced
		}
		if _, ok := t.find(key); !ok {
			return errMisplaced
		}
	}
	return nil
}

var errMisplaced = errors.New("an entry of a hash table is not where its key says")

// probing is an array of unigrams, then a hash table for each higher order. A value is a log probability and, below
// the highest order, a back-off weight and perhaps a rest cost. There the probability's sign is cleared if some longer
// n-gram ends with this one.
type probing struct {
	unigrams  []byte
	valueSize uint64
	tables    []hashTable
}

func viewProbing(file *cursor, p parameters) structure {
	s := &probing{valueSize: 8}
	if p.structure == probingTablesWithRestCosts {
		s.valueSize = 12
	}
	s.unigrams = file.take((p.counts[0] + 1) * s.valueSize)
	last := len(p.counts) - 1
	for _, count := range p.counts[1:last] {
		s.tables = append(s.tables, viewHashTable(file, count, p.multiplier, s.valueSize))
	}
	s.tables = append(s.tables, viewHashTable(file, p.counts[last], p.multiplier, 4))
	return s
}

func probingValue(value []byte) (score, backoff float32, extends bool) {
	bits := le.Uint32(value)
	return math.Float32frombits(bits | signBit), float32At(value, 4), bits&signBit == 0
}

func (s *probing) unigram(word uint32) (score, backoff float32) {
	score, backoff, _ = probingValue(s.unigrams[uint64(word)*s.valueSize:])
	return score, backoff
}

func (s *probing) longest(word uint32, history []uint32, backoffs []float32) (m match) {
	key := uint64(word)
	score, backoff, extends := probingValue(s.unigrams[key*s.valueSize:])
	m.extend(score, backoff, key, backoffs)
	for i := 0; extends && i < len(history); i++ {
		key = key*8978948897894561157 ^ uint64(history[i]+1)*17894857484156487943
		table := &s.tables[i]
		at, ok := table.find(key)
		if !ok {
			break
		}
		if i == len(s.tables)-1 {
			m.score, m.length = float32At(table.data, at), m.length+1
			break
		}
		score, backoff, extends = probingValue(table.data[at:])
		m.extend(score, backoff, at, backoffs)
	}
	return m
}

func (s *probing) check() error {
	for i := range s.tables {
		if err := s.tables[i].check(); err != nil {
			return err
		}
	}
	return nil
}
