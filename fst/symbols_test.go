package fst

import (
	"bytes"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSymbolsEqualAList(t *testing.T) {
	name := rapid.StringMatching("[abé\x00]{0,5}")
	rapid.Check(t, func(t *rapid.T) {
		s := new(Symbols)
		var list []string
		var stored, original []byte
		t.Repeat(map[string]func(*rapid.T){
			"add": func(t *rapid.T) {
				for _, name := range rapid.SliceOfN(name, 1, 80).Draw(t, "names") {
					if !slices.Contains(list, name) {
						list = append(list, name)
					}
					buffer := []byte(name)
					if label := s.AddBytes(buffer); list[label] != name || s.Add(name) != label || s.Name(label) != name {
						t.Fatalf("%q has the label %d", name, label)
					}
					clear(buffer)
				}
			},
			"find": func(t *rapid.T) {
				name := name.Draw(t, "name")
				s.Expect([]string{name, ""})
				label, ok := s.FindBytes([]byte(name))
				if want := slices.Index(list, name); ok != (want >= 0) || ok && int(label) != want {
					t.Fatalf("%q: got %d, %v; want %d", name, label, ok, want)
				}
			},
			"reset": func(*rapid.T) { s.Reset(); list = nil },
			"view": func(t *rapid.T) {
				var err error
				stored, original = s.Bytes(), s.Bytes()
				if s, err = ViewSymbols(stored); err != nil {
					t.Fatal(err)
				}
			},
			"": func(t *rapid.T) {
				if s.Len() != len(list) || !slices.Equal(s.Names(), list) {
					t.Fatalf("got %q, want %q", s.Names(), list)
				}
				if !bytes.Equal(stored, original) {
					t.Fatal("the viewed bytes were written to")
				}
			},
		})
	})
}
