package archive

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
)

func withDictionary(t testing.TB) *Archive {
	return build(t, func(w *Writer) {
		check(t, w.SetDictionary(must(ReadDictionary(input.Opener{}, writeFile(t, "dict", smallDictionary), nil))))
		add(t, w, examples()[:8]...)
	})
}

func someAnswers(t *testing.T, path string) (string, error) {
	a, err := Open(path)
	if err != nil {
		return "", err
	}
	defer a.Close()
	var all []Hit
	for _, query := range []string{"the", "in the", "kabul"} {
		hits, err := a.Search(t.Context(), Query{Text: query, Sound: Always})
		all = append(all, hits...)
		if err != nil {
			return "", err
		}
	}
	return asJSON(all), nil
}

// FuzzDamage overwrites part of an archive, or cuts it short.
func FuzzDamage(f *testing.F) {
	whole := withDictionary(f).path
	original := must(os.ReadFile(whole))
	for at := 0; at < len(original); at += 4093 {
		f.Add(uint32(at), []byte{0xff, 'x', 0, 7})
	}
	f.Add(uint32(strings.LastIndex(string(original), " the ")), []byte("_she"))
	f.Add(uint32(len(original)-8192), []byte{})
	f.Fuzz(func(t *testing.T, at uint32, junk []byte) {
		damaged := append([]byte(nil), original...)
		at %= uint32(len(damaged))
		if copy(damaged[at:], junk) == 0 {
			damaged = damaged[:at]
		}
		path := writeFile(t, "damaged.db", string(damaged))
		if got, err := someAnswers(t, path); err == nil && got != must(someAnswers(t, whole)) {
			t.Errorf("a wrong answer: %s", got)
		} else if err != nil && !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%q does not name the file", err)
		}
	})
}

func TestAnotherProgramsWriteVoidsTheSeal(t *testing.T) {
	path := withDictionary(t).path
	before := must(someAnswers(t, path))
	db := must(connect(path, ""))
	must(db.Exec(`CREATE INDEX mine ON utterances (speaker); VACUUM`))
	check(t, db.Close())
	if after, err := someAnswers(t, path); after != before {
		t.Errorf("got %s, %v", after, err)
	}
}

func TestAWriterDoesNotSealDamageIn(t *testing.T) {
	damaged := strings.Replace(string(must(os.ReadFile(withDictionary(t).path))), " the ", " she ", 1)
	if _, err := Create(writeFile(t, "damaged.db", damaged)); err == nil || !strings.Contains(err.Error(), "checksum") {
		t.Errorf("got %v", err)
	}
}

func FuzzGraph(f *testing.F) {
	for _, e := range examples()[:3] {
		f.Add(e.lattice, e.text, e.times)
	}
	f.Fuzz(func(t *testing.T, data, text, times string) {
		words, err := (&Entry{text: text, times: times}).words()
		if err == nil && Join(words) != text {
			t.Errorf("got the words %v", words)
		}
		var g, again graph
		if g.decode(data) != nil {
			return
		}
		for _, m := range apart(g.find(nil, phraseOf(strings.Split(text, " "), 1).words, 1)) {
			if first, end := g.wordsAt(m); first < 0 || end < first {
				t.Errorf("a match of type %q has the words from %d to %d", g.typeAt(m), first, end)
			}
		}
		if err := again.decode(string(g.encode())); err != nil || len(again.arcs) != len(g.arcs) || len(again.bigrams) != len(g.bigrams) {
			t.Errorf("it is not read back: %v", err)
		}
	})
}

func FuzzQuery(f *testing.F) {
	a := withDictionary(f)
	for _, seed := range []string{"the main road", `U.N.'s "São" OR NEAR(a b) x:* $1,200.50`, "21st of 2008-03", "Cabool"} {
		f.Add(seed, "LOC", "2008-03")
	}
	f.Fuzz(func(t *testing.T, text, entityType, date string) {
		for _, filter := range []Filter{{}, {Type: entityType}, {From: date}} {
			if _, err := a.Search(t.Context(), Query{Text: text, Filter: filter}); err != nil && strings.Contains(err.Error(), a.path) {
				t.Errorf("the query reached SQLite as syntax: %v", err)
			}
		}
	})
}

func FuzzMetadataAndSegments(f *testing.F) {
	w := must(Create(filepath.Join(f.TempDir(), "archive.db")))
	f.Cleanup(func() { check(f, w.Close()) })
	add(f, w, renamed(examples()[0], "u1", "a"))
	f.Add("id;Title;date\na;\"x;\ny\";21 March 2008\nb;;2008-03\n", "u1 rec 0.5 2.25\nu2 rec 3 -1 A\n")
	f.Fuzz(func(t *testing.T, metadata, segments string) {
		stream, err := input.NewStream(strings.NewReader(metadata), "m.csv")
		if err == nil {
			stream.Close()
			err = describe(w, metadata)
		}
		if err != nil && !strings.HasPrefix(err.Error(), "m.csv") {
			t.Errorf("%q does not name the file", err)
		}
		path := writeFile(t, "segments", segments)
		if read, err := ReadSegments(input.Opener{}, path); err == nil {
			must(read.Find("u1"))
			check(t, read.Close())
		} else if !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%q does not name the file", err)
		}
	})
}
