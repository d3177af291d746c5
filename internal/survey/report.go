// Package survey says what a file or folder is, what Lattent would keep of it, and what to run next.
//
// Each file is read by the code that the other commands use, so a report finds the faults that they would.
package survey

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// A Kind is what a file is for. Programs may rely on these names.
type Kind string

// The kinds. Whatever decode reads as it stands, from a lattice to plain text, is speech.
const (
	speech      Kind = "speech"
	frameScores Kind = "frame-scores"
	vocabulary  Kind = "tokens"
	labelled    Kind = "corpus"
	reference   Kind = "reference"
	nGrams      Kind = "lm"
	transducer  Kind = "fst"
	entityModel Kind = "model"
	dictionary  Kind = "dictionary"
	nameList    Kind = "names"
	metadata    Kind = "catalogue"
	segments    Kind = "segments"
	symbols     Kind = "symbols"
	kaldiModel  Kind = "kaldi-model"
	boundaries  Kind = "word-boundaries"
	inputList   Kind = "list"
	database    Kind = "archive"
	wikiDump    Kind = "wikipedia"
	media       Kind = "media"
	folder      Kind = "folder"
	other       Kind = "other"
)

// A Report is about one file, folder or tar archive.
type Report struct {
	Path        string `json:"path"`
	Kind        Kind   `json:"kind"`
	Description string `json:"description"`
	// Files counts those of a folder by their description.
	Files  []Count `json:"files,omitempty"`
	Counts []Count `json:"counts,omitempty"`
	// Seconds is how long the speech lasts, where it has times.
	Seconds float64  `json:"seconds,omitempty"`
	Facts   []string `json:"facts,omitempty"`
	// Keeps and Lacks say what was found in the speech and what was not. Loses is what its format holds in vain.
	Keeps []string `json:"keeps,omitempty"`
	Lacks []string `json:"lacks,omitempty"`
	Loses []string `json:"loses,omitempty"`
	Notes []string `json:"notes,omitempty"`
	// Faults are the first few of Failed.
	Faults []string `json:"faults,omitempty"`
	Failed int      `json:"failed"`
	// Use says where a file goes that is no input by itself.
	Use  string `json:"use,omitempty"`
	Next []Step `json:"next,omitempty"`
}

// A Count is a number of things, which are named in the plural.
type Count struct {
	Of     string `json:"of"`
	Number int    `json:"number"`
}

// A Step is a command that can be pasted into a shell.
type Step struct {
	Purpose string `json:"purpose"`
	Command string `json:"command"`
}

// mostShown limits the faults and the notes of a report.
const mostShown = 5

func (r *Report) count(number int, of string) { r.Counts = append(r.Counts, Count{of, number}) }

func (r *Report) fact(layout string, values ...any) {
	r.Facts = append(r.Facts, fmt.Sprintf(layout, values...))
}

// warn takes what a reader has to say, which may be much.
func (r *Report) warn(message string) {
	if len(r.Notes) < mostShown {
		r.note(message)
	}
}

func (r *Report) note(message string) { r.Notes = append(r.Notes, message) }

// failed notes an error, if there is one.
func (r *Report) failed(err error) bool {
	if err == nil {
		return false
	}
	for fault := range strings.SplitSeq(err.Error(), "\n") { // as errors.Join has them
		r.Failed++
		if len(r.Faults) < mostShown {
			r.Faults = append(r.Faults, fault)
		}
	}
	return true
}

func (r *Report) suggest(purpose string, words ...string) {
	r.Next = append(r.Next, Step{purpose, commandLine(words)})
}

// WriteText writes the report for a person.
func (r *Report) WriteText(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s: %s\n", visible(r.Path), visible(r.Description))
	rows := func(label string, lines ...string) {
		for _, line := range lines {
			if line != "" {
				fmt.Fprintf(&text, "  %-6s %s\n", label, visible(line))
				label = ""
			}
		}
	}
	var files, counts []string
	for _, c := range r.Files {
		files = append(files, grouped(c.Number)+" × "+c.Of)
	}
	for _, c := range r.Counts {
		counts = append(counts, c.String())
	}
	if r.Seconds > 0 {
		counts = append(counts, Duration(r.Seconds))
	}
	rows("files", files...)
	rows("holds", append([]string{strings.Join(counts, ", ")}, r.Facts...)...)
	rows("keeps", strings.Join(r.Keeps, ", "))
	rows("lacks", strings.Join(r.Lacks, ", "))
	rows("loses", r.Loses...)
	rows("note", r.Notes...)
	rows("fault", r.Faults...)
	if more := r.Failed - len(r.Faults); more > 0 {
		rows("", fmt.Sprintf("and %s more", grouped(more)))
	}
	rows("use", r.Use)
	var steps []string
	for _, step := range r.Next {
		steps = append(steps, step.Purpose+":", "  "+step.Command)
	}
	rows("next", steps...)
	_, err := io.WriteString(w, text.String())
	return err
}

func (c Count) String() string {
	if c.Number == 1 {
		return "1 " + strings.TrimSuffix(c.Of, "s")
	}
	return grouped(c.Number) + " " + c.Of
}

// grouped puts commas between the thousands.
func grouped(number int) string {
	digits := strconv.Itoa(number)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Duration gives some seconds in the unit that suits them.
func Duration(seconds float64) string {
	switch {
	case seconds >= 3600:
		return fmt.Sprintf("%.1f h", seconds/3600)
	case seconds >= 60:
		return fmt.Sprintf("%.1f min", seconds/60)
	}
	return fmt.Sprintf("%.1f s", seconds)
}

// visible keeps a file's name or content from steering the terminal.
func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// some lists the first few of many.
func some(items []string) string {
	const few = 12
	if len(items) > few {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:few], ", "), len(items)-few)
	}
	return strings.Join(items, ", ")
}
