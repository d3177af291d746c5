package catalogue

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// A Recording is what a row may name: by its id, or by the name of its transcript or its media file.
type Recording struct {
	ID   string
	Path string // of its transcript, or ""
}

// A Matching says which rows describe which recordings.
type Matching struct {
	// Column is the title of the one that names the recordings. It is empty if that is the first.
	Column string
	// Fields has the values of each recording's row, or nil. An empty value clears its field.
	Fields []map[string]string
	// Unmatched names each row that matches no recording, with its line.
	Unmatched []string
	// Faults are about rows that are left out.
	Faults []error
}

// Match finds the column that names the recordings, and then the row of each.
func (c *Catalogue) Match(recordings []Recording) (*Matching, error) {
	finder := newFinder(recordings)
	column := c.id
	if column < 0 {
		column = c.findIDColumn(finder)
	}
	if title := c.header.cells[column]; finder.find(title).fit > 0 && !slices.ContainsFunc(c.header.cells, isUsualTitle) {
		return nil, c.at(c.header, errNoHeader)
	}
	m := &Matching{Fields: make([]map[string]string, len(recordings))}
	if column > 0 {
		m.Column = c.header.cells[column]
	}
	type choice struct {
		row Row
		fit int
	}
	chosen := map[int]choice{}
	unmatched := func(row Row) {
		m.Unmatched = append(m.Unmatched, fmt.Sprintf("%s (line %d)", lines.Quote(row.cells[column]), row.Line))
	}
	for _, row := range c.rows {
		found := finder.find(row.cells[column])
		switch earlier, taken := chosen[found.recording]; {
		case found.fit == 0, taken && earlier.fit > found.fit:
			unmatched(row)
		case taken && earlier.fit == found.fit:
			m.Faults = append(m.Faults, c.at(row, fmt.Errorf("the recording %s has a row already, on line %d",
				lines.Quote(recordings[found.recording].ID), earlier.row.Line)))
		default:
			if taken {
				unmatched(earlier.row)
			}
			chosen[found.recording] = choice{row, found.fit}
		}
	}
	for recording, choice := range chosen {
		m.Fields[recording] = c.fields(choice.row, column)
	}
	return m, nil
}

func (c *Catalogue) fields(row Row, idColumn int) map[string]string {
	fields := map[string]string{}
	for i, title := range c.header.cells {
		isKept := i != idColumn || title == "audio" || title == "title" || title == "date"
		if isKept && title != "" && row.cells[i] != unreadable {
			fields[title] = row.cells[i]
		}
	}
	return fields
}

// findIDColumn prefers the first, unless another names over twice as many recordings. Of the others it prefers one
// with bare ids to one with addresses that end in them.
func (c *Catalogue) findIDColumn(finder *finder) int {
	best, bestNamed, bestExact := 0, 0, 0
	for column, title := range c.header.cells {
		named, exact := map[int]bool{}, 0
		if found := finder.find(title); found.fit > 0 { // there may be no header
			named[found.recording] = true
		}
		for _, row := range c.rows {
			if found := finder.find(row.cells[column]); found.fit > 0 && !named[found.recording] {
				named[found.recording] = true
				if found.fit == exactFit {
					exact++
				}
			}
		}
		needed := bestNamed
		if best == 0 {
			needed *= 2
		}
		if len(named) > needed || len(named) >= bestNamed && exact > bestExact {
			best, bestNamed, bestExact = column, len(named), exact
		}
	}
	return best
}

// A finder looks up recordings by id, and by the last part of the id in any letter case.
type finder struct {
	recordings []Recording
	byID       map[string]int
	byBase     map[string][]int
	byLoose    map[string][]int
}

func newFinder(recordings []Recording) *finder {
	f := &finder{recordings, map[string]int{}, map[string][]int{}, map[string][]int{}}
	for i, r := range recordings {
		base := strings.ToLower(path.Base(r.ID))
		f.byID[r.ID], f.byBase[base] = i, append(f.byBase[base], i)
		f.byLoose[looseID(base)] = append(f.byLoose[looseID(base)], i)
	}
	return f
}

// A match has a fit of 0 if there is none. Otherwise that is looseFit, two more than the folders which agree, or exactFit.
type match struct{ recording, fit int }

const looseFit, exactFit = 1, 1 << 20

var transcriptExtensions = strings.Fields(".json .jsonl .ctm .slf .lat .txt .srt .vtt .ttml .xml .mmif")

// addedEnding is what a transcript's name often has beyond its recording's.
const addedEnding = `(?i)[-_. ]transcript$|\.[a-z]{2}(-[a-z]+)?$`

var (
	addedEndings = regexp.MustCompile(addedEnding)
	looseParts   = regexp.MustCompile(addedEnding + `|\.(wav|mp3|mp4|m4a|flac|ogg|mov)$|[-_/ ]`)
)

// MediaName gives talk for the ids talk.en and talk-transcript.
func MediaName(id string) string { return addedEndings.ReplaceAllString(id, "") }

// looseID makes one of cpb-aacip/507-x and cpb-aacip_507-x-transcript, and of talk and talk.en.
func looseID(id string) string {
	return strings.TrimRight(looseParts.ReplaceAllString(strings.ToLower(id), "-"), "-")
}

// find takes a cell that has one id, or several.
func (f *finder) find(cell string) (best match) {
	best = f.findOne(cell)
	for id := range strings.SplitSeq(cell, valueSeparator) {
		if best.fit == 0 {
			best = f.findOne(id)
		}
		if alike := f.byLoose[looseID(id)]; best.fit == 0 && len(alike) == 1 && id != "" {
			best = match{alike[0], looseFit}
		}
	}
	return best
}

// findOne takes an id, or a path or address that ends in one, with or without an extension.
func (f *finder) findOne(cell string) (best match) {
	cell = strings.ReplaceAll(cell, `\`, "/")
	if at, ok := f.byID[cell]; ok {
		return match{at, exactFit}
	}
	names := []string{cell}
	if extension := strings.ToLower(path.Ext(cell)); slices.Contains(input.MediaExtensions, extension) || slices.Contains(transcriptExtensions, extension) {
		names = append(names, cell[:len(cell)-len(extension)], path.Join(path.Dir(cell), input.Stem(cell)))
	}
	for _, name := range names {
		for _, at := range f.byBase[strings.ToLower(path.Base(name))] {
			r := f.recordings[at]
			fit := 2 + max(sharedFolders(name, r.ID), sharedFolders(name, r.Path))
			// With no folder to go by, the row is for the recording whose id has none.
			if fit == 2 && strings.Contains(r.ID, "/") && len(f.byBase[strings.ToLower(path.Base(name))]) > 1 {
				continue
			}
			if fit > best.fit {
				best = match{at, fit}
			}
		}
	}
	return best
}

// sharedFolders counts the last folders that two paths have in common.
func sharedFolders(a, b string) (shared int) {
	for a, b = path.Dir(a), path.Dir(b); a != "." && a != "/" && strings.EqualFold(path.Base(a), path.Base(b)); shared++ {
		a, b = path.Dir(a), path.Dir(b)
	}
	return shared
}
