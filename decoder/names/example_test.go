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
	for _, name := range list.Unproducible(func(word string) bool { return vocabulary[word] }) {
		fmt.Println(name.Line, name.Text, name.Missing)
	}
	// Output:
	// 2 Karzai [karzai]
}
