package format

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/input"
	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
)

// A List says how to find the files that a script names, as HTK's -L and -X do. Empty fields change nothing.
type List struct {
	Folder, Extension string
}

// Resolve returns the path of a name.
func (l List) Resolve(name string) string {
	if l.Folder != "" {
		name = filepath.Join(l.Folder, name[strings.LastIndexAny(name, `/\`)+1:])
	}
	if l.Extension == "" {
		return name
	}
	extension := "." + strings.TrimPrefix(l.Extension, ".")
	if exists(name + extension) { // HTK would take the end of an id such as rec.0001 for an extension
		return name + extension
	}
	if strings.HasSuffix(name, extension) {
		return name
	}
	return strings.TrimSuffix(name, filepath.Ext(name)) + extension
}

func exists(name string) bool {
	_, err := os.Stat(input.Locate(name))
	return err == nil
}

// Read returns the paths in a file that has one on each line, or in an HTK script: there a line may have several,
// a path may be in quotes, and of logical=physical the physical one is taken. With a Folder, the logical one is.
// Blank lines and lines that open with # are passed over.
func (l List) Read(opener input.Opener, path string) ([]string, error) {
	stream, err := opener.Open(path)
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	scanner := lines.NewScanner(stream, stream.Name)
	if input.IsBinary(stream.Head()) {
		return nil, scanner.Errorf("this is binary data, and not a list of files")
	}
	var paths []string
	for scanner.Scan() {
		if line := bytes.Trim(scanner.Line(), " \t"); len(line) > 0 && line[0] != '#' {
			paths = append(paths, l.pathsOf(line)...)
		}
	}
	if err := scanner.Err(); err != nil {
		return nil, err
	}
	if len(paths) == 0 {
		return nil, scanner.Errorf("the list names no files")
	}
	return paths, nil
}

// pathsOf takes a line for one path with blanks in it, unless there is no such file and some of its parts exist.
func (l List) pathsOf(line []byte) []string {
	whole := l.listedPath(line)
	if exists(whole) && (l.Folder == "" || !bytes.ContainsAny(line, " \t")) {
		return []string{whole}
	}
	var parts []string
	for _, name := range scriptName.FindAll(line, -1) {
		parts = append(parts, l.listedPath(name))
	}
	allExist := !slices.ContainsFunc(parts, func(part string) bool { return !exists(part) })
	if allExist || !exists(whole) && slices.ContainsFunc(parts, exists) {
		return parts
	}
	return []string{whole}
}

var (
	scriptName = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
	frameRange = regexp.MustCompile(`\[\d+,\d+\]$`)
)

func (l List) listedPath(text []byte) string {
	text = unquoted(text)
	logical, physical, isAlias := bytes.Cut(text, []byte{'='})
	switch whole := l.Resolve(string(text)); {
	case !isAlias || exists(whole) && l.Folder == "": // a real name can hold = too
		return whole
	case l.Folder != "" && (exists(l.Resolve(string(logical))) || frameRange.Match(physical)):
		return l.Resolve(string(logical))
	}
	return l.Resolve(string(unquoted(physical)))
}

// unquoted undoes HTK's escapes only within quotes: a bare path may hold blanks, or Windows' backslashes.
func unquoted(text []byte) []byte {
	if len(text) > 0 && (text[0] == '"' || text[0] == '\'') {
		if value, rest := new(htk.Parser).Text(text); len(rest) == 0 {
			return value
		}
	}
	return text
}

// ScriptFiles returns the files that a Kaldi script file points to. It is nil for any path that does not end in .scp.
func ScriptFiles(path string) (files []string) {
	if info, err := os.Stat(path); !strings.HasSuffix(path, ".scp") || err != nil || !info.Mode().IsRegular() {
		return nil
	}
	stream, err := input.Open(path)
	if err != nil {
		return nil
	}
	defer stream.Close()
	seen := map[string]bool{}
	for scanner := lines.NewScanner(stream, path); scanner.Scan(); {
		_, place := lines.Field(scanner.Line())
		file := offset.ReplaceAllString(strings.TrimSpace(string(place)), "")
		if file != "" && !seen[file] {
			seen[file], files = true, append(files, file, filepath.Join(filepath.Dir(path), file))
		}
	}
	return files
}

var offset = regexp.MustCompile(`:\d+$`)
