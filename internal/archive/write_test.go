package archive

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lattent/lattent/internal/fileio/input"
)

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	changed := func(statement string) string {
		w := must(Create(writeFile(t, "empty.db", "")))
		must(w.db.Exec(statement))
		check(t, w.Close())
		return string(must(os.ReadFile(w.path)))
	}
	whole := changed(`SELECT 1`)
	for content, want := range map[string]string{
		"some notes\n": "not an archive", changed(`PRAGMA application_id = 0`): "not an archive",
		changed(`PRAGMA user_version = 3`): "version 3", whole[:len(whole)/2]: "damaged",
	} {
		path := writeFile(t, "other.db", content)
		_, readErr := Open(path)
		_, writeErr := Create(path)
		if !strings.Contains(fmt.Sprint(readErr), want) || !strings.Contains(fmt.Sprint(writeErr), want) {
			t.Errorf("got %v and %v, want %q", readErr, writeErr, want)
		}
		if !bytes.Equal(must(os.ReadFile(path)), []byte(content)) || len(must(os.ReadDir(filepath.Dir(path)))) != 1 {
			t.Errorf("the file that is %s was touched", want)
		}
	}
}

func TestSecondWriterGivesUpClearlyWhileReadersGoOn(t *testing.T) {
	defer func(usual int) { patience = usual }(patience)
	patience = 30
	path := filepath.Join(t.TempDir(), "a?b#c%41 .db")
	first, second, reader := must(Create(path)), must(Create(path)), must(Open(path))
	add(t, first, examples()...)
	check(t, first.write(func(s *session) {
		s.exec(`DELETE FROM utterances`)
		if _, err := second.Remove("kabul-snow"); !strings.Contains(fmt.Sprint(err), "another program is writing") {
			t.Errorf("got %v", err)
		}
		if hits := must(reader.Search(t.Context(), Query{Text: "snow"})); len(hits) == 0 {
			t.Error("the reader sees what is not committed")
		}
	}))
	check(t, reader.Close())
	check(t, second.Close())
	check(t, first.Close())
	if files := must(os.ReadDir(filepath.Dir(path))); len(files) != 1 || files[0].Name() != filepath.Base(path) {
		t.Errorf("the folder holds %v", files)
	}
}

func TestShortenedTranscriptLosesItsOldPieces(t *testing.T) {
	path := filepath.Join(t.TempDir(), "call.ctm")
	call := func(words int) string {
		var ctm strings.Builder
		for i := range words {
			fmt.Fprintf(&ctm, "call 1 %d 0.5 w%d\n", i, i)
		}
		check(t, os.WriteFile(path, []byte(ctm.String()), 0o666))
		return path
	}
	short := build(t, func(w *Writer) { index(t, w, call(5)) })
	for name, work := range map[string]func(*Writer){"index": func(w *Writer) { index(t, w, call(5)) }, "merge": func(w *Writer) { must(w.Merge(short)) }} {
		a := build(t, func(w *Writer) {
			if pieces := index(t, w, call(400)); len(pieces) < 2 {
				t.Fatal("the call was not cut")
			}
			work(w)
		})
		if got := must(a.Transcript(t.Context(), "call", Page{})); asJSON(got) != asJSON(must(short.Transcript(t.Context(), "call", Page{}))) {
			t.Errorf("%s leaves %+v", name, got)
		}
	}
}

func TestViewsAgreeWithTheTranscript(t *testing.T) {
	a := build(t, func(w *Writer) {
		index(t, w, writeFile(t, "a.ctm", "u 1 1.5 0.25 \"Kofi 0.9\nu 1 1.75 0.5 Annan\\\" 0.8\nu 1 2.25 0.5 said 1\n"))
	})
	u := must(a.Transcript(t.Context(), "u", Page{})).Utterances[0]
	var words []Word
	check(t, a.read(t.Context(), func(s *session) {
		var w Word
		for range s.rows(`SELECT word, start, end, confidence FROM words ORDER BY position`, nil, &w.Text, &w.Start, &w.End, &w.Confidence) {
			words = append(words, w)
		}
		if !s.get(`SELECT start, end FROM entities WHERE type = 'PER'`, nil, &w.Start, &w.End) || w.Start != 1.5 || w.End != 2.25 {
			t.Errorf("the entity is from %g to %g", w.Start, w.End)
		}
	}))
	if asJSON(words) != asJSON(u.Words) || len(words) != 3 {
		t.Errorf("the view has %v, and the transcript %v", words, u.Words)
	}
}

func TestFaultsOfSegments(t *testing.T) {
	for content, want := range map[string]string{
		"u r 0\n": ":1: a segment is", "u r 0 -1\nv r 2 1\n": `:2: "2" and "1" are not`, "u r 0 inf\n": ":1: ", "u r 0 1\n\nu r 1 2\n": `:3: the utterance "u" has`,
	} {
		if _, err := ReadSegments(input.Opener{}, writeFile(t, "segments", content)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v, not %q", content, err, want)
		}
	}
}

func TestMetadataAsSpreadsheetsSaveIt(t *testing.T) {
	a := build(t, func(w *Writer) {
		add(t, w, examples()...)
		check(t, describe(w, "\ufeffid;Date;Title;\r\nkabul-snow;21.03.2008;\"Snow; \"\"heavy\"\"\r\nagain\";\r\n;;;\r\n"))
	})
	got := must(a.Recordings(t.Context(), Filter{From: "2008-03", To: "2008-03"}, 0, 9))
	if len(got) != 1 || asJSON(got[0].Metadata) != `[{"date":"2008-03-21","title":"Snow; \"heavy\"\nagain"}]` {
		t.Errorf("got %+v", got)
	}
}
