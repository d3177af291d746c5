package survey

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
)

// Lists and tables have no mark of their own, and each flag takes whatever it is given. These are guesses at which
// flag a file is meant for, from its rows and its name.

var (
	textDictionary = is(dictionary, "pronunciation dictionary", readDictionary)
	symbolTable    = is(symbols, "symbol table", readSymbols)
	trnReference   = is(reference, "sclite trn transcript", readReference)
	listOfNames    = is(nameList, "list of names", readNames)
	tokenList      = is(vocabulary, "a CTC recogniser's tokens", readTokens)
)

// tokenFiles are the usual names of a CTC recogniser's vocabulary.
var tokenFiles = strings.Fields("vocab.json tokenizer.json alphabet.json tokens.txt tokenizer.vocab tokenizer.model dict.ltr.txt vocab.txt")

var (
	symbolRow   = regexp.MustCompile(`^\S+[ \t]+\d+$`)
	boundaryRow = regexp.MustCompile(`^\d+\s+(nonword|begin|end|internal|singleton)$`)
	segmentRow  = regexp.MustCompile(`^([^\s,;]+[\s,;]+){2}\d+([.,]\d+)?[\s,;]+(-1|\d+([.,]\d+)?)([\s,;]+\w)?$`)
	speakerRow  = regexp.MustCompile(`^SPEAKER(\s+\S+){8,}$`)
	typedName   = regexp.MustCompile(`(?i)[\t,;] *"?(per|loc|org|norp|gpe|person|place|location|organi[sz]ation)"? *([\t,;]|$)`)
	listName    = regexp.MustCompile(`(^|[^a-z])(names|hotwords|keywords|entities)([^a-z]|$)`)
	cellBreak   = regexp.MustCompile(`"?\s*[\t,;|]\s*"?`)
)

// byLayout tells apart what the registry of formats takes for text, a table or JSON.
func byLayout(stream *input.Stream, kind format.Kind) (identity, bool) {
	name := baseName(stream)
	if slices.Contains(tokenFiles, name) && kind != format.Empty {
		return tokenList, true
	}
	switch kind {
	case format.JSON:
		return jsonLayout(stream.Head())
	case format.Text, format.Table, format.Corpus, format.CTM, format.STM:
		if rows := firstRows(stream.Head()); len(rows) > 0 {
			return rowLayout(rows, name, kind)
		}
	}
	return identity{}, false
}

func rowLayout(rows sample, name string, kind format.Kind) (identity, bool) {
	isTable := kind == format.Table
	switch {
	case rows.hasHeaderOfNames():
		return listOfNames, true
	case rows.most(speakerRow.MatchString):
		return unread("RTTM of speakers' turns", "speakers are taken only from a transcript itself"), true
	case rows.most(boundaryRow.MatchString):
		return is(boundaries, "Kaldi word boundaries", readBoundaries), true
	case path.Ext(name) == ".int":
		return unread("Kaldi table of numbers", ""), true
	case kind != format.Text && !isTable:
		return identity{}, false
	case path.Ext(name) == ".trn":
		return trnReference, true
	case isTable && rows.most(segmentRow.MatchString) && !rows.hasTitle("title date"):
		return is(segments, "Kaldi segments", readSegments), true
	case len(rows) > 1 && rows.most(symbolRow.MatchString) && (strings.HasSuffix(rows[0], "0") || strings.Contains(name, "word")):
		return symbolTable, true
	case slices.Contains([]string{".dict", ".dic", ".lex"}, path.Ext(name)), strings.HasPrefix(name, "lexicon"):
		return textDictionary, true
	case rows.areNames(name, isTable):
		return listOfNames, true
	case rows.most(isFile):
		return is(inputList, "list of inputs", readList), true
	case isTable:
		return is(metadata, "a table", readCatalogue), true
	}
	return identity{}, false
}

// A sample is a file's first rows.
type sample []string

func (rows sample) most(fits func(string) bool) bool {
	fitting := len(slices.DeleteFunc(slices.Clone(rows), func(row string) bool { return !fits(row) }))
	return 5*fitting >= 4*len(rows) || len(rows) > 2 && fitting == len(rows)-1 && !fits(rows[0]) // a header
}

// hasTitle reports whether the header has any of some titles, which spaces separate.
func (rows sample) hasTitle(titles string) bool {
	return slices.ContainsFunc(headerOf(rows), func(title string) bool { return slices.Contains(strings.Fields(titles), title) })
}

func (rows sample) hasHeaderOfNames() bool {
	return rows.hasTitle("name names") && !rows.hasTitle("title date") &&
		(len(headerOf(rows)) == 1 || rows.hasTitle("type weight aliases fame wikidata"))
}

func (rows sample) areNames(fileName string, isTable bool) bool {
	columns := len(headerOf(rows))
	return rows.most(typedName.MatchString) && (isTable || columns == 2) ||
		columns == 1 && len(rows) > 1 && rows.most(looksLikeName) ||
		listName.MatchString(fileName) && !rows.hasTitle("title date") && rows.most(isShort)
}

// headerOf returns the cells of the first row in small letters, or those of a header that stands under a title.
func headerOf(rows []string) []string {
	const deepest = 5
	cellsOf := func(row string) []string { return cellBreak.Split(strings.Trim(strings.ToLower(row), `"`), -1) }
	for _, row := range rows[:min(len(rows), deepest)] {
		if cells := cellsOf(row); len(cells) > 1 && slices.Contains(cells, "name") {
			return cells
		}
	}
	return cellsOf(rows[0])
}

func isShort(row string) bool {
	const mostWords = 6
	return len(strings.Fields(row)) <= mostWords
}

// looksLikeName wants a few words that open and close with a capitalised one, and no end of a sentence.
func looksLikeName(row string) bool {
	fields := strings.Fields(row)
	isCapitalised := func(word string) bool {
		first, _ := utf8.DecodeRuneInString(word)
		return unicode.IsUpper(first)
	}
	return isShort(row) && isCapitalised(fields[0]) && isCapitalised(fields[len(fields)-1]) &&
		(strings.ToUpper(row) != row || len(fields) == 1) && !strings.ContainsAny(row[len(row)-1:], ".?!:")
}

// jsonLayout knows a vocabulary by its ids, and a catalogue by its fields.
func jsonLayout(head []byte) (identity, bool) {
	const fewestTokens = 10
	object := gjson.ParseBytes(head)
	if object.IsArray() {
		object = object.Get("0")
	}
	ids, members := map[string]bool{}, 0
	for _, value := range object.All() {
		members++
		if value.Type == gjson.Number {
			ids[value.Raw] = true
		}
	}
	switch {
	case len(ids) >= max(fewestTokens, members-1): // the head may cut the last
		return tokenList, true
	case object.Get("title").Exists(), object.Get("date").Exists():
		return is(metadata, "catalogue in JSON", readCatalogue), true
	}
	return identity{}, false
}
