package symtab_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/lattent/lattent/lattice/symtab"
)

func Example() {
	words, err := symtab.Read(strings.NewReader("<eps> 0\nmosul 7\n"), "words.txt")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(words.ID("mosul"))
	// Output:
	// 7 true
}
