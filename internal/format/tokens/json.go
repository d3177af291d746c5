package tokens

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/lattent/lattent/internal/fileio/input"
)

// isJSON rules out a list of tokens that opens with [PAD], or with a brace.
var isJSON = regexp.MustCompile(`^\s*(\{\s*("|\}\s*$)|\[\s*("|\]\s*$))`).Match

// settings are from the files that Hugging Face keeps beside a vocabulary.
type settings struct {
	Language  string             `json:"target_lang"`
	Delimiter addedToken         `json:"word_delimiter_token"`
	Pad       addedToken         `json:"pad_token"`
	Added     map[int]addedToken `json:"added_tokens_decoder"`
}

// An addedToken is written as its text alone, or as an object.
type addedToken struct {
	ID      int    `json:"id"`
	Content string `json:"content"`
	Special bool   `json:"special"`
}

func (t *addedToken) UnmarshalJSON(data []byte) error {
	if bytes.HasPrefix(data, []byte("{")) {
		type fields addedToken
		return json.Unmarshal(data, (*fields)(t))
	}
	return json.Unmarshal(data, &t.Content)
}

func readSettings(opener input.Opener, folder string) (s settings, err error) {
	var added map[string]int
	read := func(name string, into any) error {
		path := filepath.Join(folder, name)
		data, err := readFile(opener, path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		} else if err != nil {
			return err
		}
		if err := json.Unmarshal(data, into); err != nil {
			return input.Named(path, err)
		}
		return nil
	}
	err = cmp.Or(read("tokenizer_config.json", &s), read("added_tokens.json", &added))
	if s.Added == nil {
		s.Added = map[int]addedToken{}
	}
	for name, id := range added {
		s.Added[id] = addedToken{Content: name}
	}
	return s, err
}

// parseJSON reads a list of tokens, pyctcdecode's alphabet.json, Hugging Face's tokenizer.json, or its vocab.json.
func parseJSON(data []byte, s settings) ([]*list, error) {
	var names []string
	if json.Unmarshal(data, &names) == nil {
		return []*list{{names: names}}, nil
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(data, &fields); err != nil {
		return nil, fmt.Errorf("the JSON is damaged: %w", err)
	}
	holds := func(key, opening string) bool { return bytes.HasPrefix(fields[key], []byte(opening)) }
	keys := slices.Sorted(maps.Keys(fields))
	switch {
	case holds("labels", "["):
		return parseJSON(fields["labels"], s)
	case holds("model", "{"):
		l, err := parseTokenizer(data, s)
		return []*list{l}, err
	case len(keys) == 0 || !holds(keys[0], "{"):
		l, err := parseIDs(data, s)
		return []*list{l}, err
	}
	var lists []*list
	s.Added = nil // they are numbered for one language
	for _, language := range keys {
		l, err := parseIDs(fields[language], s)
		if err != nil {
			return nil, fmt.Errorf("in %q, %w", language, err)
		}
		l.language, lists = language, append(lists, l)
	}
	return lists, nil
}

func parseIDs(data []byte, s settings) (*list, error) {
	var byName map[string]int
	if err := json.Unmarshal(data, &byName); err != nil {
		return nil, errors.New("expected each token with its id, as in vocab.json")
	}
	ids := make(map[int]string, len(byName))
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if other, taken := ids[byName[name]]; taken && other != " " { // fine-tuning scripts give | the id of the space
			return nil, fmt.Errorf("%q and %q have the same id", other, name)
		} else if !taken {
			ids[byName[name]] = name
		}
	}
	return withAdded(ids, s)
}

func withAdded(ids map[int]string, s settings) (l *list, err error) {
	l = &list{scheme: scheme{delimiter: s.Delimiter.Content, silent: []string{s.Pad.Content}}}
	own := 0
	for id := range ids {
		own = max(own, id+1)
	}
	for id, token := range s.Added {
		ids[id] = cmp.Or(ids[id], token.Content)
		if token.Special && len(token.Content) > 1 {
			l.silent = append(l.silent, token.Content)
		}
	}
	l.names, err = byID(ids)
	l.optional = len(l.names) - own
	return l, err
}

func parseTokenizer(data []byte, s settings) (*list, error) {
	var file struct {
		Model struct {
			Vocab  json.RawMessage
			Prefix string `json:"continuing_subword_prefix"`
			Suffix string `json:"end_of_word_suffix"`
		}
		Added   []addedToken `json:"added_tokens"`
		Decoder json.RawMessage
	}
	if err := json.Unmarshal(data, &file); err != nil {
		return nil, fmt.Errorf("this is no tokenizer.json: %w", err)
	}
	added := map[int]addedToken{}
	maps.Copy(added, s.Added)
	for _, token := range file.Added {
		added[token.ID] = token
	}
	s.Added = added
	var l *list
	var scored [][1]string // Unigram's pieces, each before its score
	err := json.Unmarshal(file.Model.Vocab, &scored)
	if err == nil {
		ids := make(map[int]string, len(scored))
		for id, piece := range scored {
			ids[id] = piece[0]
		}
		l, err = withAdded(ids, s)
	} else {
		l, err = parseIDs(file.Model.Vocab, s)
	}
	if err != nil {
		return nil, err
	}
	l.continues, l.ends, l.byteLevel = file.Model.Prefix, file.Model.Suffix, bytes.Contains(file.Decoder, []byte(`"ByteLevel"`))
	return l, nil
}
