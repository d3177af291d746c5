package fst

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"

	"github.com/lattent/lattent/internal/sys/inplace"
)

// A Label is the number of a symbol.
type Label = uint32

// Symbols numbers strings from zero in the order they are added. The zero value is an empty table.
// It is three flat arrays, so a stored table is used in place. It holds up to 4 GB of text.
type Symbols struct {
	text   []byte
	ends   []uint32 // where each symbol ends in text
	slots  []uint32 // open addressing, at most half full; label+1, or 0 for empty
	viewed bool     // the arrays belong to a file
}

// Len returns the number of symbols.
func (s *Symbols) Len() int { return len(s.ends) }

// Name returns the symbol that label numbers.
func (s *Symbols) Name(label Label) string { return string(s.bytes(label)) }

func (s *Symbols) bytes(label Label) []byte {
	if label == 0 {
		return s.text[:s.ends[0]]
	}
	return s.text[s.ends[label-1]:s.ends[label]]
}

// Find returns the label of name, if the table has it.
func (s *Symbols) Find(name string) (Label, bool) {
	if len(s.slots) == 0 {
		return 0, false
	}
	entry := *s.slot(name)
	if entry == 0 {
		return 0, false
	}
	return entry - 1, true
}

// Expect loads what Find will read for some names. No branch here depends on those loads, so their waits for memory
// overlap, as they cannot in Find.
func (s *Symbols) Expect(names []string) {
	if len(s.text) == 0 {
		return
	}
	var sum byte
	for _, name := range names {
		entry := s.slots[hashName(name)&uint32(len(s.slots)-1)]
		sum += s.text[lessOne(s.ends[lessOne(entry)])]
	}
	use(sum)
}

// lessOne leaves zero as it is, with no branch.
func lessOne(n uint32) uint32 { return n - uint32(-uint64(n)>>63) }

// use keeps the compiler from dropping the loads that gave a value.
//
//go:noinline
func use(byte) {}

// Add returns the label of name, which is added if it is new.
func (s *Symbols) Add(name string) Label {
	if s.viewed {
		*s = Symbols{text: slices.Clone(s.text), ends: slices.Clone(s.ends), slots: slices.Clone(s.slots)}
	}
	if 2*len(s.ends) >= len(s.slots) {
		s.grow()
	}
	slot := s.slot(name)
	if *slot == 0 {
		s.text = append(s.text, name...)
		s.ends = append(s.ends, uint32(len(s.text)))
		*slot = uint32(len(s.ends))
	}
	return *slot - 1
}

// AddBytes is Add for a name that lies in a read buffer. It allocates only to grow the table.
func (s *Symbols) AddBytes(name []byte) Label { return s.Add(viewString(name)) }

// FindBytes is Find for a name that lies in a read buffer.
func (s *Symbols) FindBytes(name []byte) (Label, bool) { return s.Find(viewString(name)) }

// Reset empties the table and keeps its memory.
func (s *Symbols) Reset() {
	// Clearing the slots of one huge table would tax every small use after it.
	if s.viewed || len(s.slots) > 1024+16*len(s.ends) {
		*s = Symbols{}
	}
	s.text, s.ends = s.text[:0], s.ends[:0]
	clear(s.slots)
}

// Names returns all the symbols, indexed by label.
func (s *Symbols) Names() []string {
	text, names, start := string(s.text), make([]string, len(s.ends)), uint32(0)
	for label, end := range s.ends {
		names[label], start = text[start:end], end
	}
	return names
}

func (s *Symbols) slot(name string) *uint32 {
	mask := uint32(len(s.slots) - 1)
	for i := hashName(name) & mask; ; i = (i + 1) & mask {
		if entry := s.slots[i]; entry == 0 || string(s.bytes(entry-1)) == name {
			return &s.slots[i]
		}
	}
}

func (s *Symbols) grow() {
	s.slots = make([]uint32, max(64, 2*len(s.slots)))
	for label := range uint32(len(s.ends)) {
		*s.slot(viewString(s.bytes(label))) = label + 1
	}
}

// hashName takes a name in overlapping blocks, since a loop over its bytes would mispredict its exit for each word.
// Stored tables depend on it.
func hashName(name string) uint32 {
	const odd = 0x9E3779B97F4A7C15
	text, hash := viewBytes(name), uint64(len(name))
	switch size := len(text); {
	case size >= 4:
		for ; len(text) > 8; text = text[4:] {
			hash = bits.RotateLeft64((hash+uint64(binary.LittleEndian.Uint32(text)))*odd, 29)
		}
		hash += uint64(binary.LittleEndian.Uint32(text))<<32 | uint64(binary.LittleEndian.Uint32(text[len(text)-4:]))
	case size > 0:
		hash += uint64(text[0])<<24 | uint64(text[size/2])<<16 | uint64(text[size-1])<<8
	}
	high, low := bits.Mul64(hash, odd)
	return uint32(high ^ low>>32)
}

// Bytes returns the stored form of the table: the numbers of symbols and slots, then ends, slots and text.
func (s *Symbols) Bytes() []byte {
	counts := []uint32{uint32(len(s.ends)), uint32(len(s.slots))}
	return slices.Concat(inplace.Bytes(counts), inplace.Bytes(s.ends), inplace.Bytes(s.slots), s.text)
}

// ViewSymbols reads in place what Bytes wrote.
func ViewSymbols(data []byte) (*Symbols, error) {
	damaged := errors.New("the symbol table is damaged")
	if len(data) < 8 {
		return nil, damaged
	}
	count, slots := uint64(binary.LittleEndian.Uint32(data)), uint64(binary.LittleEndian.Uint32(data[4:]))
	textStart := 8 + 4*(count+slots)
	if textStart > uint64(len(data)) || slots&(slots-1) != 0 || 2*count > slots {
		return nil, damaged
	}
	numbers := inplace.View[uint32](data[8:textStart])
	s := &Symbols{text: data[textStart:], ends: numbers[:count], slots: numbers[count:], viewed: true}
	if count > 0 && int(s.ends[count-1]) != len(s.text) {
		return nil, damaged
	}
	return s, nil
}
