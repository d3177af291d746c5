package survey

import (
	"fmt"
	"iter"
	"os"
	"slices"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/format"
)

// Options are the user's choices.
type Options struct {
	// Encoding is that of any text that is not Unicode, or "" to guess it.
	Encoding string
	// Tick, if set, is called for each file and utterance that has been read.
	Tick func()
}

// A subject is a path whose report is under way.
type subject struct {
	Report
	identity
	options Options
	opener  input.Opener
	members *members // nil for a single file
	types   []string // of an entity model
	// named are the paths that were given with it, and beside are the files in its own folder.
	named, beside companions
}

// All reports on each path. Where one can serve another, as an LM does some lattices, the next steps use both.
func All(paths []string, options Options) iter.Seq[*Report] {
	return func(yield func(*Report) bool) {
		named := companions{}
		subjects := make([]*subject, len(paths))
		for i, path := range paths {
			s := newSubject(path, options, named)
			if !s.isInput() {
				s.inspect()
				named.add(s)
			}
			subjects[i] = s
		}
		for _, s := range subjects {
			if s.isInput() {
				s.inspect()
			}
			if !yield(&s.Report) {
				return
			}
		}
	}
}

// newSubject finds what a path is, from the first bytes of each file.
func newSubject(path string, options Options, named companions) *subject {
	s := &subject{Report: Report{Path: path, Kind: other}, options: options, named: named, beside: companions{}}
	s.opener, _ = input.NewOpener(options.Encoding, s.warn) // the flag has checked it
	if cut, _, err := format.CutSpecifier(path); err == nil {
		s.Path = input.Locate(cut)
	}
	info, err := os.Stat(s.Path)
	switch {
	case s.Path == "-", err == nil && !info.IsDir() && !info.Mode().IsRegular():
		s.Description = "a pipe or a device"
		s.failed(fmt.Errorf("%s: info reads its input more than once, so save it to a file first", path))
	case err != nil:
		s.Description = "cannot be opened"
		s.failed(input.Named(s.Path, err))
	default:
		s.walk(info.IsDir())
	}
	return s
}

func (s *subject) walk(isFolder bool) {
	s.members = newMembers(isFolder)
	for stream, err := range s.opener.Walk(s.Path) {
		s.tick()
		if err == nil && stream.Below == "" {
			s.members = nil
			s.become(identify(stream))
			s.Description += packaging(s.Path)
			return
		}
		s.members.add(stream, err)
	}
	if isFolder || s.members.total > 0 {
		s.become(s.members.identity(s.Path))
		return
	}
	s.Description = "a file that cannot be read"
	s.failed(s.members.faults[0])
	s.members = nil
}

func (s *subject) become(id identity) {
	s.identity, s.Kind, s.Description = id, id.kind, id.title
}

func (s *subject) isInput() bool {
	return s.Kind == speech || s.Kind == frameScores || s.Kind == transducer || s.Kind == inputList
}

func (s *subject) inspect() {
	if s.members != nil {
		s.Files = s.members.counts()
	}
	if s.read != nil {
		s.read(s)
	}
}

func (s *subject) tick() {
	if s.options.Tick != nil {
		s.options.Tick()
	}
}

// arg is the path as a command takes it.
func (s *subject) arg() string { return argument(s.Path) }

// step suggests a command of Lattent's that reads text, and so may need to be told the encoding.
func (s *subject) step(purpose string, words ...[]string) {
	all := slices.Concat(append([][]string{{"lattent"}}, words...)...)
	if s.options.Encoding != "" {
		all = append(all, "--encoding", s.options.Encoding)
	}
	s.suggest(purpose, all...)
}

func words(all ...string) []string { return all }

// withStream reads the file, and reports whether that went well.
func (s *subject) withStream(read func(*input.Stream) error) bool {
	stream, err := s.opener.Open(s.Path)
	if err == nil {
		defer stream.Close()
		err = read(stream)
	}
	return !s.failed(err)
}

// isHuge tells of a file that would take minutes and gigabytes to load.
func (s *subject) isHuge() bool {
	const most = 128 << 20
	info, err := os.Stat(s.Path)
	if err != nil || info.Size() <= most {
		return false
	}
	s.note("it is large, so only its start was read")
	return true
}

// companions are the sound files that can serve an input, by their kind.
type companions map[Kind][]*subject

func (c companions) add(s *subject) {
	if s.Failed == 0 {
		c[s.Kind] = append(c[s.Kind], s)
	}
}

// companion returns the one file of a kind that goes with the subject, or nil if there is none or it is in doubt.
func (s *subject) companion(kind Kind) *subject {
	for _, found := range [][]*subject{s.named[kind], s.beside[kind]} {
		if len(found) == 1 {
			return found[0]
		} else if len(found) > 1 {
			return nil
		}
	}
	return nil
}

// companionPath is companion's path, or else another.
func (s *subject) companionPath(kind Kind, otherwise string) string {
	if c := s.companion(kind); c != nil {
		return c.Path
	}
	return otherwise
}
