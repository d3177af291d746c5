package arrays

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/sys/inplace"
)

type whole struct {
	*Array
	values []float32
}

func readAll(stream *input.Stream) (all []whole, err error) {
	defer stream.Close()
	for a, fault := range Read(stream) {
		var values []float32
		if fault == nil {
			values, fault = a.Append(nil, product(a.Shape))
		}
		if fault == nil {
			fault = a.Finish()
		}
		all, err = append(all, whole{a, values}), errors.Join(err, fault)
	}
	return all, err
}

func readBytes(data []byte) ([]whole, error) {
	stream, err := input.NewStream(bytes.NewReader(data), "scores")
	if err != nil {
		return nil, err
	}
	return readAll(stream)
}

func sample(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func npy(descr, order, shape string, data []byte) []byte {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': %s, }\n", descr, order, shape)
	return slices.Concat(binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header))), []byte(header), data)
}

func safetensors(header string, data []byte) []byte {
	return slices.Concat(binary.LittleEndian.AppendUint64(nil, uint64(len(header))), []byte(header), data)
}

// NumPy and the safetensors package wrote the samples. Each holds (numpy.arange(24) - 7).reshape(2, 3, 4) / 4.
func TestFilesOfNumPy(t *testing.T) {
	var want []float32
	for i := range 24 {
		want = append(want, float32(i-7)/4)
	}
	for name, described := range map[string]string{
		"half.npy": ":[]", "big-endian.npy": ":[]", "fortran.npy": ":[]", "version-2.npy": ":[]",
		"fortran.npz": ":[3 1]", "batch.safetensors": ":[3 1]", "two.npz": "second:[]arr_0:[]",
	} {
		stream, err := input.Open(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		fromFile, errFile := readAll(stream)
		fromPipe, errPipe := readBytes(sample(t, name))
		if errFile != nil || errPipe != nil {
			t.Fatal(name, errFile, errPipe)
		}
		got := ""
		for _, a := range slices.Concat(fromFile, fromPipe) {
			got += fmt.Sprintf("%s:%v", a.Name, a.Lengths)
			if !slices.Equal(a.values, want) || Shape(a.Shape) != "(2, 3, 4)" {
				t.Errorf("%s has %v of the shape %v", name, a.values, a.Shape)
			}
		}
		if got != described+described {
			t.Errorf("%s has %s, want %s twice", name, got, described)
		}
	}
}

func TestUnusualFloats(t *testing.T) {
	infinity := float32(math.Inf(1))
	intel := []byte{0, 0, 0, 0, 0, 0, 0, 0xc0, 0x00, 0xc0, 9, 9}
	for _, c := range []struct {
		file []byte
		want []float32
	}{
		{npy("'<f2'", "False", "(1, 5)", inplace.Bytes([]uint16{1, 0x7bff, 0x7c00, 0xfc00, 0xb800})), []float32{0x1p-24, 65504, infinity, -infinity, -0.5}},
		{npy("'<f12'", "False", "(1L, 1L)", intel), []float32{-3}},
		{npy("'<f4'", "True", "(0, 5)", nil), nil},
		{safetensors(`{"x":{"dtype":"BF16","shape":[1,2],"data_offsets":[0,4]}}`, inplace.Bytes([]uint16{0x3fc0, 0xc2c8})), []float32{1.5, -100}},
	} {
		if all, err := readBytes(c.file); err != nil || !slices.Equal(all[0].values, c.want) {
			t.Errorf("got %v and %v, want %v", all, err, c.want)
		}
	}
}

func TestLongArrayInFortranOrder(t *testing.T) {
	const rows, width = 1_500_000, 3 // past a block, and past what is kept in memory
	values := make([]float32, rows*width)
	for i := range values {
		values[i] = float32(i%rows*width + i/rows)
	}
	all, err := readBytes(npy("'<f4'", "True", fmt.Sprintf("(%d, %d)", rows, width), inplace.Bytes(values)))
	if err != nil {
		t.Fatal(err)
	}
	for i, value := range all[0].values {
		if value != float32(i) {
			t.Fatalf("value %d is %g", i, value)
		}
	}
}

func TestBadFiles(t *testing.T) {
	four, zipped := make([]byte, 4), sample(t, "two.npz")
	flipped := bytes.Replace(zipped, inplace.Bytes([]float64{4}), inplace.Bytes([]float64{5}), 1)
	for want, data := range map[string][]byte{
		"pickled":                            sample(t, "pickled.npy"),
		"cut short of its shape (2, 1)":      npy("'<f4'", "False", "(2, 1)", four),
		"its shape (2, 1) needs 8":           npy("'<f4'", "True", "(2, 1)", four),
		"more data than the shape":           npy("'<f2'", "False", "(1, 1)", four),
		"found integers of the shape (1, 1)": npy("'<i4'", "False", "(1, 1)", four),
		"found floats of the shape (1)":      npy("'<f4'", "False", "(1,)", four),
		"found records":                      npy("[('a', '<f4')]", "False", "(1,)", four),
		"past the limit":                     npy("'<f4'", "False", "(99999999999, 99999999999)", four),
		"header is damaged":                  npy("'<f4'", "False", "(-1, 2)", four),
		"header is cut short":                sample(t, "half.npy")[:40],
		".npz file is cut short":             zipped[:len(zipped)-30],
		"checksum":                           flipped,
		"do not fit F32":                     safetensors(`{"x":{"dtype":"F32","shape":[1,2],"data_offsets":[0,4]}}`, four),
		`found the type "F8_E4M3"`:           safetensors(`{"x":{"dtype":"F8_E4M3","shape":[1,4],"data_offsets":[0,4]}}`, four),
	} {
		if _, err := readBytes(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	files, _ := filepath.Glob("testdata/*.*") // the pattern is valid
	for _, path := range files {
		f.Add(sample(f, filepath.Base(path)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		all, err := readBytes(data)
		if err == nil && len(all) == 0 {
			t.Error("there is neither an array nor an error")
		}
		for _, a := range all {
			if err == nil && len(a.values) != product(a.Shape) {
				t.Errorf("%d values have the shape %v", len(a.values), a.Shape)
			}
		}
	})
}
