package format

import (
	"hash/maphash"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/lattice"
)

// Copies finds the files that only repeat a richer one. Whisper's tools save each recording in up to ten formats.
type Copies struct {
	opener   input.Opener
	families map[string]map[string][]string // by folder and family: the paths, where there are several
	named    bool                           // families has all that count
	richer   map[string]string              // by path, for the families that have been compared
}

// NewCopies compares each file with those beside it.
func NewCopies(opener input.Opener) *Copies {
	return &Copies{opener: opener, families: map[string]map[string][]string{}, richer: map[string]string{}}
}

// copiesAmong compares only some files with each other.
func copiesAmong(opener input.Opener, paths []string) *Copies {
	c := NewCopies(opener)
	byFolder := map[string][]string{}
	for _, path := range paths {
		byFolder[filepath.Dir(path)] = append(byFolder[filepath.Dir(path)], filepath.Base(path))
	}
	for folder, names := range byFolder {
		c.families[folder] = familiesOf(folder, names)
	}
	c.named = true
	return c
}

var endings = regexp.MustCompile(`(?i)(\.words|\.[a-z]{2}(-\w+)?|\.mmif|` + strings.ReplaceAll(strings.Join(input.MediaExtensions, "|"), ".", `\.`) + `)+$`)

// familyOf gives talk for talk.mp3.words.json and for talk.en.vtt.
func familyOf(name string) string {
	stem := input.Stem(name)
	if strings.Contains(stem, ".") {
		return endings.ReplaceAllString(stem, "")
	}
	return stem
}

func familiesOf(folder string, names []string) map[string][]string {
	families := map[string][]string{}
	for _, name := range names {
		if !slices.Contains(input.MediaExtensions, strings.ToLower(filepath.Ext(name))) {
			families[familyOf(name)] = append(families[familyOf(name)], filepath.Join(folder, name))
		}
	}
	for family, paths := range families {
		if len(paths) == 1 {
			delete(families, family)
		}
	}
	return families
}

// Richer returns the file that has the same words as a stream and says more of them, or "".
func (c *Copies) Richer(stream *input.Stream, f *Format) string {
	path := filepath.Clean(stream.Name)
	folder := filepath.Dir(path)
	if !f.isWritten() {
		return ""
	}
	if c.families[folder] == nil && !c.named {
		entries, _ := os.ReadDir(folder) // there is none for a member of an archive
		var names []string
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		c.families[folder] = familiesOf(folder, names)
	}
	family := familyOf(filepath.Base(path))
	c.compare(c.families[folder][family])
	delete(c.families[folder], family)
	return c.richer[path]
}

func (f *Format) isWritten() bool {
	return f.Kind == Transcript || f.Kind == Subtitles || f == plainText
}

func (c *Copies) compare(paths []string) {
	var all []*content
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if next := c.read(path); next != nil {
			all = append(all, next)
		}
	}
	slices.SortStableFunc(all, func(a, b *content) int { return b.richness - a.richness })
	var kept []*content
	for _, next := range all {
		if at := slices.IndexFunc(kept, next.isWithin); at >= 0 {
			c.richer[next.path] = kept[at].path
		} else {
			kept = append(kept, next)
		}
	}
}

// content is what a file says: a hash of each run of a few letters, so that it does not matter where words are cut.
type content struct {
	path     string
	runs     map[uint64]bool
	richness int
}

// What a file may give, from the least to the most valued.
const (
	isJSONFile = 1 << iota
	hasLanguage
	hasTimes
	hasSpeakers
	hasWordTimes
	hasConfidences
	hasAlternatives
)

var runSeed = maphash.MakeSeed()

func (c *Copies) read(path string) *content {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil
	}
	stream, err := c.opener.Open(path)
	if err != nil {
		return nil
	}
	defer stream.Close()
	f, err := Detect(stream)
	if err != nil || !f.isWritten() {
		return nil
	}
	found := &content{path: path, runs: map[uint64]bool{}, richness: flag(f == transcriptJSON, isJSONFile)}
	var letters []byte
	words, timed := 0, 0
	for l, err := range f.Read(stream, Options{}) {
		if err != nil {
			continue
		}
		found.richness |= flag(l.Language != "", hasLanguage) | flag(l.Times != nil, hasTimes) | flag(l.Speaker != "", hasSpeakers) |
			flag(len(l.Links) >= l.NumNodes(), hasAlternatives)
		for _, link := range l.FirstChoice() {
			if word := l.Links[link].Word; l.Kinds[word] == lattice.Word {
				marks := l.DetailOf(link).Marks
				words, timed = words+1, timed+flag(l.Times != nil && marks&lattice.TimeEstimated == 0, 1)
				found.richness |= flag(l.HasPosteriors && marks&lattice.ConfidenceEstimated == 0, hasConfidences)
				letters = append(letters, strings.Map(letterOf, l.Words[word])...)
			}
		}
	}
	found.richness |= flag(2*timed > words, hasWordTimes)
	const run = 12 // bytes
	for at := 0; at+run <= len(letters) || at == 0 && len(letters) > 0; at++ {
		found.runs[maphash.Bytes(runSeed, letters[at:min(at+run, len(letters))])] = true
	}
	return found
}

func flag(isSet bool, value int) int {
	if isSet {
		return value
	}
	return 0
}

func letterOf(r rune) rune {
	if unicode.IsLetter(r) || unicode.IsDigit(r) {
		return unicode.ToLower(r)
	}
	return -1
}

// isWithin allows for speakers' labels and small corrections.
func (c *content) isWithin(other *content) bool {
	shared := 0
	for run := range c.runs {
		shared += flag(other.runs[run], 1)
	}
	return 5*shared >= 3*len(c.runs)
}
