package format

import (
	"bytes"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format/wfst"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lattice/symtab"
)

var openFstBinary = &Format{
	Name: "openfst-binary", Kind: FST, Title: "OpenFst binary, vector or const", Keeps: "Output labels, one cost", Loses: "Input labels",
	Detect: byHead(isBinaryFst), OnePerFile: true,
	Open: func(s *input.Stream, o Options) Reader { return &binaryFstReader{s, o.Words} },
}

// isBinaryFst leaves to Kaldi's reader the FSTs whose arcs are of its own types.
func isBinaryFst(head []byte) bool {
	const typesEnd = 48
	return fst.IsOpenFst(head) && !bytes.Contains(head[:min(len(head), typesEnd)], []byte("lattice"))
}

// A binaryFstReader reads the one FST of a file as a lattice.
type binaryFstReader struct {
	stream *input.Stream // nil once it is read
	words  *symtab.Table
}

func (r *binaryFstReader) Read() (*lattice.Lattice, error) {
	stream := r.stream
	if stream == nil {
		return nil, io.EOF
	}
	r.stream = nil
	var d wfst.Draft
	d.ID, d.Source, d.Stated.LMScale = input.Stem(stream.Name), stream.Name+":1", new(1.0)
	listing, err := fst.ReadOpenFst(stream)
	if err == nil {
		err = d.AddListing(listing, r.words)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", d.Source, err)
	}
	for state, weight := range listing.Finals {
		if !math.IsInf(float64(weight), -1) {
			d.AddLink(lattice.Link{From: int32(state), To: wfst.Final, Acoustic: weight})
		}
	}
	if len(d.Links()) == 0 {
		return nil, fmt.Errorf("%s: the FST accepts nothing", d.Source)
	}
	d.Close(func(int) bool { return true })
	return d.Finish(stream.Name)
}
