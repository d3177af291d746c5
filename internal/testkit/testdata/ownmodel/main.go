// This program brings its own model.
package main

import (
	"log"
	"os"

	"github.com/lattent/lattent/decoder/pipeline"
	"github.com/lattent/lattent/lattice/formats"
)

func main() {
	model, err := pipeline.OpenModel(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	for l := range formats.Walk(os.Args[2:], formats.Options{}) {
		log.Println(pipeline.New(pipeline.Config{Model: model}).Decode(l))
	}
}
