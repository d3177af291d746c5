package format

import (
	"cmp"
	"fmt"
	"iter"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

// A Sequence yields lattices in order. An error is about one lattice or file, and the sequence goes on after it.
type Sequence = iter.Seq2[*lattice.Lattice, error]

// Walk yields the lattices in files, folders and tar archives, in order. The path "-" is standard input.
// A path may open with Kaldi's ark: or scp:, with or without options such as in ark,t:.
func Walk(paths []string, options Options) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) {
		for share := range Shares(paths, options) {
			for l, err := range share {
				if !yield(l, err) {
					return
				}
			}
		}
	}
}

// maxShare is the size of the largest file that is handed on unparsed.
const maxShare = 8 << 20

// Shares is Walk for parallel work. It cuts the input into short sequences, each of which can be read once, later,
// on any goroutine. Where it can, it leaves the parsing to that goroutine too.
func Shares(paths []string, options Options) iter.Seq[Sequence] {
	return options.withIDs(func(yield func(Sequence) bool) {
		named := NewFolder("the files that were named")
		if options.SkipCopies && options.Frames == nil {
			named.copies = copiesAmong(options.Opener, paths)
		}
		for _, text := range paths {
			if !shareInput(text, options, named, yield) {
				return
			}
		}
		_ = named.Close(options.warn) // it has skipped nothing but copies
	})
}

// shareInput and share return false when the caller has had enough.
func shareInput(text string, options Options, named *Folder, yield func(Sequence) bool) bool {
	path, isScript, err := CutSpecifier(text)
	if err != nil {
		return yield(one(nil, err))
	}
	folder, names := NewFolder(path), fileNames{}
	for stream, err := range options.Walk(path) {
		f := kaldiScript
		if err == nil && options.Frames != nil {
			f, err = folder.pickFrames(stream)
		} else if err == nil && !isScript {
			if stream.Below != "" && folder.copies == nil {
				folder.copies = NewCopies(options.Opener)
			}
			f, err = folder.Pick(stream)
		}
		switch {
		case err != nil:
			if !yield(one(nil, err)) {
				return false
			}
		case f == nil, stream.Below == "" && named.copies != nil && named.isCopy(stream, f):
		default:
			r := fileReader{Options: options.forFile(stream), format: f}
			if options.DistinctIDs {
				r.rename = names.renamer(path, stream, options)
			}
			if !r.share(stream, yield) {
				return false
			}
		}
	}
	if err := folder.Close(options.warn); err != nil {
		return yield(one(nil, err))
	}
	return true
}

var specifier = regexp.MustCompile(`^(?:n?[a-z]{1,2},)*(ark|scp)(?:,n?[a-z]{1,2})*:`)

// CutSpecifier takes Kaldi's prefix off a path. Its options say nothing that the content does not.
func CutSpecifier(text string) (path string, isScript bool, err error) {
	prefix := specifier.FindStringSubmatch(text)
	if prefix == nil && !strings.HasSuffix(text, "|") {
		return text, false, nil
	}
	if _, err := os.Stat(text); err == nil {
		return text, false, nil
	}
	if strings.HasSuffix(strings.TrimSpace(text), "|") {
		return "", false, fmt.Errorf("%s: commands are not run; name the files themselves, which may be compressed, or pipe the command's output to -", text)
	}
	return cmp.Or(strings.TrimSpace(text[len(prefix[0]):]), "-"), prefix[1] == "scp", nil
}

func one(l *lattice.Lattice, err error) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) { yield(l, err) }
}

// fileNames are those that a walk has met, each with the first folder that held it.
type fileNames map[string]string

// renamer returns nil for the first file of a name. For a later one in another folder, it returns what puts that
// folder before the ids that come from the file's name.
func (seen fileNames) renamer(root string, stream *input.Stream, options Options) func(*lattice.Header) {
	stem, folder := input.Stem(stream.Name), path.Dir(stream.Below)
	first, known := seen[stem]
	if !known {
		seen[stem] = folder
	}
	if !known || first == folder {
		return nil
	}
	if folder == "." {
		absolute, _ := filepath.Abs(root) // the walk has found it
		folder = filepath.Base(absolute)
	}
	prefix, name := input.Printable(folder)+"/", stream.Name
	warn := sync.OnceFunc(func() {
		options.warn(fmt.Sprintf("%s has the name of an earlier file, so its id is %s", name, lines.Quote(prefix+stem)))
	})
	return func(h *lattice.Header) {
		if h.ID != stem && !strings.HasPrefix(h.ID, stem+"-") {
			return
		}
		warn()
		h.ID = prefix + h.ID
		if h.Recording != "" {
			h.Recording = prefix + h.Recording
		}
	}
}
