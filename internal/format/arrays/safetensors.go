package arrays

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
)

// A safetensors file is the size of a header, as 64 bits, the header and the values. The header is JSON:
// {"logits": {"dtype": "F32", "shape": [57, 32], "data_offsets": [0, 7296]}, "__metadata__": {}}.
const longestSafetensorsHeader = 100 << 20

func isSafetensors(head []byte) bool {
	return len(head) > 9 && binary.LittleEndian.Uint64(head) <= longestSafetensorsHeader && head[8] == '{' &&
		bytes.ContainsAny(head[9:10], "\"} \n")
}

var safetensorsKinds = map[string]*numberKind{
	"F16":  {name: "floats", size: 2, floats: readHalves},
	"BF16": {name: "floats", size: 2, floats: readBFloats},
	"F32":  {name: "floats", size: 4, floats: readSingles},
	"F64":  {name: "floats", size: 8, floats: readDoubles},
	"I32":  integers("integers", 4, false),
	"I64":  integers("integers", 8, false),
}

type tensor struct {
	Type    string   `json:"dtype"`
	Shape   []int    `json:"shape"`
	Offsets [2]int64 `json:"data_offsets"`
}

func (f *file) safetensors() ([]member, error) {
	if !isSafetensors(f.stream.Head()) {
		return nil, errors.New("the file is not .npy, .npz or safetensors")
	}
	size := int64(binary.LittleEndian.Uint64(f.stream.Head()))
	whole, err := f.seekable(f.stream, f.stream.Path, 0)
	if err != nil {
		return nil, err
	}
	var header map[string]json.RawMessage
	if err := json.NewDecoder(io.NewSectionReader(whole, 8, size)).Decode(&header); err != nil {
		return nil, fmt.Errorf("the safetensors header is cut short or damaged: %w", err)
	}
	delete(header, "__metadata__")
	var members []member
	var claimed int64
	for _, name := range slices.Sorted(maps.Keys(header)) {
		var t tensor
		err := json.Unmarshal(header[name], &t)
		m := member{name: name, shape: t.Shape, kind: safetensorsKinds[t.Type], err: cmp.Or(err, checkSize(t.Shape))}
		start, length := t.Offsets[0], t.Offsets[1]-t.Offsets[0]
		switch {
		case m.err != nil:
		case m.kind == nil:
			m.kind = &numberKind{name: fmt.Sprintf("the type %q", t.Type)}
		case start < 0 || start > t.Offsets[1] || length != int64(product(t.Shape))*int64(m.kind.size):
			m.err = fmt.Errorf("the offsets %v do not fit %s of the shape %s", t.Offsets, t.Type, Shape(t.Shape))
		case t.Offsets[1] > whole.Size()-8-size:
			m.err = errCutShort
		default:
			claimed += length
		}
		if claimed > whole.Size() {
			return nil, errors.New("the safetensors header is damaged: its arrays overlap")
		}
		m.open = func() (io.Reader, error) { return io.NewSectionReader(whole, 8+size+start, length), nil }
		members = append(members, m)
	}
	return members, nil
}
