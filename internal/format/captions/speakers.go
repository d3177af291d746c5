package captions

import (
	"slices"
	"strings"
	"unicode"

	"github.com/lattent/lattent/internal/format/transcript"
)

// speakers follows who is speaking, by WebVTT's voices and by labels in the text.
type speakers struct {
	current     string
	isVoice     bool // current comes from a tag
	midSentence bool
	known       map[string]bool
}

func (s *speakers) heard(text string) {
	text = strings.TrimSpace(text)
	s.midSentence = !transcript.EndsSentence(text[strings.LastIndexByte(text, ' ')+1:]) &&
		!strings.ContainsAny(text[len(text)-1:], "])-") && !strings.HasSuffix(text, "♪") && !strings.HasSuffix(text, "…")
}

// takeVoice reports whether the speaker changes. A cue with no voice has the last one only within a sentence.
func (s *speakers) takeVoice(voice string, startsCue bool) bool {
	endsVoice := s.isVoice && startsCue && !s.midSentence
	if voice == s.current || voice == "" && !endsVoice {
		return false
	}
	s.current, s.isVoice = voice, voice != ""
	return true
}

// cutLabel parts a text at its first >>, or after a name that opens a line.
func (s *speakers) cutLabel(text string, startsLine bool) (before, after string, changes bool) {
	if startsLine {
		if name, rest := s.cutName(text, false); name != "" {
			s.change(name)
			return "", rest, true
		}
	}
	before, after, changes = strings.Cut(text, ">>")
	if !changes {
		return text, "", false
	}
	name, after := s.cutName(strings.TrimLeft(after, ">"), true)
	s.change(name)
	return before, after, true
}

func (s *speakers) change(name string) {
	s.current, s.isVoice, s.midSentence = name, false, false
	const mostKnown = 10_000
	if s.known == nil {
		s.known = map[string]bool{}
	}
	if len(s.known) < mostKnown {
		s.known[name] = true
	}
}

// cutName takes NAME:, WhisperX's [SPEAKER_00]: and whisper.cpp's (speaker 0).
func (s *speakers) cutName(text string, afterMark bool) (name, rest string) {
	const longest = 48 // bytes
	trimmed := strings.TrimLeft(text, " -")
	if number, ok := strings.CutPrefix(trimmed, "(speaker "); ok && len(number) > 1 && number[1] == ')' && number[0] != '?' {
		return number[:1], number[2:]
	}
	colon := strings.IndexByte(trimmed[:min(len(trimmed), longest)], ':')
	if colon < 1 || colon+1 < len(trimmed) && trimmed[colon+1] > ' ' && !strings.HasPrefix(trimmed[colon+1:], "\u00a0") {
		return "", text
	}
	name, rest = strings.TrimSpace(trimmed[:colon]), strings.TrimPrefix(trimmed[colon+1:], "\u00a0")
	if len(name) > 2 && name[0] == '[' && name[len(name)-1] == ']' {
		return name[1 : len(name)-1], rest
	}
	if name != "" && (s.known[name] || isName(name, rest, afterMark, s.midSentence)) {
		return name, rest
	}
	return "", text
}

// notInNames are words that show a colon to be part of what is said.
var notInNames = strings.Fields(`i we you he she it they is are was were be this that these said says say asked told wrote here there and but so
	to for one two three note remember warning example step first second third finally listen look now problem result reason why how what`)

func isName(name, rest string, afterMark, midSentence bool) bool {
	words := strings.Fields(name)
	const mostWords = 4
	if len(words) > mostWords || !strings.ContainsFunc(name, unicode.IsLetter) || strings.ContainsAny(name, `"“?!;[]<>/`) {
		return false
	}
	if afterMark {
		return !slices.ContainsFunc(words, isNotInNames) || len(words) == 1
	}
	if slices.ContainsFunc(words, isNotInNames) || strings.Contains(name, ",") && !isUpper(name) {
		return false
	}
	standsOut := isUpper(name) && strings.ContainsFunc(rest, unicode.IsLower) && len(name) > 4 || !isUpper(name) && isUpper(rest) && len(rest) > 8
	isCapitalised := !slices.ContainsFunc(words, func(word string) bool { return unicode.IsLower([]rune(word)[0]) && len(word) > 3 }) &&
		!unicode.IsLower([]rune(name)[0])
	return standsOut || !midSentence && (isCapitalised || strings.TrimSpace(rest) == "" && name == strings.ToLower(name))
}

func isNotInNames(word string) bool { return slices.Contains(notInNames, strings.ToLower(word)) }

func isUpper(text string) bool {
	return strings.ContainsFunc(text, unicode.IsUpper) && !strings.ContainsFunc(text, unicode.IsLower)
}
