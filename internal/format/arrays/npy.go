package arrays

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/klauspost/compress/flate"
)

// A .npy file is a magic string, a version, the size of a header, the header and the values. The header is a Python
// literal: {'descr': '<f4', 'fortran_order': False, 'shape': (57, 32), }. A .npz file is a zip of .npy files.
const npyMagic = "\x93NUMPY"

func isNPY(head []byte) bool { return bytes.HasPrefix(head, []byte(npyMagic)) }

var npyField = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`['"](descr|fortran_order|shape)['"]\s*:\s*('[^']*'|"[^"]*"|True|False|\([^)]*\)|\[)`)
})

func (f *file) npy() []member {
	m, fortran, offset := readNPYHeader(f.stream)
	m.open = func() (io.Reader, error) {
		if !fortran {
			return f.stream, nil
		}
		return f.inRowOrder(&m, f.stream, f.stream.Path, offset)
	}
	return []member{m}
}

func (f *file) npz() ([]member, error) {
	whole, err := f.seekable(f.stream, f.stream.Path, 0)
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(whole, whole.Size())
	if err != nil {
		return nil, fmt.Errorf("the .npz file is cut short or damaged: %w", err)
	}
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	var members []member
	for _, entry := range archive.File {
		if name, ok := strings.CutSuffix(entry.Name, ".npy"); ok {
			members = append(members, f.zipped(name, entry))
		}
	}
	return members, nil
}

func (f *file) zipped(name string, entry *zip.File) member {
	const freeSize, maxExpansion = 256 << 20, 500 // as for any compressed input
	if entry.UncompressedSize64 > freeSize && entry.UncompressedSize64/maxExpansion > entry.CompressedSize64 {
		return member{name: name, err: fmt.Errorf("the data expands past the limit of %d times its size; if that is right, save it uncompressed", maxExpansion)}
	}
	source, err := entry.Open()
	if err != nil {
		return member{name: name, err: err}
	}
	defer source.Close()
	m, fortran, offset := readNPYHeader(source)
	m.name = name
	m.open = func() (io.Reader, error) {
		source, err := entry.Open()
		if err == nil {
			_, err = io.CopyN(io.Discard, source, offset)
		}
		if err != nil || !fortran {
			return source, err
		}
		return f.inRowOrder(&m, source, "", 0)
	}
	return m
}

// readNPYHeader also returns where the values begin.
func readNPYHeader(source io.Reader) (m member, fortran bool, offset int64) {
	header, offset, err := npyHeaderText(source)
	if err != nil {
		return member{err: err}, false, 0
	}
	fields := map[string]string{}
	for _, match := range npyField().FindAllStringSubmatch(header, -1) {
		fields[match[1]] = match[2]
	}
	damaged := member{err: fmt.Errorf("the .npy header is damaged: %.80q", header)}
	if order := fields["fortran_order"]; len(fields) != 3 || order != "True" && order != "False" || fields["shape"][0] != '(' {
		return damaged, false, 0
	}
	for _, text := range strings.FieldsFunc(fields["shape"], func(r rune) bool { return strings.ContainsRune("(), L", r) }) {
		length, err := strconv.Atoi(text)
		if err != nil || length < 0 {
			return damaged, false, 0
		}
		m.shape = append(m.shape, length)
	}
	m.kind, m.err = npyKind(strings.Trim(fields["descr"], `'"`))
	if m.err == nil {
		m.err = checkSize(m.shape)
	}
	return m, fields["fortran_order"] == "True", offset
}

func npyHeaderText(source io.Reader) (text string, end int64, err error) {
	const longest = 1 << 16
	cutShort := errors.New("the .npy header is cut short")
	var start [12]byte
	if _, err := io.ReadFull(source, start[:10]); err != nil {
		return "", 0, cutShort
	}
	end = 10
	switch version := start[6]; {
	case !isNPY(start[:]):
		return "", 0, errors.New("it is not a .npy array")
	case version == 2 || version == 3:
		if _, err := io.ReadFull(source, start[10:]); err != nil {
			return "", 0, cutShort
		}
		end = 12
	case version != 1:
		return "", 0, fmt.Errorf("the file has .npy version %d, and versions 1 to 3 are read", version)
	}
	size := binary.LittleEndian.Uint32(start[8:])
	if size > longest {
		return "", 0, fmt.Errorf("the .npy header has %d bytes, which is past the limit of %d", size, longest)
	}
	header := make([]byte, size)
	if _, err := io.ReadFull(source, header); err != nil {
		return "", 0, cutShort
	}
	return string(header), end + int64(size), nil
}

func npyKind(descr string) (*numberKind, error) {
	code, bigEndian := strings.TrimLeft(descr, "<>=|"), strings.HasPrefix(descr, ">")
	size, _ := strconv.Atoi(code[min(1, len(code)):]) // 0 for what is no number
	switch {
	case strings.HasPrefix(code, "O"):
		return nil, errors.New("the array holds pickled Python objects, which are never loaded; save each utterance as an array of floats, or all by numpy.savez")
	case strings.HasPrefix(code, "f") && floatsBySize[size] != nil:
		return &numberKind{name: "floats", size: size, bigEndian: bigEndian, floats: floatsBySize[size]}, nil
	case (strings.HasPrefix(code, "i") || strings.HasPrefix(code, "u")) && size >= 1 && size <= 8:
		return integers("integers", size, bigEndian), nil
	case descr == "[":
		return &numberKind{name: "records"}, nil
	}
	return &numberKind{name: fmt.Sprintf("the type %q", descr)}, nil
}
