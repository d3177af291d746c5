package archive

import (
	"slices"
	"strings"
	"unicode"

	"github.com/blevesearch/snowballstem"
	"github.com/blevesearch/snowballstem/arabic"
	"github.com/blevesearch/snowballstem/danish"
	"github.com/blevesearch/snowballstem/dutch"
	"github.com/blevesearch/snowballstem/finnish"
	"github.com/blevesearch/snowballstem/french"
	"github.com/blevesearch/snowballstem/german"
	"github.com/blevesearch/snowballstem/hungarian"
	"github.com/blevesearch/snowballstem/irish"
	"github.com/blevesearch/snowballstem/italian"
	"github.com/blevesearch/snowballstem/norwegian"
	"github.com/blevesearch/snowballstem/portuguese"
	"github.com/blevesearch/snowballstem/romanian"
	"github.com/blevesearch/snowballstem/russian"
	"github.com/blevesearch/snowballstem/spanish"
	"github.com/blevesearch/snowballstem/swedish"
	"github.com/blevesearch/snowballstem/tamil"
	"github.com/blevesearch/snowballstem/turkish"
)

// stemmers lacks English, whose names do not inflect: "Jobs" would find "job".
var stemmers = map[string]func(*snowballstem.Env) bool{
	"ar": arabic.Stem, "da": danish.Stem, "de": german.Stem, "es": spanish.Stem, "fi": finnish.Stem, "fr": french.Stem,
	"ga": irish.Stem, "hu": hungarian.Stem, "it": italian.Stem, "nb": norwegian.Stem, "nl": dutch.Stem, "nn": norwegian.Stem,
	"no": norwegian.Stem, "pt": portuguese.Stem, "ro": romanian.Stem, "ru": russian.Stem, "sv": swedish.Stem, "ta": tamil.Stem,
	"tr": turkish.Stem,
}

// stemWeight ranks another form of a word after the form that was asked for.
const stemWeight = 0.7

// stemsOf returns each key of a text with its stem. The stemmers need the accents that keys lack.
func stemsOf(text, language string) (all [][2]string) {
	isBreak := func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Pd, r) }
	for _, word := range strings.FieldsFunc(strings.ReplaceAll(strings.ToLower(text), "’", "'"), isBreak) {
		parts := keys(word)
		for _, key := range parts {
			all = append(all, [2]string{key, key})
		}
		if len(parts) == 0 || len(word) > longestKey {
			continue
		}
		word = strings.TrimFunc(word, func(r rune) bool { return !unicode.In(r, unicode.L, unicode.M) })
		env := snowballstem.NewEnv(strings.ReplaceAll(word[elision(word):], "ё", "е"))
		stemmers[language](env)
		stem, _, _ := strings.Cut(env.Current(), "'") // Turkish sets off a name's endings
		if stems := keys(stem); len(stems) == 1 && !strings.ContainsFunc(parts[len(parts)-1], unicode.IsDigit) {
			all[len(all)-1][1] = stems[0]
		}
	}
	return all
}

func (c *change) storeStems(recording int64, language string) {
	if stemmers[language] == nil {
		return
	}
	var text string
	words := map[string]bool{}
	for range c.rows(`SELECT text FROM utterances WHERE recording = ?`, with(recording), &text) {
		for word := range strings.FieldsSeq(text) {
			words[word] = true
		}
	}
	for word := range words {
		for _, pair := range stemsOf(word, language) {
			c.exec(`INSERT OR IGNORE INTO stems VALUES (?, ?, ?)`, language, pair[1], pair[0])
		}
	}
}

// stemmedPhrases returns the other forms of a query, for each language that the archive has stems of.
func (s *session) stemmedPhrases(query string, known func(string) bool) (phrases []phrase) {
	for language := ""; s.get(`SELECT language FROM stems WHERE language > ? ORDER BY language LIMIT 1`, with(language), &language); {
		if stemmers[language] == nil {
			continue
		}
		p, addsForms := phrase{weight: stemWeight, language: language}, false
		for _, pair := range stemsOf(query, language) {
			// A stemmer takes the end of a bare name for an ending: Иванов gives иван, and Иванова gives иванов.
			const mostForms = 40
			forms, form := []string{pair[0], pair[1]}, ""
			for range s.rows(`SELECT key FROM stems WHERE language = ? AND stem IN (?, ?) LIMIT ?`, with(language, pair[0], pair[1], mostForms), &form) {
				forms = append(forms, form)
			}
			forms = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(forms))), func(key string) bool { return !known(key) })
			p.words, addsForms = append(p.words, forms), addsForms || !slices.Equal(forms, pair[:1])
		}
		if addsForms && !slices.ContainsFunc(p.words, func(forms []string) bool { return len(forms) == 0 }) {
			phrases = append(phrases, p)
		}
	}
	return phrases
}

// forgetStems takes out the words that no utterance has any longer.
func (s *session) forgetStems() {
	var key string
	var all []string
	for range s.rows(`SELECT DISTINCT key FROM stems`, nil, &key) {
		all = append(all, key)
	}
	s.script(`CREATE TEMP TABLE forgotten (key TEXT PRIMARY KEY)`)
	for _, key := range all {
		if !s.knows(key) {
			s.exec(`INSERT INTO forgotten VALUES (?)`, key)
		}
	}
	s.script(`DELETE FROM stems WHERE key IN forgotten; DROP TABLE forgotten`)
}
