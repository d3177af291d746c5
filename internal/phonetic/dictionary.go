// Package phonetic finds phrases by how they sound.
//
// A [Dictionary] gives the phones of any word. [Costs] say how a recogniser confuses phones. A [Profile] is what was
// heard, with its alternatives, and an [Index] of pronunciations is searched against it.
package phonetic

import (
	"encoding/binary"
	"errors"
	"io"
	"strings"
	"sync"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/text/spoken"
)

// Phones are a pronunciation. Each byte numbers a phone of one dictionary.
type Phones string

// Limits of a dictionary.
const (
	maxPhones       = 250 // kinds of phone
	longestEntry    = 255 // phones in one pronunciation
	maxEntriesBytes = 1 << 31
)

// A Dictionary gives the pronunciations of words, in any letter case. It is safe for concurrent use.
type Dictionary struct {
	phones, words *fst.Symbols
	starts        []byte // 32 bits for each word and one more: where its pronunciations begin in entries
	entries       []byte // each is its length, then its phones
	letters       func() *letterModel
	file          *fst.File
}

// Open reads a dictionary in text, or one that WriteTo wrote. Either may be compressed.
func Open(path string) (*Dictionary, error) {
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return Load(stream, stream.Name)
}

// Load is Open for a dictionary that is not in a file. The name is for errors.
func Load(source io.Reader, name string) (*Dictionary, error) {
	stream, err := input.NewStream(source, name)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	if !fst.IsFile(stream.Head()) {
		return readText(stream)
	}
	return input.Compiled(stream, func(file *fst.File) (*Dictionary, error) {
		d, err := View(file.Sections)
		if err == nil {
			d.file = file
		}
		return d, err
	})
}

// Close releases the dictionary's file. The dictionary must not be used afterwards.
func (d *Dictionary) Close() error { return d.file.Close() }

// Len returns the number of words.
func (d *Dictionary) Len() int { return d.words.Len() }

// PhoneNames returns the name of each phone.
func (d *Dictionary) PhoneNames() []string { return d.phones.Names() }

// Spell returns the names of some phones, split by spaces.
func (d *Dictionary) Spell(phones Phones) string {
	names := make([]string, len(phones))
	for i := range names {
		names[i] = d.phones.Name(fst.Label(phones[i]))
	}
	return strings.Join(names, " ")
}

// Has reports whether the dictionary lists a word.
func (d *Dictionary) Has(word string) bool {
	_, ok := d.words.Find(spoken.Fold(word))
	return ok
}

// Pronounce returns up to most pronunciations of a word, the likeliest first. Those of a word that is not listed come
// from letter-to-sound, which is learned from the dictionary at the first need. A word in another script has none.
func (d *Dictionary) Pronounce(word string, most int) []Phones {
	word = spoken.Fold(word)
	label, ok := d.words.Find(word)
	if !ok {
		return d.letters().pronounce(word, most)
	}
	listed := d.listed(label)
	return listed[:min(len(listed), most)]
}

func (d *Dictionary) listed(word fst.Label) (all []Phones) {
	for rest := d.entries[d.start(word):d.start(word+1)]; len(rest) > 0; rest = rest[1+int(rest[0]):] {
		all = append(all, Phones(rest[1:1+int(rest[0])]))
	}
	return all
}

func (d *Dictionary) start(word fst.Label) uint32 {
	return binary.LittleEndian.Uint32(d.starts[4*word:])
}

func (d *Dictionary) learnOnDemand() {
	d.letters = sync.OnceValue(func() *letterModel { return learnLetters(d, graphoneOrder) })
}

// Store adds the dictionary and its letter-to-sound model to the sections of a file.
func (d *Dictionary) Store(sections fst.Sections) {
	sections["dictionary/phones"], sections["dictionary/words"] = d.phones.Bytes(), d.words.Bytes()
	sections["dictionary/starts"], sections["dictionary/entries"] = d.starts, d.entries
	d.letters().store(sections)
}

// WriteTo writes the dictionary in its compiled form.
func (d *Dictionary) WriteTo(w io.Writer) (int64, error) {
	sections := fst.Sections{}
	d.Store(sections)
	return sections.WriteTo(w)
}

var errDamaged = errors.New("the dictionary is damaged")

// IsAmong reports whether the sections of a file hold a dictionary.
func IsAmong(sections fst.Sections) bool { return sections["dictionary/words"] != nil }

// View reads in place what Store wrote.
func View(sections fst.Sections) (*Dictionary, error) {
	if !IsAmong(sections) {
		return nil, errors.New("this is a model, not a pronunciation dictionary")
	}
	d := &Dictionary{starts: sections["dictionary/starts"], entries: sections["dictionary/entries"]}
	var errs [2]error
	d.phones, errs[0] = fst.ViewSymbols(sections["dictionary/phones"])
	d.words, errs[1] = fst.ViewSymbols(sections["dictionary/words"])
	if errors.Join(errs[:]...) != nil || !d.isSound() {
		return nil, errDamaged
	}
	letters, err := viewLetters(sections, d.phones.Len())
	if err != nil {
		return nil, err
	}
	d.letters = func() *letterModel { return letters }
	return d, nil
}

// isSound checks all that indexes anything.
func (d *Dictionary) isSound() bool {
	if d.phones.Len() > maxPhones || len(d.starts) != 4*(d.words.Len()+1) || d.start(0) != 0 {
		return false
	}
	for word := range fst.Label(d.words.Len()) {
		at, end := int(d.start(word)), int(d.start(word+1))
		if end > len(d.entries) {
			return false
		}
		for at < end {
			next := at + 1 + int(d.entries[at])
			if next > end || !areBelow(d.entries[at+1:next], d.phones.Len()) {
				return false
			}
			at = next
		}
		if at != end {
			return false
		}
	}
	return true
}

func areBelow(phones []byte, limit int) bool {
	for _, phone := range phones {
		if int(phone) >= limit {
			return false
		}
	}
	return true
}

// A Handle is the underlying type of names.Dictionary, which so has none of a Dictionary's methods in its API.
type Handle struct{ dictionary *Dictionary }

// Handle returns one for the dictionary.
func (d *Dictionary) Handle() Handle { return Handle{d} }

// Dictionary returns the one that the handle is for.
func (h Handle) Dictionary() *Dictionary { return h.dictionary }
