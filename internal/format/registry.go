package format

import (
	"slices"
	"strings"
)

// All are the formats, in the order in which they are tried: the most distinctive first. A new one goes here.
var All = []*Format{
	slfFormat, openFstBinary, kaldiFormat, packedFormat, decodedJSON, transcriptJSON, cueFormat, ttmlFormat, ohmsFormat, rowFormat,
	mlfFormat, plfFormat, meshFormat, sphinxFormat, nbestFormat, openFstFormat, kaldiScript, corpusFormat, ctmFormat,
}

// lastGuesses are tried only for what is none of All, and is not known to be something other than speech.
var lastGuesses = []*Format{KeyedText, plainText}

// Tables describes every format in Markdown: first those that are read, and then those that are written.
func Tables() (inputs, outputs string) {
	inputs = "| input | what is kept | what is lost |\n| --- | --- | --- |\n"
	for _, f := range slices.Concat(All, lastGuesses, []*Format{framesFormat}) {
		if f.Title != "" {
			inputs += tableRow(f.Title, f.Keeps, f.Loses)
		}
		for _, p := range f.Producers {
			inputs += tableRow(p.Title, p.Keeps, p.Loses)
		}
	}
	outputs = "| `--format` | what is kept | what is lost |\n| --- | --- | --- |\n"
	for _, o := range Outputs(Whole, NBest, Mesh) {
		outputs += tableRow("`"+o.Name+"`", o.Keeps, o.Loses)
	}
	return inputs, outputs
}

func tableRow(cells ...string) string {
	return strings.ReplaceAll("| "+strings.Join(cells, " | ")+" |\n", "|  |", "| |")
}
