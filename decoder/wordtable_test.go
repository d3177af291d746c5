package decoder

import (
	"strings"
	"testing"
)

func TestWordsThatDifferInOneByteHaveTheirOwnEntries(t *testing.T) {
	var words []string
	for size := range 40 {
		plain := strings.Repeat("\x00", size)
		words = append(words, plain)
		for place := range size {
			words = append(words, plain[:place]+"a"+plain[place+1:])
		}
	}
	var table wordTable
	for number, word := range words {
		table.makeRoom(1)
		key := table.keyOf(word)
		slot := table.find(key)
		if slot.key == key {
			t.Fatalf("%q is taken for %q", word, words[slot.readings])
		}
		slot.key, slot.readings = key, int32(number)
		table.count++
	}
	for number, word := range words {
		if found := table.find(table.keyOf(word)).readings; int(found) != number {
			t.Errorf("%q has the entry of %q", word, words[found])
		}
	}
}
