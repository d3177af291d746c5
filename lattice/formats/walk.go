package formats

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"regexp"
	"strings"

	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/lattice"
)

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
	return func(yield func(Sequence) bool) {
		for _, path := range paths {
			path, isScript, err := cutSpecifier(path)
			if err != nil {
				if !yield(one(nil, err)) {
					return
				}
				continue
			}
			warned := options.Warn == nil
			for stream, err := range input.Walk(path, options.Skip...) {
				if err == nil && stream.Name != path && isCompanion(stream.Name) {
					if !warned {
						options.Warn(stream.Name + " and others like it are passed over, for the JSON transcript of the same name")
					}
					warned = true
					continue
				}
				if err != nil && !yield(one(nil, err)) || err == nil && !share(stream, isScript, options, yield) {
					return
				}
			}
		}
	}
}

var specifier = regexp.MustCompile(`^(?:n?[a-z]{1,2},)*(ark|scp)(?:,n?[a-z]{1,2})*:`)

// cutSpecifier takes Kaldi's prefix off a path. Its options say nothing that the content does not.
func cutSpecifier(text string) (path string, isScript bool, err error) {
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

// A stagedReader can leave the making of each lattice for later.
type stagedReader interface {
	Next() (finish func() (*lattice.Lattice, error), err error)
}

func share(stream *input.Stream, isScript bool, options Options, yield func(Sequence) bool) bool {
	f, err := kaldiScript, error(nil)
	if !isScript {
		f, err = detect(stream)
	}
	if err != nil {
		return yield(one(nil, fmt.Errorf("%s:1: %w", stream.Name, err)))
	}
	if f.single && stream.Name != input.StandardInput {
		if options.Keep != nil && !options.Keep(input.Stem(stream.Name)) {
			return true
		}
		options.Keep = nil
		if whole := stream.Detach(maxShare); whole != nil {
			return yield(func(yield func(*lattice.Lattice, error) bool) {
				defer whole.Close()
				f.read(whole, options)(yield)
			})
		}
	}
	for source := f.open(stream, stream.Name, options); ; {
		next, err := nextShare(source, options)
		if errors.Is(err, io.EOF) {
			return true
		} else if err != nil {
			next = one(nil, err)
		}
		if !yield(options.kept(next)) {
			return false
		}
	}
}

// kept leaves out the lattices that Keep does not pick.
func (o Options) kept(all Sequence) Sequence {
	if o.Keep == nil {
		return all
	}
	return func(yield func(*lattice.Lattice, error) bool) {
		for l, err := range all {
			if (err != nil || o.Keep(cmp.Or(l.Recording, l.ID))) && !yield(l, err) {
				return
			}
		}
	}
}

func nextShare(source reader, options Options) (Sequence, error) {
	staged, ok := source.(stagedReader)
	if !ok {
		l, err := options.mark(source.Read())
		return one(l, nil), err
	}
	finish, err := staged.Next()
	return func(yield func(*lattice.Lattice, error) bool) { yield(options.mark(finish())) }, err
}

func one(l *lattice.Lattice, err error) Sequence {
	return func(yield func(*lattice.Lattice, error) bool) { yield(l, err) }
}
