package names_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/decoder/names"
)

func Example() {
	list, err := names.Parse(strings.NewReader("St. Louis\tLOC\nKarzai\tPER\n"), "names.tsv", nil)
	if err != nil {
		log.Fatal(err)
	}
	vocabulary := map[string]bool{"saint": true, "louis": true}
	spoken := list.Speak(func(word string) bool { return vocabulary[word] })
	fmt.Println(spoken[0].Forms[0])
	fmt.Println(names.Unproducible(spoken)[0].Text)
	// Output:
	// [saint louis]
	// Karzai
}
