package input

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// Walk is Opener.Walk with no choices.
func Walk(root string) iter.Seq2[*Stream, error] { return Opener{}.Walk(root) }

// Walk yields every file at or under a path: a folder's in the order of their names, an archive's as stored.
// In a folder it passes over hidden files, those of Skip, and the one that standard output goes to.
// A stream is valid until the loop body ends. An error is about one file, and the walk goes on after it.
func (o Opener) Walk(root string) iter.Seq2[*Stream, error] {
	return func(yield func(*Stream, error) bool) {
		empty := true
		w := walker{Opener: o, yield: func(s *Stream, err error) bool {
			empty = false
			return yield(s, err)
		}}
		w.output, _ = os.Stdout.Stat() // nil if it is closed
		w.path(Locate(root), "", nil)
		if empty {
			yield(nil, fmt.Errorf("%s: there are no files in it", root))
		}
	}
}

// A walker's methods return false when the caller has had enough.
type walker struct {
	Opener
	yield  func(*Stream, error) bool
	output os.FileInfo
}

func (w walker) path(name, below string, parents []os.FileInfo) bool {
	info, err := os.Stat(name)
	if name != "-" && err == nil && info.IsDir() {
		if slices.ContainsFunc(parents, func(parent os.FileInfo) bool { return os.SameFile(parent, info) }) {
			return true // a link back to a folder that is being read
		}
		return w.folder(name, below, append(parents, info))
	}
	// A pipe or a device that happens to lie in the folder could block for ever.
	if below != "" && err == nil && (!info.Mode().IsRegular() || os.SameFile(info, w.output)) {
		return true
	}
	stream, err := w.Open(name)
	if err != nil {
		return w.yield(nil, err)
	}
	stream.Below = below
	return w.stream(stream, 0)
}

func (w walker) folder(name, below string, parents []os.FileInfo) bool {
	entries, err := os.ReadDir(name)
	if err != nil {
		return w.yield(nil, Named(name, err))
	}
	for _, entry := range entries {
		isSkipped := slices.ContainsFunc(w.Skip, func(file string) bool {
			return filepath.Base(file) == entry.Name() && liesIn(file, parents[len(parents)-1])
		})
		if isSkipped || isHidden(entry.Name()) {
			continue
		}
		if !w.path(filepath.Join(name, entry.Name()), path.Join(below, entry.Name()), parents) {
			return false
		}
	}
	return true
}

func (w walker) stream(s *Stream, depth int) bool {
	defer s.Close()
	const magicAt = 257
	if head := s.Head(); len(head) < 512 || string(head[magicAt:magicAt+5]) != "ustar" || !IsBinary(head) {
		return w.yield(s, nil)
	}
	if depth == maxNesting {
		return w.yield(nil, fmt.Errorf("%s: archives are nested past the limit of %d", s.Name, maxNesting))
	}
	archive := tar.NewReader(unending{s})
	for place := "at its start"; ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			// A compressed archive's checksum comes after the archive's own end.
			if _, err = io.Copy(io.Discard, s); err == nil {
				return true
			}
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = errCutShort
		}
		if err != nil {
			return w.yield(nil, fmt.Errorf("%s: %w, %s", s.Name, err, place))
		}
		place = "at or after " + header.Name
		if !w.member(archive, header, s, depth) {
			return false
		}
	}
}

// unending fails at the end of its stream. A whole archive closes before that, while package tar would take one
// that is cut between two members to be complete.
type unending struct{ io.Reader }

func (r unending) Read(into []byte) (int, error) {
	n, err := r.Reader.Read(into)
	if errors.Is(err, io.EOF) {
		if n > 0 {
			return n, nil
		}
		return 0, errCutShort
	}
	return n, err
}

func (w walker) member(content io.Reader, header *tar.Header, archive *Stream, depth int) bool {
	name := archive.Name + "/" + path.Clean(header.Name)
	// The first folder is the one that was named to tar, so it is read even if it is hidden.
	_, below, _ := strings.Cut(header.Name, "/")
	switch {
	case isHidden(path.Base(header.Name)) || strings.Contains(path.Clean("/"+below), "/."):
		return true
	case header.Typeflag == tar.TypeLink || header.Typeflag == tar.TypeSymlink:
		return w.yield(nil, fmt.Errorf("%s: a link in an archive is not followed; pack it with tar -h --hard-dereference", name))
	case header.Typeflag != tar.TypeReg:
		return true
	}
	stream, err := w.NewStream(content, name)
	if err != nil {
		return w.yield(nil, err)
	}
	stream.Below = path.Join(archive.Below, path.Clean("/" + header.Name)[1:])
	return w.stream(stream, depth+1)
}

func isHidden(name string) bool { return strings.HasPrefix(name, ".") }

// liesIn does not look at the file itself, which may come and go.
func liesIn(file string, folder os.FileInfo) bool {
	info, err := os.Stat(filepath.Dir(file))
	return err == nil && os.SameFile(info, folder)
}
