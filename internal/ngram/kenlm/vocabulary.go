package kenlm

import (
	"errors"
	"fmt"
	"sort"
)

// A vocabulary gives the index of a word from its hash. It does not hold <unk>.
type vocabulary interface {
	find(hash uint64) uint32
	len() uint32
	check() error
}

// hashWord is Austin Appleby's MurmurHash64A, with a seed of zero.
func hashWord(word string) uint64 {
	const factor, shift = 0xc6a4a7935bd1e995, 47
	hash := uint64(len(word)) * factor
	for ; len(word) >= 8; word = word[8:] {
		block := le.Uint64([]byte(word[:8])) * factor
		hash = (hash ^ (block^block>>shift)*factor) * factor
	}
	if word != "" {
		var tail [8]byte
		copy(tail[:], word)
		hash = (hash ^ le.Uint64(tail[:])) * factor
	}
	hash = (hash ^ hash>>shift) * factor
	return hash ^ hash>>shift
}

// A hashedVocabulary goes with probing tables: version uint32 | words uint32 | a table of indices, as uint32.
type hashedVocabulary struct {
	table hashTable
	words uint32
}

func viewHashedVocabulary(file *cursor, p parameters) vocabulary {
	head := file.take(8)
	v := &hashedVocabulary{table: viewHashTable(file, p.counts[0], p.multiplier, 4)}
	if file.err != nil {
		return v
	}
	v.words = le.Uint32(head[4:])
	if le.Uint32(head) != 0 || v.words == 0 || uint64(v.words) > p.counts[0]+1 {
		file.fail("the file is damaged: its vocabulary has version %d and %d words, for %d unigrams", le.Uint32(head), v.words, p.counts[0])
	}
	return v
}

func (v *hashedVocabulary) len() uint32 { return v.words }

func (v *hashedVocabulary) find(hash uint64) uint32 {
	at, ok := v.table.find(hash)
	if !ok {
		return Unknown
	}
	return le.Uint32(v.table.data[at:])
}

func (v *hashedVocabulary) check() error {
	entries := uint32(0)
	for bucket := v.table.data; len(bucket) > 0; bucket = bucket[v.table.width:] {
		if le.Uint64(bucket) != 0 {
			entries++
		}
	}
	if entries+1 != v.words {
		return fmt.Errorf("its vocabulary holds %d words, and should hold %d", entries+1, v.words)
	}
	return v.table.check()
}

// A sortedVocabulary goes with a trie: a count, then that many hashes in rising order, all uint64. The first is word 1.
type sortedVocabulary struct{ hashes []byte }

func viewSortedVocabulary(file *cursor, p parameters) vocabulary {
	head, hashes := file.take(8), file.take(8*p.counts[0])
	if file.err != nil {
		return nil
	}
	count := le.Uint64(head)
	if count >= p.counts[0] {
		file.fail("the file is damaged: its vocabulary has %d words beside <unk>, for %d unigrams", count, p.counts[0])
		return nil
	}
	return &sortedVocabulary{hashes[:8*count]}
}

func (v *sortedVocabulary) len() uint32 { return uint32(len(v.hashes)/8) + 1 }

func (v *sortedVocabulary) find(hash uint64) uint32 {
	count := len(v.hashes) / 8
	i := sort.Search(count, func(i int) bool { return le.Uint64(v.hashes[8*i:]) >= hash })
	if i == count || le.Uint64(v.hashes[8*i:]) != hash {
		return Unknown
	}
	return uint32(i) + 1
}

func (v *sortedVocabulary) check() error {
	for at := 8; at < len(v.hashes); at += 8 {
		if le.Uint64(v.hashes[at-8:]) > le.Uint64(v.hashes[at:]) {
			return errors.New("the hashes of its words are out of order")
		}
	}
	return nil
}
