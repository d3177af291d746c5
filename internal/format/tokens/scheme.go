package tokens

import (
	"slices"
	"strconv"
	"strings"
)

// A scheme is how tokens mark the edges of words. What a file does not state is told from its tokens.
type scheme struct {
	delimiter string // a token that stands for a space
	continues string // before a piece that does not open a word, as in WordPiece
	ends      string // after a piece that closes a word
	goesOn    string // after a piece that does not, as in subword-nmt
	byteLevel bool   // each character stands for a byte, as in GPT-2
	silent    []string
}

// spellings returns each token as package ctc takes it: with spaces where words part, and empty if it spells nothing.
func (l *list) spellings() []string {
	s := l.scheme
	some := func(has func(string, string) bool, mark string) bool {
		return slices.ContainsFunc(l.names, func(name string) bool { return has(name, mark) && strings.Trim(name, mark) != "" })
	}
	switch {
	case s.continues != "" || s.ends != "" || s.byteLevel || some(strings.HasPrefix, "▁"):
	case some(strings.HasPrefix, "##"):
		s.continues = "##"
	case some(strings.HasSuffix, "</w>"):
		s.ends = "</w>"
	case some(strings.HasSuffix, "@@"):
		s.goesOn = "@@"
	case some(strings.HasPrefix, "Ġ"):
		s.byteLevel = true
	case !slices.Contains(l.names, s.delimiter) || s.delimiter == "":
		s.delimiter = "|"
	}
	spellings := make([]string, len(l.names))
	for id, name := range l.names {
		spellings[id] = s.spell(name)
	}
	return spellings
}

func (s *scheme) spell(name string) string {
	if hex, ok := strings.CutPrefix(name, "<0x"); ok {
		if value, err := strconv.ParseUint(strings.TrimSuffix(hex, ">"), 16, 8); err == nil {
			return fromBytes([]byte{byte(value)})
		}
	}
	switch {
	case name == "":
		return ""
	case name == s.delimiter || strings.EqualFold(name, "<space>") || strings.TrimSpace(name) == "":
		return " "
	case isMarker(strings.TrimSuffix(strings.TrimPrefix(name, "▁"), s.ends)) || slices.Contains(s.silent, name):
		return ""
	case s.byteLevel:
		return fromByteLevel(name)
	case s.continues != "":
		return unmarked(name, strings.TrimPrefix(name, s.continues), " "+name)
	case s.goesOn != "":
		return unmarked(name, strings.TrimSuffix(name, s.goesOn), name+" ")
	case s.ends != "" && strings.HasSuffix(name, s.ends):
		return strings.TrimSuffix(name, s.ends) + " "
	}
	return strings.ReplaceAll(name, "▁", " ")
}

func unmarked(name, trimmed, otherwise string) string {
	if trimmed != name {
		return trimmed
	}
	return otherwise
}

// isMarker tells tokens such as <pad>, [UNK] and <|en|>.
func isMarker(name string) bool {
	if len(name) < 3 {
		return false
	}
	first, last := name[0], name[len(name)-1]
	return first == '<' && last == '>' || first == '[' && last == ']' || strings.TrimSpace(name) == "⁇"
}

// fromBytes makes spaces of control characters.
func fromBytes(text []byte) string {
	for i, c := range text {
		if c < ' ' || c == 0x7f {
			text[i] = ' '
		}
	}
	return string(text)
}

// fromByteLevel undoes GPT-2's alphabet, in which the bytes that do not print are numbered from 256.
func fromByteLevel(name string) string {
	var text []byte
	for _, r := range name {
		switch {
		case r >= 256+67:
			r = 0xad
		case r >= 256+33:
			r += 0x7f - 256 - 33
		case r >= 256:
			r -= 256
		}
		text = append(text, byte(r))
	}
	return fromBytes(text)
}
