package engine

import (
	"cmp"
	"fmt"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/lattent/lattent/decoder/ctc"
	"github.com/lattent/lattent/decoder/names"
	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/format/frames"
	"github.com/lattent/lattent/internal/format/tokens"
	"github.com/lattent/lattent/internal/format/transcript"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A FrameSearch is the stage before all others for a CTC recogniser, which makes lattices of its frame scores.
// It is safe for concurrent use once its fields are set.
type FrameSearch struct {
	// LM may be nil. The built-in model then serves for English, and other languages have none.
	LM *ctc.LM
	// Names may be nil.
	Names *names.List
	ctc.Options
	// Language is an ISO 639 code, or empty if it is to be told from the frames.
	Language string
	// Warn is told once of an LM or names that the tokens cannot spell.
	Warn func(string)

	searchers sync.Map // of a searcherKey, a func() (*searcher, error)
	warned    sync.Map
}

type searcherKey struct {
	layout *tokens.Layout
	lm     *ctc.LM
}

// A searcher is the search for one layout of columns.
type searcher struct {
	model *ctc.Model
	mutex sync.Mutex
	idle  []*ctc.Decoder
}

// Search returns the lattice of an utterance.
func (f *FrameSearch) Search(u *frames.Utterance) (*lattice.Lattice, error) {
	return f.SearchWith(u, f.Options)
}

// SearchWith is Search with other options.
func (f *FrameSearch) SearchWith(u *frames.Utterance, options ctc.Options) (l *lattice.Lattice, err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("internal error, from a fault in lattent or a model that changed on disk: %v", fault)
		}
		if err != nil {
			err = fmt.Errorf("%s: %w", u.Source, err)
		}
	}()
	language := cmp.Or(f.Language, transcript.LanguageCode(u.Language))
	key := searcherKey{u.Layout, f.LM}
	if f.LM == nil && (language == "en" || language == "" && u.Language == "" && soundsEnglish(u)) {
		key.lm = englishLM()
	}
	build, known := f.searchers.Load(key)
	if !known {
		build, _ = f.searchers.LoadOrStore(key, sync.OnceValues(func() (*searcher, error) { return f.newSearcher(key) }))
	}
	s, err := build.(func() (*searcher, error))()
	if err != nil {
		return nil, err
	}
	options.FirstFrame = u.FirstFrame
	if l, err = s.decode(u.Scores, options); err != nil {
		return nil, err
	}
	l.ID, l.Recording, l.Source, l.Language = u.ID, u.Recording, u.Source, language
	return l, nil
}

func (s *searcher) decode(scores []float32, options ctc.Options) (*lattice.Lattice, error) {
	s.mutex.Lock()
	if len(s.idle) == 0 {
		s.idle = append(s.idle, s.model.NewDecoder())
	}
	d := s.idle[len(s.idle)-1]
	s.idle = s.idle[:len(s.idle)-1]
	s.mutex.Unlock()
	l, err := d.Decode(scores, options)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.idle = append(s.idle, d)
	return l, err
}

func (f *FrameSearch) newSearcher(key searcherKey) (*searcher, error) {
	forms, entries := spokenForms(f.Names, key.layout.Tokens)
	model, err := ctc.NewModel(key.layout.Tokens, key.lm, forms)
	if err != nil {
		return nil, err
	}
	if share := model.Coverage(); share < 0.5 && f.LM != nil {
		f.warn(fmt.Sprintf("the tokens can spell only %.0f%% of the LM's words; is it for this language and this recogniser?", 100*share))
	}
	if unspelt := model.Unspelt(); f.Names != nil {
		f.warnOfUnspelt(entries, unspelt)
	}
	return &searcher{model: model}, nil
}

func (f *FrameSearch) warn(message string) {
	if _, again := f.warned.LoadOrStore(message, nil); !again && f.Warn != nil {
		f.Warn(message)
	}
}

// warnOfUnspelt names the entries of which no spoken form can be spelt.
func (f *FrameSearch) warnOfUnspelt(entries []int32, unspelt []int) {
	spelt := make([]bool, len(f.Names.Entries))
	for form, entry := range entries {
		if _, found := slices.BinarySearch(unspelt, form); !found {
			spelt[entry] = true
		}
	}
	const shown = 3
	var some []string
	count := 0
	for i, entry := range f.Names.Entries {
		if !spelt[i] && count < shown {
			some = append(some, fmt.Sprintf("%q on line %d", entry.Text, entry.Line))
		}
		if !spelt[i] {
			count++
		}
	}
	if count > 0 {
		f.warn(fmt.Sprintf("%s: the tokens cannot spell %d of the names, such as %s", f.Names.Source, count, strings.Join(some, ", ")))
	}
}

// spokenForms returns the ways to say each name, and the entry of each. Digits and signs become words unless the tokens have them.
func spokenForms(list *names.List, columns []string) (forms []lm.Name, entries []int32) {
	if list == nil {
		return nil, nil
	}
	all := strings.Join(columns, "")
	known := func(word string) bool {
		return !strings.ContainsFunc(word, func(r rune) bool {
			return r == '.' || !unicode.IsLetter(r) && !unicode.IsMark(r) && r != '\'' && !strings.ContainsRune(all, r)
		})
	}
	forms, entries = make([]lm.Name, 0, len(list.Entries)), make([]int32, 0, len(list.Entries))
	for i, entry := range list.Entries {
		ways := spoken.NameForms(entry.Text, known)
		for j, words := range ways {
			// The search parts a name wherever the recogniser does, so the same letters are needed only once.
			if !slices.ContainsFunc(ways[:j], func(other []string) bool { return strings.Join(other, "") == strings.Join(words, "") }) {
				forms, entries = append(forms, lm.Name{Words: words, Weight: entry.Weight}), append(entries, int32(i))
			}
		}
	}
	return forms, entries
}

var builtInLM struct {
	sync.Once
	lm *ctc.LM
}

// englishLM is nil if the built-in model has no n-gram model of words alone. As a variable it would link that model
// into every program.
func englishLM() *ctc.LM {
	builtInLM.Do(func() {
		if model, err := English(); err == nil && model.Words != nil {
			builtInLM.lm = ctc.NewLM(model.Words)
		}
	})
	return builtInLM.lm
}

// soundsEnglish goes by the best token of each frame. Even where many words are misspelt, English has some long words
// that the built-in model knows, or its commonest short ones, and other languages have few of either.
func soundsEnglish(u *frames.Utterance) bool {
	model, err := English()
	if err != nil || model.Words == nil {
		return false
	}
	var text strings.Builder
	last := -1
	for row := range slices.Chunk(u.Scores, len(u.Tokens)) {
		column := 0
		for i, score := range row {
			if score > row[column] {
				column = i
			}
		}
		isPadding := column == 0 && row[0] == row[len(row)-1]
		if column != last && !isPadding {
			text.WriteString(u.Tokens[column])
		}
		last = column
	}
	return englishEvidence(model.Words, text.String()) > 0
}

func englishEvidence(words *lm.Model, text string) (evidence float64) {
	const veryCommon, common = -7, -12 // unigram scores
	evidence = 1.5
	for word := range strings.FieldsSeq(text) {
		_, core, _ := spoken.Trim(word)
		reading, match := words.Lookup(core)
		switch score := words.Unigram(reading); {
		case !charset.IsASCII([]byte(core)):
			evidence -= 3
		case match == lm.Unknown:
			evidence -= 0.7
		case len(core) >= 3 && score > veryCommon, len(core) >= 5 && score > common:
			evidence += 2
		case len(core) >= 4 && score > common, len(core) == 2 && score > veryCommon:
			evidence += 0.7
		case len(core) < 4:
			evidence -= 0.3
		}
	}
	return evidence
}
