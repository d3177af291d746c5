package fst

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/sys/inplace"
)

func fileBytes(t rapid.TB, sections Sections) []byte {
	var data bytes.Buffer
	if size, err := sections.WriteTo(&data); err != nil || size != int64(data.Len()) {
		t.Fatalf("wrote %d of %d bytes, %v", size, data.Len(), err)
	}
	return data.Bytes()
}

func TestAMappedFileGivesBackItsSections(t *testing.T) {
	path := filepath.Join(t.TempDir(), "model")
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t, allLabelLimits...)
		sections := Sections(rapid.MapOf(rapid.String(), rapid.SliceOf(rapid.Byte())).Draw(t, "sections"))
		sections["automaton"] = m.build(t).Bytes()
		data := fileBytes(t, sections)
		if !IsFile(data) || !bytes.Equal(data, fileBytes(t, sections)) {
			t.Fatal("the bytes are not recognised, or differ between writes")
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		file, err := OpenFile(path)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		a, err := ViewAutomaton(file.Sections["automaton"])
		if err != nil || !maps.EqualFunc(file.Sections, sections, bytes.Equal) {
			t.Fatalf("the sections differ: %v", err)
		}
		if &inplace.Bytes(a.cells)[0] != &file.Sections["automaton"][shapeSize] {
			t.Fatal("the cells were copied")
		}
		m.checkSteps(t, a)
	})
}

func smallSections(t *testing.T) Sections {
	t.Helper()
	var symbols Symbols
	var b Builder
	b.AddArc(b.AddState(), b.AddState(), symbols.Add("word"), -1)
	a, err := b.Build()
	if err != nil {
		t.Fatal(err)
	}
	return Sections{"symbols": symbols.Bytes(), "automaton": a.Bytes()}
}

func TestEveryDamagedOrShortFileIsRefused(t *testing.T) {
	data := fileBytes(t, smallSections(t))
	for i := range data {
		if _, err := ViewFile(data[:i:i]); err == nil {
			t.Errorf("the first %d bytes were accepted", i)
		}
		for bit := range 8 {
			damaged := slices.Clone(data)
			damaged[i] ^= 1 << bit
			if _, err := ViewFile(damaged); err == nil {
				t.Errorf("bit %d of byte %d was changed unnoticed", bit, i)
			}
		}
	}
	if _, err := ViewFile(append(data, 0)); err == nil {
		t.Error("an extra byte was accepted")
	}
}

func TestEveryShortSectionIsRefused(t *testing.T) {
	sections := smallSections(t)
	for size := range sections["symbols"] {
		if _, err := ViewSymbols(sections["symbols"][:size:size]); err == nil {
			t.Errorf("%d bytes of symbols were accepted", size)
		}
	}
	for size := range sections["automaton"] {
		if _, err := ViewAutomaton(sections["automaton"][:size:size]); err == nil {
			t.Errorf("%d bytes of an automaton were accepted", size)
		}
	}
}

func TestOpenFileNamesTheFileAndTheCause(t *testing.T) {
	data := string(fileBytes(t, smallSections(t)))
	for content, want := range map[string]string{
		"":                           "",
		`\data\`:                     "not a compiled Lattent file",
		data[:100]:                   "it has 100 bytes",
		data[:8] + "\x7f" + data[9:]: "format version 127",
		data[:50] + "!" + data[51:]:  "checksum",
	} {
		path := filepath.Join(t.TempDir(), "model")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := OpenFile(path); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
