package survey

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
)

// members are the files of a folder or a tar archive.
type members struct {
	isFolder bool
	total    int
	titles   map[string]int
	loses    map[string]string // by title
	paths    map[Kind][]string // the first few of each kind
	// hasMoreThanText says that some speech is not plain text, which anything can pass for.
	hasMoreThanText bool
	decodes         []string // the folders that hold Kaldi's lat.1.gz
	faults          []error
}

func newMembers(isFolder bool) *members {
	return &members{isFolder: isFolder, titles: map[string]int{}, loses: map[string]string{}, paths: map[Kind][]string{}}
}

func (m *members) add(stream *input.Stream, err error) {
	if err != nil {
		m.faults = append(m.faults, err)
		return
	}
	name := stream.Name
	id := identify(stream)
	m.total++
	m.titles[id.title]++
	if id.loses != "" && id.format.Kind != format.Text {
		m.loses[id.title] = id.loses
	}
	if len(m.paths[id.kind]) < mostShown {
		m.paths[id.kind] = append(m.paths[id.kind], name)
	}
	m.hasMoreThanText = m.hasMoreThanText || id.kind == speech && id.format.Kind != format.Text && id.format.Kind != format.Script
	if filepath.Base(name) == "lat.1.gz" && isFile(name) {
		m.decodes = append(m.decodes, filepath.Dir(name))
	}
}

// counts has the commonest first.
func (m *members) counts() (all []Count) {
	for _, title := range slices.Sorted(maps.Keys(m.titles)) {
		all = append(all, Count{title, m.titles[title]})
	}
	slices.SortStableFunc(all, func(a, b Count) int { return cmp.Compare(b.Number, a.Number) })
	return all
}

// identity says what the files are as a whole.
func (m *members) identity(root string) identity {
	whole := "folder"
	if !m.isFolder {
		whole = "tar archive"
	}
	whole += " of " + Count{"files", m.total}.String()
	has := func(names ...string) bool { return firstFile(root, names...) != "" }
	switch {
	case has("lat.1.gz"):
		return is(speech, "Kaldi decode "+whole, readSpeech)
	case m.decodes != nil:
		return is(folder, whole+", with Kaldi's decode folders in it", readExperiment)
	case has("words.txt") && has("L.fst", "G.fst", "HCLG.fst", "G.carpa", "phones.txt"):
		return is(folder, "Kaldi lang or graph "+whole, readLang)
	case has("config.json") && has(tokenFiles...) && has("model.safetensors", "pytorch_model.bin"):
		return is(vocabulary, "Hugging Face model, a "+whole, readTokens)
	case m.paths[frameScores] != nil && !m.hasMoreThanText:
		return is(frameScores, whole, readFrames)
	case m.hasMoreThanText, m.paths[speech] != nil && m.paths[media] == nil, m.paths[transducer] != nil:
		return is(speech, whole, readSpeech)
	case m.paths[media] != nil && m.isFolder:
		if m.paths[speech] != nil && textBeside(m.paths[media][0]) != "" {
			return is(speech, whole, readSpeech)
		}
		return is(media, whole, readMedia)
	}
	return is(folder, whole, readMixture)
}

// findCompanions reads the files in a folder that may serve its speech.
func (s *subject) findCompanions() {
	if s.members == nil || !s.members.isFolder {
		return
	}
	for _, kind := range []Kind{metadata, segments, nameList, nGrams, dictionary, entityModel} {
		for _, path := range s.members.paths[kind] {
			if isFile(path) { // and not in a tar archive
				found := newSubject(path, s.options, nil)
				found.inspect()
				s.beside.add(found)
			}
		}
	}
}

func readExperiment(s *subject) {
	decodes := s.members.decodes
	s.count(len(decodes), "decode folders")
	for _, decode := range decodes[:min(len(decodes), mostShown)] {
		s.step("look at one decode folder", words("info", argument(decode)))
	}
}

func readLang(s *subject) {
	s.Use = "give its words.txt to --words, and its G.fst or G.carpa to --lm or --old-lm"
	next := words("info", argument(filepath.Join(s.Path, "words.txt")))
	if grammar := firstFile(s.Path, "G.carpa", "G.fst"); grammar != "" {
		next = append(next, argument(grammar))
	}
	s.step("look at those", next)
}

// readMixture is for a folder with no speech in it.
func readMixture(s *subject) {
	for _, err := range s.members.faults {
		s.failed(err)
	}
	if s.members.paths[labelled] != nil && len(s.members.titles) == 1 {
		s.Kind = labelled
		readCorpus(s)
		return
	}
	if s.members.total > 0 {
		s.note("none of its files is a recogniser's output")
	}
	next := words("info")
	for _, kind := range slices.Sorted(maps.Keys(s.members.paths)) {
		if path := s.members.paths[kind][0]; kind != other && isFile(path) {
			next = append(next, argument(path))
		}
	}
	if len(next) > 1 {
		s.step("look at one file of each kind", next)
	}
}
