package captions

import (
	"math"
	"slices"
	"strings"
)

// appendLines leaves out those that are blank.
func appendLines(lines []string, runs []run) []string {
	for len(runs) > 0 {
		var line string
		line, runs = cutLine(runs)
		if line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func cutLine(runs []run) (line string, rest []run) {
	if len(runs) == 1 || runs[1].startsLine {
		return strings.TrimSpace(runs[0].text), runs[1:]
	}
	var text strings.Builder
	for first := true; len(runs) > 0 && (first || !runs[0].startsLine); first, runs = false, runs[1:] {
		text.WriteString(runs[0].text)
	}
	return strings.TrimSpace(text.String()), runs
}

func withoutLines(runs []run, count int) []run {
	for count > 0 {
		var line string
		line, runs = cutLine(runs)
		if line != "" {
			count--
		}
	}
	return runs
}

// repeated counts the first lines of a cue that have only rolled up from the one before, as in YouTube's captions and
// in live ones. A cue that is all repeated is said again, unless it flashes by or the file has rolled before.
func (r *reader) repeated(c *cue) int {
	const longestGap, longestFlash = 0.5, 0.05 // seconds
	if !r.isRolling && !(c.start-r.held.end < longestGap) {
		return 0
	}
	for count := min(len(r.shown), len(r.showing)); count > 0; count-- {
		if !slices.Equal(r.shown[len(r.shown)-count:], r.showing[:count]) {
			continue
		}
		if count < len(r.showing) || c.end-c.start <= longestFlash || r.isRolling && count < len(r.shown) {
			r.isRolling = true
			return count
		}
	}
	return 0
}

// highlight deals with Whisper's --highlight_words, which repeats a cue for each word and for each pause. It reports
// whether the cue is such a repeat, and then gives the held cue that word's times.
func (r *reader) highlight(c *cue) bool {
	isUnderlined := func(r run) bool { return r.underlined }
	at := slices.IndexFunc(c.runs, isUnderlined)
	if at >= 0 && len(c.runs) > 1 && math.IsNaN(c.runs[at].start) && !strings.Contains(strings.TrimSpace(c.runs[at].text), " ") {
		c.runs[at].start, c.runs[at].end = c.start, c.end
	}
	last := len(r.held.runs) - 1
	for last >= 0 && !r.held.runs[last].underlined {
		last--
	}
	if last < 0 || !slices.Equal(r.showing, appendLines(nil, c.runs)) {
		return false
	}
	if at >= 0 {
		// The words between the last that was underlined and this one stay as they are.
		between := length(c.runs[:at]) - length(r.held.runs[:last+1])
		if between < 0 {
			return false
		}
		r.held.runs = append(append(r.held.runs[:last+1], tail(c.runs[:at], between)...), c.runs[at:]...)
	}
	r.held.end = c.end
	return true
}

func length(runs []run) (bytes int) {
	for _, r := range runs {
		bytes += len(r.text)
	}
	return bytes
}

// tail returns the runs of the last so many bytes.
func tail(runs []run, bytes int) []run {
	for i := len(runs) - 1; i >= 0; i-- {
		if bytes < len(runs[i].text) {
			return append([]run{newRun(runs[i].text[len(runs[i].text)-bytes:], false)}, runs[i+1:]...)
		}
		bytes -= len(runs[i].text)
	}
	return runs
}
