package format

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Kaldi's recipes lay an experiment out like this:
//
//	data/lang/words.txt, phones/word_boundary.int
//	exp/tri1/final.mdl, frame_subsampling_factor
//	exp/tri1/graph_big/words.txt, phones/word_boundary.int
//	exp/tri1/decode_big_dev/lat.1.gz, num_jobs, log/decode.1.log

var jobArchive = regexp.MustCompile(`^lat\.(\d{1,6})\.gz$`)

// jobOf returns the N of lat.N.gz, or 0.
func jobOf(path string) (job int) {
	if parts := jobArchive.FindStringSubmatch(filepath.Base(path)); parts != nil {
		job, _ = strconv.Atoi(parts[1])
	}
	return job
}

// headOf returns the first bytes of a regular file, or nil.
func headOf(path string, size int64) []byte {
	if firstFile(path) == "" {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, size)) // what was read will do
	return head
}

func firstFile(paths ...string) string {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path
		}
	}
	return ""
}

// numberIn returns the number that is all a file holds, or 0.
func numberIn(path string) float64 {
	number, err := strconv.ParseFloat(string(bytes.TrimSpace(headOf(path, 64))), 64)
	if err != nil || !(number > 0 && number < 1e6) {
		return 0
	}
	return number
}

func numJobs(decode string) int { return int(numberIn(filepath.Join(decode, "num_jobs"))) }

// checkJobs names the first archive that a decode folder lacks.
func checkJobs(decode string) error {
	jobs := numJobs(decode)
	for job := 1; job <= jobs; job++ {
		if path := filepath.Join(decode, fmt.Sprintf("lat.%d.gz", job)); firstFile(path) == "" {
			return fmt.Errorf("%s is missing, though num_jobs says %d; did the decoding finish?", path, jobs)
		}
	}
	return nil
}

// nearest finds a file in a decode folder, or in its model's.
func nearest(decode, name string) string {
	return firstFile(filepath.Join(decode, name), filepath.Join(decode, "..", name))
}

// frameShiftOf returns 0 where the experiment states none.
func frameShiftOf(decode string) float64 {
	return cmp.Or(numberIn(nearest(decode, "frame_shift")), 0.01*numberIn(nearest(decode, "frame_subsampling_factor")))
}

var loggedWords = regexp.MustCompile(`--word-symbol-table=([^\s"']+)`)

// findWords returns the symbol table of a decode folder's graph, or "" if there is none or it is in doubt.
func findWords(decode string) string {
	const deepest = 5 // exp/chain/tdnn/decode, and one to spare
	roots := []string{filepath.Join(decode, "..")}
	for len(roots) < deepest {
		roots = append(roots, filepath.Join(roots[len(roots)-1], ".."))
	}
	var logged []string
	if parts := loggedWords.FindSubmatch(headOf(filepath.Join(decode, "log", "decode.1.log"), 16<<10)); parts != nil {
		for _, root := range append(roots, "/") {
			logged = append(logged, filepath.Join(root, string(parts[1])))
		}
	}
	if path := cmp.Or(firstFile(logged...), nearest(decode, "words.txt")); path != "" {
		return path
	}
	absolute, _ := filepath.Abs(decode) // if that fails, no graph is preferred
	if name, ok := strings.CutPrefix(filepath.Base(absolute), "decode"); ok {
		for ; name != ""; name = name[:max(strings.LastIndexByte(name, '_'), 0)] {
			if path := firstFile(filepath.Join(roots[0], "graph"+name, "words.txt")); path != "" {
				return path
			}
		}
	}
	tables := tablesIn(roots[0], "graph")
	for _, root := range roots {
		if tables == nil {
			tables = tablesIn(filepath.Join(root, "data"), "lang")
		}
	}
	return agreed(tables)
}

// tablesIn returns the words.txt of each folder whose name has a prefix.
func tablesIn(parent, prefix string) (tables []string) {
	entries, _ := os.ReadDir(parent) // most guesses do not exist
	for _, entry := range entries {
		if path := filepath.Join(parent, entry.Name(), "words.txt"); strings.HasPrefix(entry.Name(), prefix) && firstFile(path) != "" {
			tables = append(tables, path)
		}
	}
	return tables
}

// agreed returns the first table if all are the same. The wrong one would give wrong words, and no error.
func agreed(tables []string) string {
	const largest = 1 << 30
	if len(tables) == 0 {
		return ""
	}
	first := headOf(tables[0], largest)
	if slices.ContainsFunc(tables[1:], func(other string) bool { return !bytes.Equal(first, headOf(other, largest)) }) {
		return ""
	}
	return tables[0]
}

// boundariesBeside returns the word boundaries of the folder that holds a symbol table, or "".
func boundariesBeside(words string) string {
	if words == "" {
		return ""
	}
	return firstFile(filepath.Join(filepath.Dir(words), "phones", "word_boundary.int"))
}
