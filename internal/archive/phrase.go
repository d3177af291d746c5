package archive

import (
	"fmt"
	"slices"
	"strings"
)

// A phrase is one way in which a query may have been stored.
type phrase struct {
	words    [][]string // the keys that may stand in each place
	weight   float64    // of its matches
	language string     // of the recordings that it is for, or "" for all
	// abbreviation is the word of the query, such as U.S., that the phrase has as one key.
	abbreviation string
}

func phraseOf(keys []string, weight float64) phrase {
	p := phrase{words: make([][]string, len(keys)), weight: weight}
	for i := range keys {
		p.words[i] = keys[i : i+1]
	}
	return p
}

func (p phrase) suits(language string) bool { return p.language == "" || p.language == language }

// isIn reports whether some keys hold the phrase.
func (p phrase) isIn(keys []string) bool {
	for ; len(keys) >= len(p.words); keys = keys[1:] {
		if slices.EqualFunc(p.words, keys[:len(p.words)], slices.Contains) {
			return true
		}
	}
	return false
}

// abbreviationIn returns a query that is one abbreviation, if some keys have it as one word.
func abbreviationIn(query string, keys []string) string {
	query = strings.TrimSpace(query)
	const longestInitials = 5
	isCapitals := len(query) > 1 && len(query) <= longestInitials && strings.Trim(query, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == ""
	if len(keys) == 1 && (isDotted(query) || isCapitals) {
		return query
	}
	return ""
}

// pairs joins each of some keys to each of some others.
func pairs(first, second []string, separator string) (all []string) {
	for _, a := range first {
		for _, b := range second {
			all = append(all, a+separator+b)
		}
	}
	return all
}

// possessiveWeight ranks "Annan's" after the likely hits for "Annan" itself.
const possessiveWeight = 0.3

// phrasesOf returns those forms of a query whose words the archive has, and the form that is likeliest to be said.
func (s *session) phrasesOf(query string, known func(string) bool) (phrases []phrase, said []string) {
	if len(query) > LongestQuery {
		s.ok(fmt.Errorf("%w: it is longer than %d bytes", ErrQuery, LongestQuery))
		return nil, nil
	}
	all := spokenForms(query, known)
	if len(all) == 0 {
		return nil, nil
	} else if len(all[0]) > mostWords {
		s.ok(fmt.Errorf("%w: it has more than %d words", ErrQuery, mostWords))
		return nil, nil
	}
	add := func(keys []string, weight float64) {
		if !slices.ContainsFunc(keys, func(key string) bool { return !known(key) }) {
			p := phraseOf(keys, weight)
			p.abbreviation = abbreviationIn(query, keys)
			phrases = append(phrases, p)
		}
	}
	for _, keys := range all {
		add(keys, 1)
	}
	for _, keys := range all {
		last := len(keys) - 1
		add(slices.Concat(keys[:last], []string{keys[last] + "'s"}), possessiveWeight)
	}
	return append(phrases, s.stemmedPhrases(query, known)...), all[0]
}
