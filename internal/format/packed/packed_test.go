package packed

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

// pack ends a block after each group of lattices.
func pack(groups ...[]*lattice.Lattice) []byte {
	var data bytes.Buffer
	var w Writer
	for _, group := range groups {
		for _, l := range group {
			_ = w.Write(&data, l) // a buffer takes anything
		}
		_ = w.flush(&data)
	}
	_ = w.Close(&data)
	return data.Bytes()
}

func readAll(stream *input.Stream, options Options) (all []*lattice.Lattice, faults error) {
	defer stream.Close()
	for r := NewReader(stream, options); ; {
		l, err := r.Read()
		if errors.Is(err, io.EOF) {
			return all, faults
		} else if err == nil {
			all = append(all, l)
		}
		faults = errors.Join(faults, err)
	}
}

func fromPipe(data []byte, options Options) ([]*lattice.Lattice, error) {
	stream, err := input.NewStream(bytes.NewReader(data), "pipe")
	if err != nil {
		return nil, err
	}
	return readAll(stream, options)
}

func fromFile(t *testing.T, data []byte, options Options) ([]*lattice.Lattice, error) {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o666); err != nil {
		t.Fatal(err)
	}
	stream, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	return readAll(stream, options)
}

// full draws lattices by reflection, so that a field which is new to Header or Detail fails the test until it is stored.
func full() *rapid.Generator[*lattice.Lattice] {
	return rapid.Custom(func(t *rapid.T) *lattice.Lattice {
		l := lattest.Lattices().Draw(t, "lattice")
		l.Header = rapid.Make[lattice.Header]().Draw(t, "header")
		l.MarkFillers(rapid.SliceOfN(rapid.SampledFrom(lattest.Words), 0, 1).Draw(t, "fillers"))
		for i := range l.Links {
			l.Links[i].Posterior = rapid.Float32Range(0, 1).Draw(t, "posterior")
		}
		if links := len(l.Links); links > 0 && rapid.Bool().Draw(t, "details") {
			l.Details = rapid.SliceOfN(rapid.Make[lattice.Detail](), links, links).Draw(t, "details")
			l.Phones = rapid.SliceOfN(rapid.SliceOfN(rapid.Make[lattice.Phone](), 0, 2), links, links).Draw(t, "phones")
			l.Transitions = rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(7, 8), 0, 30), links, links).Draw(t, "ids")
		}
		return l
	})
}

func describe(l *lattice.Lattice) string {
	plain := *l
	plain.Source, plain.Stated = "", lattice.Settings{}
	return fmt.Sprintf("%+v", plain)
}

func TestNothingIsLost(t *testing.T) {
	if fields := reflect.TypeFor[lattice.Lattice]().NumField(); fields != 9 {
		t.Fatalf("a lattice now has %d fields; store the new one", fields)
	}
	rapid.Check(t, func(t *rapid.T) {
		groups := rapid.SliceOfN(rapid.SliceOfN(full(), 0, 3), 1, 3).Draw(t, "blocks")
		want := slices.Concat(slices.Concat(groups...), groups[0])
		got, err := fromPipe(append(pack(groups...), pack(groups[0])...), Options{Details: true})
		if err != nil || len(got) != len(want) {
			t.Fatalf("read %d of %d lattices: %v", len(got), len(want), err)
		}
		for i := range want {
			if describe(got[i]) != describe(want[i]) || !reflect.DeepEqual(got[i].Stated, want[i].Stated) {
				t.Fatalf("got\n%s\nwant\n%s", describe(got[i]), describe(want[i]))
			}
		}
	})
}

// chain is a lattice whose acoustic scores have few values, and whose posteriors have many.
func chain(id string, links int) *lattice.Lattice {
	b := lattice.Builder{Header: lattice.Header{ID: id}}
	b.AddNode(math.NaN())
	for i := range int32(links) {
		b.AddLink(lattice.Link{
			From: i, To: b.AddNode(float64(i%50) / 100), Word: b.Word(fmt.Sprint(id, i%7)), Acoustic: float32(i%11) / -3, Posterior: 1 / float32(i+1),
		})
		b.SetDetail(int(i), lattice.Detail{Variant: 1})
	}
	l, _ := b.Build(0, int32(links))
	return l
}

func TestMappedBlocksAndOneByID(t *testing.T) {
	want := []*lattice.Lattice{chain("a", 20_000), chain("b", 40_000), chain("c", 5)}
	data := pack(want[:1], want[1:])
	if perLink := len(data) / 60_000; perLink > 6 {
		t.Errorf("a link takes %d bytes", perLink)
	}
	got, err := fromFile(t, data, Options{Details: true})
	if err != nil || !slices.EqualFunc(got, want, func(a, b *lattice.Lattice) bool {
		return slices.Equal(a.Links, b.Links) && slices.Equal(a.Times[1:], b.Times[1:]) && math.IsNaN(a.Times[0]) && slices.Equal(a.Details, b.Details)
	}) {
		t.Errorf("the lattices differ: %v", err)
	}
	data[len(data)/8]++ // in a, which is not looked at
	got, err = fromFile(t, data, Options{Keep: func(id, _ string) bool { return id == "c" }})
	if err != nil || len(got) != 1 || got[0].Words[1] != "c0" || !strings.HasSuffix(got[0].Source, "file:3") || got[0].Details != nil {
		t.Errorf("got %v and %v", got, err)
	}
}

func TestEveryCutAndEveryChangedByteIsRefused(t *testing.T) {
	whole := pack([]*lattice.Lattice{chain("a", 3), chain("b", 2)}, []*lattice.Lattice{chain("c", 2)})
	for at := len(magic); at < len(whole); at++ {
		if _, err := fromPipe(whole[:at], Options{}); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("cut at %d: %v", at, err)
		}
		changed := slices.Clone(whole)
		changed[at] ^= 1
		if _, err := fromPipe(changed, Options{}); err == nil || !strings.Contains(err.Error(), "damaged") && !strings.Contains(err.Error(), "newer") {
			t.Errorf("changed at %d: %v", at, err)
		}
	}
	if got, err := fromFile(t, whole[:len(whole)-1], Options{}); len(got) > 0 || err == nil {
		t.Errorf("a file that is cut gave %d lattices and %v", len(got), err)
	}
	if got, err := fromPipe(append(whole, "more"...), Options{}); len(got) != 3 || err == nil {
		t.Errorf("a file with more after it gave %d lattices and %v", len(got), err)
	}
}

// FuzzBlock gets past the checksums, to what they protect.
func FuzzBlock(f *testing.F) {
	for seed := range 8 {
		w := Writer{}
		l := full().Example(seed)
		w.headers, w.records = []lattice.Header{l.Header}, []columns{w.columnsOf(l)}
		directory, records := w.block()
		f.Add(directory, records)
	}
	f.Fuzz(func(t *testing.T, directory, records []byte) {
		r := Reader{block: &block{records: records}}
		if !r.parseDirectory(directory, uint64(len(records))) {
			return
		}
		for _, e := range r.entries {
			e.sum = checksum(records[e.start:e.end])
			l, err := r.block.unpack(e, "fuzz", Options{Details: true})
			if err != nil {
				continue
			}
			if again, err := fromPipe(pack([]*lattice.Lattice{l}), Options{Details: true}); err != nil || describe(again[0]) != describe(l) {
				t.Errorf("%s does not survive: %v", describe(l), err)
			}
			l.Best(make([]float64, len(l.Links)))
		}
	})
}

func FuzzFile(f *testing.F) {
	f.Add(pack([]*lattice.Lattice{chain("a", 3)})[len(magic)+4:])
	f.Fuzz(func(t *testing.T, rest []byte) {
		data := append(binary.LittleEndian.AppendUint32([]byte(magic), version), rest...)
		if _, err := fromPipe(data, Options{}); err == nil && !bytes.HasSuffix(data, head{}.append(nil)) {
			t.Error("a file with no end is taken for whole")
		}
	})
}
