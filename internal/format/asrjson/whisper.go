package asrjson

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/format/transcript"
)

var whisper = &layout{
	Producer: transcript.Producer{
		Title: "Whisper, faster-whisper, WhisperX, whisper-timestamped, OpenAI's service",
		Keeps: "Times, confidences, speakers, language", Loses: "Token ids, scores of whole segments",
	},
	keys: "text segments language",
	matches: func(o object) bool {
		return isTuple(o.value) || o.has("segments", "words", "wordsegments") || isSegment(o)
	},
	read: readWhisper,
}

// isSegment is true of an element of a list of segments, or of words, that was saved alone.
func isSegment(o object) bool {
	return o.has("text", "word") && o.has("start", "starttime", "offsets") || o.has("text") && o.get("timestamp").IsArray()
}

func readWhisper(d *document, o object) {
	segments, words := o.get("segments"), o.get("words", "wordsegments")
	d.setLanguage(o.get("language", "languagecode").Str)
	d.guessUnit(words)
	switch {
	case isTuple(o.value), !segments.Exists() && isSegment(o):
		s, _ := d.segment(o.value)
		d.add(&s)
	case first(segments).Exists() && (!first(words).Exists() || o.has("wordsegments") || first(first(segments).Get("words")).Exists()):
		d.newTurn = true
		d.guessUnit(first(segments).Get("words"))
		d.addPieces(segments, false)
	default: // OpenAI's service times the words apart from the segments, and gives them no punctuation
		d.newTurn = true
		d.readSpeakers(o.get("segments", "paragraphs"))
		s, _ := d.segment(o.value)
		if s.Text == "" {
			for segment := range d.each(segments) {
				s.Text += " " + segment.Get("text").Str
			}
		}
		s.Start, s.End = transcript.Unknown, transcript.Unknown
		d.add(&s)
	}
}

// guessUnit takes times for milliseconds if they are whole numbers, and most words would otherwise last for minutes.
func (d *document) guessUnit(words value) {
	const enough, longest = 20, 20
	count, long := 0, 0
	for word := range words.Values() {
		start, end := word.Get("start").Num, word.Get("end").Num
		if start != math.Trunc(start) || end != math.Trunc(end) {
			return
		}
		count++
		if end-start >= longest {
			long++
		}
		if count == enough {
			break
		}
	}
	if 2*long > count && count > 1 {
		d.unit = millisecond
	}
}

var whisperCpp = &layout{
	Producer: transcript.Producer{Title: "whisper.cpp", Keeps: "Times, confidences, speakers, language", Loses: "Token ids"},
	keys:     "transcription params result",
	matches:  func(o object) bool { return o.get("transcription").IsArray() },
	read: func(d *document, o object) {
		d.newTurn = true
		d.setLanguage(o.get("result").Get("language").Str)
		if o.get("params").Get("translate").Bool() {
			d.recording.Language = "en"
		}
		d.addPieces(o.get("transcription"), true)
	},
}

// addPieces reads Whisper's segments, of which one may end within a word or even within a character. Only whisper.cpp
// goes on from there with more words.
func (d *document) addPieces(list value, isCpp bool) {
	var held transcript.Segment
	var text []byte // of held, once it is of several pieces
	release := func() {
		if len(text) > 0 {
			held.Text, text = string(text), text[:0]
		}
		d.add(&held)
	}
	endsTurn := false
	for v := range d.each(list) {
		s, it := d.segment(v)
		if s.Speaker == "?" {
			s.Speaker = ""
		}
		s.NewTurn, endsTurn = endsTurn, it.endsTurn
		if !continues(held.Text, s.Text, len(text) > 0, isCpp) {
			release()
			s.Tokens = append(held.Tokens[:0], s.Tokens...)
			held = s
			continue
		}
		if len(text) == 0 {
			held.Tokens, text = tokensOf(&held), append(text, held.Text...)
		}
		held.Tokens, text = append(held.Tokens, tokensOf(&s)...), append(text, s.Text...)
		held.Text, held.End = s.Text, s.End
	}
	release()
}

func continues(before, after string, isJoined, isCpp bool) bool {
	if before == "" || after == "" || after[0] == ' ' || before[len(before)-1] <= ' ' {
		return false
	}
	if last, _ := utf8.DecodeLastRuneInString(before); last == utf8.RuneError && !utf8.RuneStart(after[0]) {
		return true
	}
	next, _ := utf8.DecodeRuneInString(after)
	isSound := next != utf8.RuneError || after[0] < 0xE0 // a character of two bytes is a letter of a script with spaces
	return (before[0] == ' ' || isJoined) && isSound && (isCpp || !strings.Contains(after, " ")) &&
		(!unicode.IsUpper(next) || !transcript.EndsSentence(before) || len(before) == 1)
}

func tokensOf(s *transcript.Segment) []transcript.Token {
	if len(s.Tokens) > 0 {
		return s.Tokens
	}
	return append(s.Tokens, transcript.Token{Text: s.Text, Start: s.Start, End: s.End, Confidence: transcript.Unknown})
}

var huggingFace = &layout{
	Producer: transcript.Producer{Title: "Hugging Face's pipeline", Keeps: "Times of chunks, words or letters; speakers, language"},
	keys:     "text chunks",
	matches:  func(o object) bool { return first(o.get("chunks")).Get("timestamp").Exists() },
	read: func(d *document, o object) {
		d.newTurn = true
		chunks := o.get("chunks")
		if speakers := o.get("speakers"); first(speakers).Get("text").Exists() {
			chunks = speakers
		}
		if slices.ContainsFunc(chunks.Array(), func(chunk value) bool { return strings.Contains(strings.TrimSpace(chunk.Get("text").Str), " ") }) {
			d.addPieces(chunks, false)
		} else {
			d.addWords(chunks, o.get("text").Str, "")
		}
	},
}
