// Package kenlm queries KenLM's binary language models in place: probing hash tables, and tries with or without
// quantisation and pointer compression. Words are KenLM's own indices, and scores are log10, as in the file.
//
// A file of format version 5 is little-endian, and holds
//
//	magic       a line of text, padded to 56 bytes, then 32 bytes of known numbers that show the byte order
//	parameters  order uint8 | load multiplier float32 | structure uint32 | has words bool | its version uint32,
//	            each in 4 bytes, then a uint64 count for each order, padded to a multiple of 8
//	vocabulary  the hashes of the words (vocabulary.go)
//	n-grams     hash tables (probing.go) or a trie (trie.go)
//	words       each ended by a zero byte, unless build_binary was given -v
//
// No size is stored: each follows from the parameters. Nor is there a checksum, so [View] checks what it can without
// reading the n-grams, and a query keeps within its tables whatever they hold.
package kenlm

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

const (
	magicStart   = "mmap lm http://kheafield.com/code "
	magic        = magicStart + "format version 5\n\x00\x00\x00\x00\x00"
	knownNumbers = "\x00\x00\x00\x00" + "\x00\x00\x80\x3f" + "\x00\x00\x00\xbf" + // 0, 1 and -0.5
		"\x01\x00\x00\x00" + "\xff\xff\xff\xff" + "\x00\x00\x00\x00" + "\x01\x00\x00\x00\x00\x00\x00\x00"

	// MaxOrder is the length of the longest n-grams that are read.
	MaxOrder = 16
)

// The structures, by their numbers in a file.
const (
	probingTables = iota
	probingTablesWithRestCosts
	plainTrie
	quantisedTrie
	compressedTrie
	quantisedCompressedTrie
)

var le = binary.LittleEndian

// IsFile reports whether head, the first bytes of some data, opens as a KenLM binary does.
func IsFile(head []byte) bool { return bytes.HasPrefix(head, []byte(magicStart)) }

type parameters struct {
	counts     []uint64 // of each order, from 1
	multiplier float32  // buckets for each entry of a hash table
	structure  uint32
	hasWords   bool
}

// View reads a whole file in place.
func View(data []byte) (*Model, error) {
	if err := checkMagic(data); err != nil {
		return nil, err
	}
	file := &cursor{data: data, at: uint64(len(magic) + len(knownNumbers))}
	p, err := readParameters(file)
	if err != nil {
		return nil, err
	}
	m := &Model{order: len(p.counts)}
	if p.structure < plainTrie {
		m.vocabulary = viewHashedVocabulary(file, p)
		m.grams = viewProbing(file, p)
	} else {
		m.vocabulary = viewSortedVocabulary(file, p)
		m.grams = viewTrie(file, p)
	}
	if file.err != nil {
		return nil, file.err
	}
	if p.hasWords {
		m.words = data[file.at:]
	}
	if err := m.check(); err != nil {
		return nil, fmt.Errorf("the file is damaged: %w", err)
	}
	return m, nil
}

func checkMagic(data []byte) error {
	line, _, _ := bytes.Cut(data[:min(len(data), len(magic))], []byte("\n"))
	version, hasVersion := bytes.CutPrefix(line, []byte(magicStart+"format version "))
	switch {
	case !IsFile(data):
		return errors.New("this is not a KenLM binary")
	case string(line) == magicStart+"incomplete":
		return errors.New("KenLM's build_binary did not finish writing this file; build it again")
	case len(data) < len(magic)+len(knownNumbers):
		return errors.New("the file is cut short within its header")
	case hasVersion && len(version) > 0 && string(version) != "5" && string(version) != "5\r":
		return fmt.Errorf("the file has KenLM's format version %q, and this program reads version 5; build it again from its ARPA file", version)
	case !bytes.HasPrefix(data, []byte(magic+knownNumbers)):
		return errors.New("the header is damaged, or is from a big-endian machine or an old 32-bit KenLM; build the file again from its ARPA file")
	}
	return nil
}

func readParameters(file *cursor) (parameters, error) {
	fixed := file.take(20)
	if file.err != nil {
		return parameters{}, file.err
	}
	p := parameters{multiplier: float32At(fixed, 4), structure: le.Uint32(fixed[8:]), hasWords: fixed[12] != 0}
	order, version, wantedVersion := uint64(fixed[0]), le.Uint32(fixed[16:]), uint32(0)
	if p.structure >= plainTrie {
		wantedVersion = 1
	}
	switch {
	case order < 2 || order > MaxOrder:
		return p, fmt.Errorf("the order is %d, and must be from 2 to %d", order, MaxOrder)
	case p.structure > quantisedCompressedTrie:
		return p, fmt.Errorf("the file has KenLM's structure %d, and this program reads 0 to %d", p.structure, quantisedCompressedTrie)
	case version != wantedVersion:
		return p, fmt.Errorf("the file has version %d of its structure, and this program reads version %d", version, wantedVersion)
	case p.structure < plainTrie && !(p.multiplier >= 1 && p.multiplier < 1e4):
		return p, fmt.Errorf("the file is damaged: its hash tables claim %g buckets for each entry", p.multiplier)
	}
	counts := file.take(8*order + 4)
	for i := 0; i+8 <= len(counts); i += 8 {
		count := le.Uint64(counts[i:])
		if count/8 > uint64(len(file.data)) || i == 0 && (count == 0 || count >= math.MaxInt32) {
			return p, fmt.Errorf("the file is cut short or damaged: its %d bytes cannot hold %d %d-grams", len(file.data), count, i/8+1)
		}
		p.counts = append(p.counts, count)
	}
	return p, file.err
}

// A cursor hands out the parts of a file in turn. After the first fault they are empty.
type cursor struct {
	data []byte
	at   uint64
	err  error
}

func (c *cursor) take(size uint64) []byte {
	if size > uint64(len(c.data))-c.at {
		c.fail("the file is cut short or damaged: it has %d bytes, and its header calls for %d or more", len(c.data), c.at+size)
	}
	if c.err != nil {
		return nil
	}
	c.at += size
	return c.data[c.at-size : c.at : c.at]
}

func (c *cursor) fail(format string, args ...any) {
	if c.err == nil {
		c.err = fmt.Errorf(format, args...)
	}
}

func float32At(data []byte, at uint64) float32 { return math.Float32frombits(le.Uint32(data[at:])) }
