package formats

import (
	"bytes"
	"os"

	"github.com/lattent/lattent/internal/htk"
	"github.com/lattent/lattent/internal/input"
	"github.com/lattent/lattent/internal/lines"
)

// ReadList returns the paths in a file that has one on each line. It reads HTK's script files too: a path may be
// in quotes, and of logical=physical the physical one is taken. Blank lines and lines that open with # are passed over.
func ReadList(path string) ([]string, error) {
	stream, err := input.Open(path)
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
			paths = append(paths, listedPath(line))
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

func listedPath(line []byte) string {
	line = unquoted(line)
	if _, physical, found := bytes.Cut(line, []byte{'='}); found {
		if _, err := os.Stat(string(line)); err != nil { // a real name can hold = too
			line = unquoted(physical)
		}
	}
	return string(line)
}

// unquoted undoes HTK's escapes only within quotes: a bare path may hold blanks, or Windows' backslashes.
func unquoted(text []byte) []byte {
	if len(text) > 0 && (text[0] == '"' || text[0] == '\'') {
		if value, rest := htk.Text(text, new([]byte)); len(rest) == 0 {
			return value
		}
	}
	return text
}
