package survey

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/fileio/input"
)

// commandLine quotes each word for the shell of this system, which on Windows is taken to be PowerShell.
func commandLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word, runtime.GOOS == "windows")
	}
	return strings.Join(quoted, " ")
}

var powerShellQuotes = strings.NewReplacer("'", "''", "‘", "‘‘", "’", "’’", "‚", "‚‚", "‛", "‛‛")

func quote(word string, forPowerShell bool) string {
	isSpecial := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_./:+", r) && (r != '\\' || !forPowerShell)
	}
	switch {
	case word != "" && !strings.ContainsFunc(word, isSpecial):
		return word
	case forPowerShell:
		return "'" + powerShellQuotes.Replace(word) + "'"
	case utf8.ValidString(word) && !strings.ContainsFunc(word, unicode.IsControl):
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	var escaped strings.Builder
	for _, b := range []byte(word) {
		if b >= utf8.RuneSelf || isSpecial(rune(b)) {
			fmt.Fprintf(&escaped, `\%03o`, b)
		} else {
			escaped.WriteByte(b)
		}
	}
	return "$'" + escaped.String() + "'"
}

// argument keeps a path from being taken for a flag.
func argument(path string) string {
	if strings.HasPrefix(path, "-") {
		return "." + string(filepath.Separator) + path
	}
	return path
}

// freeName returns the name of a file that a step may write: after the input, in the working folder, and not yet there.
func freeName(source, extension string) string {
	absolute, _ := filepath.Abs(source) // if that fails, the name is only less apt
	stem := strings.Trim(input.Stem(absolute), `./\`)
	if stem == "" {
		stem = "lattent"
	}
	name := stem + extension
	for n := 2; exists(name); n++ {
		name = fmt.Sprintf("%s-%d%s", stem, n, extension)
	}
	return argument(name)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// firstFile returns the first of some names that a folder holds, as a path, or "".
func firstFile(dir string, names ...string) string {
	for _, name := range names {
		if path := filepath.Join(dir, name); isFile(path) {
			return path
		}
	}
	return ""
}
