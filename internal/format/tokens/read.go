// Package tokens reads the vocabularies of CTC recognisers as their producers write them, and works out what each
// column of the frame scores spells.
package tokens

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/fileio/input"
)

const (
	maxFileBytes = 256 << 20
	maxTokens    = 1 << 20
)

// A Vocabulary is the tokens of one recogniser. It is safe for concurrent use.
type Vocabulary struct {
	path    string
	lists   []*list // one for each language that may be meant
	blank   string  // as the user states it
	mutex   sync.Mutex
	layouts map[layoutKey]*Layout
}

// A list is tokens as their file names them, by id.
type list struct {
	language string
	names    []string
	// The last so many may have no columns: Hugging Face's added tokens, and the #0 and #1 of a lexicon's FST.
	optional int
	scheme
}

// Choices are what a vocabulary may leave open.
type Choices struct {
	// Language picks one of a vocabulary for each language, as MMS has.
	Language string
	// Blank is a token, or else the number of a column, from the end if it is negative.
	Blank string
}

// Read reads a vocabulary, or the one in a model's folder. Hugging Face's settings are taken from beside it.
func Read(opener input.Opener, path string, choices Choices) (*Vocabulary, error) {
	path, err := inFolder(path)
	if err != nil {
		return nil, err
	}
	data, err := readFile(opener, path)
	if err != nil {
		return nil, err
	}
	v := &Vocabulary{path: path, blank: choices.Blank, layouts: map[layoutKey]*Layout{}}
	var settings settings
	if isJSON(data) {
		if settings, err = readSettings(opener, filepath.Dir(path)); err != nil {
			return nil, err
		}
	}
	if v.lists, err = parse(data, settings); err == nil {
		err = v.choose(choices.Language, settings.Language)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return v, nil
}

func inFolder(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		names := []string{"vocab.json", "tokenizer.json", "alphabet.json", "tokens.txt", "tokenizer.vocab", "tokenizer.model", "dict.ltr.txt", "vocab.txt"}
		for _, name := range names {
			if _, err := os.Stat(filepath.Join(path, name)); err == nil {
				return filepath.Join(path, name), nil
			}
		}
		return "", fmt.Errorf("%s: the folder has none of %s", path, strings.Join(names, ", "))
	}
	return path, nil
}

func readFile(opener input.Opener, path string) ([]byte, error) {
	stream, err := opener.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	data, err := io.ReadAll(io.LimitReader(stream, maxFileBytes+1))
	if err == nil && len(data) > maxFileBytes {
		err = fmt.Errorf("the file is past the limit of %d bytes", maxFileBytes)
	}
	if err != nil {
		return nil, input.Named(path, err)
	}
	return data, nil
}

func parse(data []byte, s settings) (lists []*list, err error) {
	switch {
	case isJSON(data):
		lists, err = parseJSON(data, s)
	case input.IsBinary(data):
		lists = []*list{new(list)}
		lists[0].names, err = parseSentencePiece(data)
	default:
		lists = []*list{new(list)}
		err = lists[0].parseLines(string(data))
	}
	if err != nil {
		return nil, err
	}
	for _, l := range lists {
		if len(l.names) == 0 || len(l.names) > maxTokens {
			return nil, fmt.Errorf("there are %d tokens, and from 1 to %d are read", len(l.names), maxTokens)
		}
	}
	return lists, nil
}

// choose narrows the lists to the language that the user asks for, or else that the settings name.
func (v *Vocabulary) choose(asked, stated string) error {
	find := func(language string) int {
		return slices.IndexFunc(v.lists, func(l *list) bool { return l.language == language })
	}
	switch {
	case v.lists[0].language == "" && asked != "":
		return errors.New("there is one vocabulary, so no language can be chosen")
	case asked != "" && find(asked) < 0:
		return fmt.Errorf("there is no language %q among %s", asked, languagesOf(v.lists))
	case asked != "":
		v.lists = v.lists[find(asked):][:1]
	case find(stated) >= 0:
		v.lists = v.lists[find(stated):][:1]
	}
	return nil
}

func languagesOf(lists []*list) string {
	const shown = 40
	var names []string
	for _, l := range lists[:min(len(lists), shown)] {
		names = append(names, l.language)
	}
	if len(lists) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(lists)-shown)
	}
	return strings.Join(names, ", ")
}

var (
	numberedLine   = regexp.MustCompile(`^(.*?)[ \t](-?[0-9][0-9.e+-]*)( #fairseq:overwrite)?$`)
	disambiguation = regexp.MustCompile(`^#[0-9]+$`)
)

// parseLines reads a token a line: alone, or with its id (icefall, WeNet, sherpa), its count (fairseq) or, after a
// tab, its score (SentencePiece).
func (l *list) parseLines(text string) error {
	if !utf8.ValidString(text) {
		return errors.New("the file is not UTF-8")
	}
	var bare []string
	var numbers []float64
	firstBare := 0
	for i, line := range strings.Split(strings.TrimRight(strings.ReplaceAll(text, "\r\n", "\n"), "\n"), "\n") {
		trimmed := strings.TrimRight(line, " \t")
		switch match := numberedLine.FindStringSubmatch(trimmed); {
		case match != nil:
			number, _ := strconv.ParseFloat(match[2], 64) // 0 for what only looks like one
			// A space is written as itself, and may have been trimmed away.
			l.names, numbers = append(l.names, cmp.Or(strings.TrimRight(match[1], " \t"), " ")), append(numbers, number)
		case strings.HasPrefix(trimmed, "# "):
		case trimmed == "":
			bare = append(bare, line)
		case len(strings.Fields(trimmed)) > 1:
			return fmt.Errorf("line %d is %.40q, where one token was expected", i+1, line)
		default:
			bare, firstBare = append(bare, trimmed), cmp.Or(firstBare, i+1)
		}
	}
	switch {
	case numbers != nil && firstBare > 0:
		return fmt.Errorf("line %d has no number after its token, as other lines have", firstBare)
	case numbers != nil:
		return l.placeByNumbers(numbers, strings.Contains(text, "\t"))
	case len(bare) < 2:
		return errors.New("there are no tokens")
	}
	l.names = bare
	return nil
}

func (l *list) placeByNumbers(numbers []float64, tabs bool) (err error) {
	falling := slices.IsSortedFunc(numbers, func(a, b float64) int { return int(b - a) })
	switch lowest, highest := slices.Min(numbers), slices.Max(numbers); {
	case lowest < 0 || highest == 0 && tabs: // scores
		return nil
	case falling && int(highest-lowest) != len(numbers)-1, lowest > 1: // counts
		l.names = slices.Concat([]string{"<s>", "<pad>", "</s>", "<unk>"}, l.names)
		return nil
	}
	ids := map[int]string{}
	for i, name := range l.names {
		if other, taken := ids[int(numbers[i])]; taken {
			return fmt.Errorf("line %d gives %q the id of %q", i+1, name, other)
		}
		ids[int(numbers[i])] = name
	}
	if l.names, err = byID(ids); err != nil {
		return err
	}
	for l.optional < len(l.names) && disambiguation.MatchString(l.names[len(l.names)-1-l.optional]) {
		l.names[len(l.names)-1-l.optional] = ""
		l.optional++
	}
	return nil
}

// byID leaves empty the few ids that no token has. One is often the blank's.
func byID(ids map[int]string) ([]string, error) {
	const mostGaps = 8
	names, size := make([]string, len(ids)+mostGaps), 0
	for id, name := range ids {
		if id < 0 || id >= len(names) {
			return nil, fmt.Errorf("the ids of the %d tokens do not run from 0 to about %d", len(ids), len(ids)-1)
		}
		names[id], size = name, max(size, id+1)
	}
	return names[:size], nil
}

// parseSentencePiece reads a model's protocol buffer, whose field 1 is each piece, whose field 1 is its text.
func parseSentencePiece(data []byte) (names []string, err error) {
	first := func(message []byte) (value, rest []byte, ok bool) {
		const tag = 1<<3 | 2 // the field, and the type that has a length
		if !bytes.HasPrefix(message, []byte{tag}) {
			return nil, nil, false
		}
		size, read := binary.Uvarint(message[1:])
		if read <= 0 || size > uint64(len(message)-1-read) {
			return nil, nil, false
		}
		return message[1+read:][:size], message[1+read+int(size):], true
	}
	for piece, rest, ok := first(data); ok; piece, rest, ok = first(rest) {
		text, _, _ := first(piece)
		names = append(names, string(text))
	}
	if len(names) < 2 {
		return nil, errors.New("this is binary data, and no SentencePiece model")
	}
	return names, nil
}
