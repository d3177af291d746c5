package main

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/engine"
)

func (r release) checkModels() {
	for _, method := range strings.Fields("combined nested horlock tagged svm crf") {
		r.Run(method, func(t *testing.T) {
			t.Parallel()
			r, model := r.in(t), method+".model"
			tuning := ""
			if method == "combined" { // which then has every kind of confidence, and mishearings
				tuning = " --lm half.arpa --dict letters.dict --lattices lattices --reference reference.conll"
			}
			r.old("train --method " + method + " -o " + model + tuning + " half.conll")
			r.checkModel(model)
			if method == "tagged" {
				r.old("lm extend --names names.tsv -o extended.model " + model)
				r.checkModel("extended.model")
			}
		})
	}
}

// checkModel wants every section of a model to survive being opened and written again, and its results to stand.
func (r release) checkModel(name string) {
	m, err := engine.OpenModel(filepath.Join(r.dir, name))
	must(r.T, err)
	defer m.Close()
	var rewritten bytes.Buffer
	_, err = m.WriteTo(&rewritten)
	must(r.T, err)
	old, err := fst.ViewFile(r.read(name))
	must(r.T, err)
	now, err := fst.ViewFile(rewritten.Bytes())
	must(r.T, err)
	for section, had := range old.Sections {
		if has := now.Sections[section]; !bytes.Equal(had, has) && !holdsJSON(has, had) {
			r.Errorf("%s: the section %s is changed or lost: %.300q, then %.300q", name, section, had, has)
		}
	}
	line := "decode --format conll --model " + name + " lattices"
	r.same(line, r.old(line), r.now(line))
}

// holdsJSON reports whether some JSON has all the fields and values of another.
func holdsJSON(whole, part []byte) bool {
	var holds func(whole, part any) bool
	holds = func(whole, part any) bool {
		members, isObject := part.(map[string]any)
		if !isObject {
			return fmt.Sprint(whole) == fmt.Sprint(part)
		}
		others, _ := whole.(map[string]any)
		for key, member := range members {
			if !holds(others[key], member) {
				return false
			}
		}
		return true
	}
	var w, p any
	return json.Unmarshal(whole, &w) == nil && json.Unmarshal(part, &p) == nil && holds(w, p)
}

func (r release) checkCompiled() {
	r.old("lm train --format compiled --smoothing witten-bell -o trained.lm reference.conll")
	r.old("lm interpolate --format compiled -o mixed.lm half.arpa all.arpa")
	for _, line := range []string{
		"lm export all.lm", "lm export trained.lm", "lm export mixed.lm", "rescore --lm all.lm lattices",
		"dict say letters.dict parish mossul " + strings.Join(r.vocabulary(), " "),
	} {
		r.same(line, r.old(line), r.now(line))
	}
}

// views returns the rows of an archive's public views, in the columns that the release gave them.
func (r release) views(name string) string {
	db, err := sql.Open("sqlite", filepath.Join(r.dir, name))
	must(r.T, err)
	defer db.Close()
	var words, entities string
	must(r.T, db.QueryRow(`SELECT
		(SELECT group_concat(json_array(recording, utterance, position, word, start, end, confidence), char(10) ORDER BY utterance, position)
			FROM words WHERE utterance <> 'later'),
		(SELECT group_concat(json_array(recording, utterance, type, text, start, end, confidence), char(10) ORDER BY utterance, start)
			FROM entities WHERE utterance <> 'later')`).Scan(&words, &entities))
	return words + "\n" + entities
}

// hits gives where each word is found, and what the catalogue says of that recording.
func (r release) hits(program, db string) string {
	var found []string
	for line := range strings.Lines(r.run(program, "search --verify --sound never --format jsonl --limit 100 --queries vocabulary.txt --db "+db)) {
		var hit struct {
			Query, ID, Recording string
			Start, End           float64
			Metadata             map[string]string
		}
		must(r.T, json.Unmarshal([]byte(line), &hit))
		found = append(found, fmt.Sprint(hit))
	}
	slices.Sort(found)
	return strings.Join(found, "\n")
}

func (r release) checkArchives() {
	r.write("vocabulary.txt", strings.Join(r.vocabulary(), "\n")+"\n")
	r.write("later.txt", "zzz\n")
	for shard := range 2 {
		r.old(fmt.Sprintf("index --db %d.db --shard %d/2 --dict letters.dict --segments segments --metadata recordings.csv lattices", shard, shard+1))
	}
	r.old("merge --db joined.db 0.db 1.db")
	views, hits := r.views("joined.db"), r.hits(r.program, "joined.db")
	check := func(when, db string) {
		r.same("the views "+when, views, r.views(db))
		r.same("the hits "+when, hits, r.hits("lattent", db))
		if found := r.now("search --db " + db + " Mossul"); !strings.Contains(found, "(by sound)") {
			r.Errorf("the dictionary is lost %s: %s", when, found)
		}
	}
	check("in place", "joined.db")
	r.now("merge --db merged.db 0.db 1.db")
	check("after a merge of the release's shards", "merged.db")
	r.now("index --db joined.db later.txt")
	check("after the migration", "joined.db")
}
