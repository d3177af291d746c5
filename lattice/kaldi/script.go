package kaldi

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
)

var scriptLine = regexp.MustCompile(`^\S+[ \t]+(\S*[^\s\d.:]\S*\.\w+:\d+|\S*/\S*:\d+|\S*[^\s\d.:]\S*\.(lat|gz)|\S.* \S*[./]\S* ?\|)$`)

// DetectScript reports whether head, the first bytes of some input, looks like a script file (.scp).
func DetectScript(head []byte) bool {
	const enough = 5
	rows := 0
	for line := range bytes.Lines(head) {
		line = bytes.TrimSpace(line)
		if len(line) == 0 {
			continue
		}
		if len(line) > 4096 || !scriptLine.Match(line) {
			return false
		}
		rows++
		if rows == enough {
			break
		}
	}
	return rows > 0
}

// NewScriptReader reads the lattices that a script file points to. Each line is a key, then either a file that
// holds one lattice or an archive, a colon and a byte offset. A relative path starts from the working directory,
// as in Kaldi, or failing that from the folder of the script's name. A command is refused, never run.
func NewScriptReader(source io.Reader, name string, options Options) *Reader {
	return &Reader{parser: &scriptParser{lines.NewScanner(source, name)}, options: options}
}

type scriptParser struct{ scanner *lines.Scanner }

func (p *scriptParser) parse(d *draft) error {
	for p.scanner.Scan() {
		key, place := lines.Field(p.scanner.Line())
		if len(key) == 0 {
			continue
		}
		if err := lines.CheckUTF8(key); err != nil {
			return p.scanner.Errorf("%w", err)
		}
		if err := p.parseEntry(d, string(key), string(bytes.TrimSpace(place))); err != nil {
			return p.scanner.Errorf("%w", err)
		}
		d.ID, d.Source, d.Lines = string(key), fmt.Sprintf("%s:%d", p.scanner.Name(), p.scanner.Number()), d.Lines[:0]
		return nil
	}
	return p.scanner.End()
}

var withOffset = regexp.MustCompile(`^(.+):(\d{1,18})$`)

func (p *scriptParser) parseEntry(d *draft, key, place string) error {
	switch {
	case place == "":
		return errors.New("the line is not a key and a file; give a list of files, such as an HTK script, with --list")
	case place[len(place)-1] == '|':
		return errors.New("commands are not run; name the file itself, which may be compressed, or give the archive as input")
	}
	path, offset := place, int64(0)
	if parts := withOffset.FindStringSubmatch(place); parts != nil {
		path = parts[1]
		offset, _ = strconv.ParseInt(parts[2], 10, 64)
	}
	source, closeSource, err := p.open(path, offset)
	if err != nil {
		return err
	}
	defer closeSource()
	const lookAhead = 16 << 10 // most entries are short
	parser := newParser(source, place, key, lookAhead)
	if text, ok := parser.(*textParser); ok && !text.atEntry(offset > 0) {
		return fmt.Errorf("no Kaldi lattice begins at %s; an offset must point into the uncompressed archive that it was made for", place)
	}
	return parser.parse(d)
}

// atEntry reports whether the input opens with the line end that follows a key, or else may open with a key.
func (p *textParser) atEntry(afterKey bool) bool {
	if !p.scanner.Scan() {
		return false
	}
	p.scanner.Unread()
	return len(lines.SkipBlanks(p.scanner.Line())) == 0 || !afterKey && !input.IsBinary(p.scanner.Line())
}

func (p *scriptParser) open(path string, offset int64) (io.Reader, func(), error) {
	path = input.Locate(path)
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
		beside := input.Locate(filepath.Join(filepath.Dir(p.scanner.Name()), path))
		if found, failure := os.Stat(beside); failure == nil {
			path, info, err = beside, found, nil
		}
	}
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("%s: %w", path, errors.Unwrap(err))
	case !info.Mode().IsRegular(): // a pipe could block for ever
		return nil, nil, fmt.Errorf("%s is not a regular file", path)
	case offset == 0:
		stream, err := input.Open(path)
		return stream, func() { stream.Close() }, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	return io.NewSectionReader(file, offset, max(0, info.Size()-offset)), func() { file.Close() }, nil
}
