package transcript

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// markSounds marks what stands in square brackets: a sound, or an editor's remark. Captions also put sounds in round ones.
func markSounds(words []Word, round bool) {
	const longest, longestRound = 20, 5 // words
	for i := 0; i < len(words); i++ {
		closer, most := "]", longest
		switch text := words[i].Text; {
		case text[0] == '[' && !strings.EqualFold(text, "[unk]"):
		case text[0] == '<' && !strings.EqualFold(text, "<unk>"): // Rev's <laugh>
			closer, most = ">", 2
		case text == "%HESITATION": // IBM's
			closer, most = text, 1
		case text[0] == '(' && (round || i == 0 && strings.HasSuffix(words[len(words)-1].Text, ")")):
			closer, most = ")", longestRound
		default:
			continue
		}
		for end := i; end < min(i+most, len(words)); end++ {
			_, after, closes := strings.Cut(words[end].Text, closer)
			if !closes {
				continue
			}
			if _, core, _ := spoken.Trim(after); core == "" { // and not as in "[T]he"
				for ; i <= end; i++ {
					words[i].Marks |= lattice.NonSpeech
				}
			}
			i = end
			break
		}
	}
}

// loopConfidence is that of a word which a recogniser has made up.
const loopConfidence = 0.02

// markLoops finds where a recogniser repeats itself, as Whisper does through silence. People say a thing twice or
// three times, so it takes more than that, unless the recogniser itself doubts that there was speech.
func (r *Recording) markLoops(t *track) {
	const fewestRepeats, fewestWords = 4, 16
	var starts [longestPeriod + 1]int // of each period's run of words that are as they were that far back
	var running uint64                // a bit for each period
	looped := make([]bool, len(t.words))
	for i, periods := range append(periodsOf(t.words), 0) {
		for begun := periods &^ running; begun != 0; begun &= begun - 1 {
			starts[bits.TrailingZeros64(begun)] = i
		}
		for ended := running &^ periods; ended != 0; ended &= ended - 1 {
			period := bits.TrailingZeros64(ended)
			first, run := starts[period], i-starts[period]
			if run >= period && run > 2 && t.places[first].silent && t.places[first-period].silent {
				first -= period
			} else if run < (fewestRepeats-1)*period || run+period < fewestWords {
				continue
			}
			for ; first < i; first++ {
				looped[first] = true
			}
		}
		running = periods
	}
	r.lowerLoops(t, looped)
}

// longestPeriod is that of a loop, in words.
const longestPeriod = 40

// periodsOf gives each word a bit for each distance at which the same word came before it.
func periodsOf(words []Word) []uint64 {
	periods := make([]uint64, len(words), len(words)+1)
	var keys [64]uint32    // of the latest words, in a ring
	var earlier [64]int    // likewise: one more than the last place before with the same bucket
	var latest [1 << 8]int // of each bucket
	for i := range words {
		key := letterHash(words[i].Text)
		bucket := &latest[key>>24]
		for at := *bucket - 1; at >= max(i-longestPeriod, 0); at = earlier[at%64] - 1 {
			if keys[at%64] == key {
				periods[i] = (periods[at] | 1) << (i - at) & (2<<longestPeriod - 1)
				break
			}
		}
		keys[i%64], earlier[i%64], *bucket = key, *bucket, i+1
	}
	return periods
}

func (r *Recording) lowerLoops(t *track, looped []bool) {
	warned := false
	for i, isLoop := range looped {
		if !isLoop {
			continue
		}
		if !warned {
			var some []string
			for _, word := range t.words[i:min(i+8, len(t.words))] {
				some = append(some, word.Text)
			}
			r.warn(t.places[i].line, "the recogniser repeats itself, as from %s; such words get a low confidence", lines.Quote(strings.Join(some, " ")))
		}
		w := &t.words[i]
		w.Confidence, w.Marks, warned = loopConfidence, w.Marks|lattice.Looped|lattice.ConfidenceEstimated, true
	}
}

// letterHash is the same for words that differ only in ASCII's punctuation and capitals.
func letterHash(word string) (hash uint32) {
	for i := range len(word) {
		if c := word[i]; c >= 'A' || c >= '0' && c <= '9' {
			hash = (hash ^ uint32(c|0x20)) * 16777619
		}
	}
	return hash
}

// KeepAsWritten marks the sounds and fillers in a lattice of one path, so that they stay a part of its text.
func KeepAsWritten(l *lattice.Lattice) {
	l.Written = true
	if !slices.ContainsFunc(l.Words, func(word string) bool { return word != "" && strings.ContainsAny(word[:1], "[<(+%{") }) {
		return
	}
	words := make([]Word, len(l.Links))
	for i, link := range l.Links {
		words[i].Text = cmp.Or(l.Words[link.Word], " ")
	}
	markSounds(words, false)
	l.Details = make([]lattice.Detail, len(l.Links))
	for i, link := range l.Links {
		l.Details[i].Marks = words[i].Marks
		if l.Kinds[link.Word] == lattice.Filler {
			l.Details[i].Marks = lattice.NonSpeech
		}
	}
}
