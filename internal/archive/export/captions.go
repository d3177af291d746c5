package export

import (
	"bufio"
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/archive"
)

// What a viewer can read in one cue.
const (
	lineLetters = 42
	cueSeconds  = 7
	cuePause    = 1 // seconds of silence that end one
)

type cue struct {
	start, end float64
	speaker    string
	lines      []string
}

// cuesOf cuts a recording into cues of up to two lines, in order of time.
func cuesOf(t *archive.Transcript) (cues []cue, err error) {
	for _, u := range t.Utterances {
		words, ok := withTimes(u)
		if !ok {
			return nil, ErrNoTimes
		}
		for len(words) > 0 {
			own := words[:cueLength(words)]
			cues = append(cues, cue{max(float64(own[0].Start), 0), float64(own[len(own)-1].End), u.Speaker, wrap(own)})
			words = words[len(own):]
		}
	}
	slices.SortStableFunc(cues, func(a, b cue) int { return cmp.Compare(a.start, b.start) })
	for i := range cues {
		const shortest = 0.01
		c := &cues[i]
		if i+1 < len(cues) && cues[i+1].speaker == c.speaker {
			c.end = min(c.end, cues[i+1].start)
		}
		c.end = max(c.end, c.start+shortest)
	}
	return cues, nil
}

// withTimes spreads the words of an utterance evenly over it, if any lacks its times.
func withTimes(u archive.Utterance) ([]archive.Word, bool) {
	if !slices.ContainsFunc(u.Words, func(w archive.Word) bool { return w.Start.IsZero() || w.End.IsZero() }) {
		return u.Words, true
	}
	words, each := slices.Clone(u.Words), (u.End-u.Start)/archive.Seconds(len(u.Words))
	for i := range words {
		words[i].Start, words[i].End = u.Start+archive.Seconds(i)*each, u.Start+archive.Seconds(i+1)*each
	}
	return words, !each.IsZero()
}

func letters(words []archive.Word) int { return utf8.RuneCountInString(archive.Join(words)) }

// cueLength counts the words of the next cue, which ends early with a sentence.
func cueLength(words []archive.Word) int {
	for n := 1; n < len(words); n++ {
		endsSentence := strings.ContainsAny(words[n-1].Text[max(len(words[n-1].Text)-1, 0):], ".?!") && letters(words[:n]) > lineLetters/2 && letters(words[n-1:n]) > 4
		isFull := slices.ContainsFunc(wrap(words[:n+1]), func(line string) bool { return utf8.RuneCountInString(line) > lineLetters })
		if endsSentence || isFull || words[n].End-words[0].Start > cueSeconds || words[n].Start-words[n-1].End >= cuePause {
			return n
		}
	}
	return len(words)
}

// wrap returns one line, or two that are as even as can be.
func wrap(words []archive.Word) []string {
	if len(words) == 1 || letters(words) <= lineLetters {
		return []string{archive.Join(words)}
	}
	longer := func(cut int) int { return max(letters(words[:cut]), letters(words[cut:])) }
	cut := 1
	for cut+1 < len(words) && longer(cut+1) < longer(cut) {
		cut++
	}
	return []string{archive.Join(words[:cut]), archive.Join(words[cut:])}
}

// clock writes hours, minutes, seconds and thousandths.
func clock(seconds float64, point string) string {
	ms := int64(math.Round(1000 * max(seconds, 0)))
	return fmt.Sprintf("%02d:%02d:%02d%s%03d", ms/3_600_000, ms/60_000%60, ms/1000%60, point, ms%1000)
}

// SRT has no escapes. What a player would take for a tag or a cue's times gets a character that looks much the same.
var (
	srtMarkup     = regexp.MustCompile(`<[^\s\d]|\{[\\A-Za-z]|-->`)
	srtLookalikes = strings.NewReplacer("<", "‹", "{", "｛", ">", "›")
)

func writeSRT(w *bufio.Writer, t *archive.Transcript) error {
	cues, err := cuesOf(t)
	for i, c := range cues {
		fmt.Fprintf(w, "%d\n%s --> %s\n", i+1, clock(c.start, ","), clock(c.end, ","))
		if c.speaker != "" && (i == 0 || cues[i-1].speaker != c.speaker) {
			c.lines[0] = c.speaker + ": " + c.lines[0]
		}
		for _, line := range c.lines {
			w.WriteString(srtMarkup.ReplaceAllStringFunc(oneLine(line), srtLookalikes.Replace) + "\n")
		}
		w.WriteByte('\n')
	}
	return err
}

var vttEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func writeVTT(w *bufio.Writer, t *archive.Transcript) error {
	cues, err := cuesOf(t)
	if err != nil {
		return err
	}
	w.WriteString("WEBVTT\n")
	for _, c := range cues {
		fmt.Fprintf(w, "\n%s --> %s\n", clock(c.start, "."), clock(c.end, "."))
		if c.speaker != "" {
			w.WriteString("<v " + vttEscapes.Replace(oneLine(c.speaker)) + ">")
		}
		for _, line := range c.lines {
			w.WriteString(vttEscapes.Replace(oneLine(line)) + "\n")
		}
	}
	return nil
}
