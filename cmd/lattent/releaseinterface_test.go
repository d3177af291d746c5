package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// checkFlags goes by the release's own listing, which no later commit can shorten.
func (r release) checkFlags() {
	listing, err := os.ReadFile(filepath.Join(r.source, "cmd", "lattent", "testdata", "interface.list"))
	must(r.T, err)
	offered := commandsAndFlags()
	for line := range strings.Lines(string(listing)) {
		if line = strings.TrimSpace(line); !slices.Contains(offered, line) {
			r.Errorf("the release had %s", line)
		}
	}
}

func (r release) checkOutputs() {
	r.write("found.jsonl", r.old("decode --format jsonl lattices"))
	for _, line := range []string{
		"decode --format jsonl --names names.tsv --dict letters.dict --accept-utterances 0.9 lattices",
		"decode --format jsonl --model v1/combined.model.zst --reject 0.6 lattices",
		"rescore --lm all.lm --format jsonl lattices",
		"lattice info --format jsonl lattices",
		"lattice nbest -n 2 --format jsonl lattices",
		"score --reference reference.conll --baseline recogniser.txt --format json found.jsonl",
		"search --db news.db --format jsonl --sound always --queries names.tsv",
		"entities --db news.db --format jsonl",
		"entities --db news.db --format jsonl --together",
	} {
		r.keepsFields(line, r.old(line), r.now(line))
	}
	r.old("names --graphs old.graphs wikipedia.xml")
	r.now("names --graphs now.graphs wikipedia.xml")
	r.keepsFields("names --graphs", string(r.read("old.graphs")), string(r.read("now.graphs")))

	// A table may gain columns at its end.
	for line, separator := range map[string]string{
		"search --db news.db --format csv Mosul": ",", "entities --db news.db --format csv": ",",
		"lattice info lattices": "\t", "lattice posteriors lattices": "\t",
	} {
		old, _, _ := strings.Cut(r.old(line), "\n")
		now, _, _ := strings.Cut(r.now(line), "\n")
		if !strings.HasPrefix(now+separator, old+separator) {
			r.Errorf("%s had the columns %s, and has %s", line, old, now)
		}
	}

	// No model or tuning bears on these, so their results stand.
	for _, line := range []string{
		"lattice best lattices", "lattice nbest -n 3 --format text lattices", "lattice mesh --format text lattices",
		"lattice oracle --reference reference.conll lattices", "lattice prune --beam 2 --format text lattices",
		"lattice convert --determinise --minimise --format text lattices", "lattice draw --no-entities --format dot-links lattices/annan-blair.slf",
		"lm train --order 2 half.conll", "lm interpolate --weights 0.3,0.7 half.arpa all.arpa", "dict missing --lm all.lm names.tsv", "names wikipedia.xml",
	} {
		r.same(line, r.old(line), r.now(line))
	}

	// Each program reads what the other writes.
	for _, format := range strings.Fields("kaldi kaldi-binary openfst slf htk nbest nbest-timed mesh") {
		write := "rescore --lm all.lm --lm-scale 10 --write-words words.txt --format " + format + " lattices -o "
		r.old(write + "old." + format)
		r.now(write + "now." + format)
		read := "lattice best --words words.txt "
		want := r.old(read + "old." + format)
		r.same(format+" of the release", want, r.now(read+"old."+format))
		r.same(format+" of today", want, r.old(read+"now."+format))
	}
}

func (r release) checkRoutes() {
	db := filepath.Join(r.dir, "news.db")
	old, now := startServerOf(r.T, r.program, db), startServerOf(r.T, "lattent", db)
	for _, route := range []string{
		"archive", "search?q=Annan&from=2000&limit=5", "timeline?q=Annan", "suggest?q=lon", "entities?type=PER", "together?q=new+york",
		"recordings?skip=1", "transcript?recording=business-2006-10-25", "alternatives?id=annan-blair&position=1", "search",
	} {
		r.keepsFields(route, old("api/"+route), now("api/"+route))
	}
}
