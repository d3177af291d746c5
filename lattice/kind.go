package lattice

import (
	"slices"
	"strings"
	"unicode"
)

// A Kind tells words from the other things that links carry. Only a Word reaches a transcript.
type Kind uint8

// The kinds of symbol.
const (
	Word          Kind = iota
	Null               // nothing at all
	Filler             // silence, noise or hesitation
	SentenceStart      // <s> and its other spellings
	SentenceEnd        // </s> and its other spellings
)

// KindOf classifies a symbol by the conventions of HTK, Kaldi, RASR, Sphinx, SRILM and whisper-timestamped.
func KindOf(symbol string) Kind {
	switch symbol {
	case "", "!NULL", "<eps>", "*DELETE*":
		return Null
	case "<s>", "<S>", "!ENTER", "!SENT_START", "SENT-START":
		return SentenceStart
	case "</s>", "</S>", "!EXIT", "!SENT_END", "SENT-END":
		return SentenceEnd
	case "sil", "SIL", "!SIL", "!sil", "-pau-", "[*]":
		return Filler
	}
	first, last := symbol[0], symbol[len(symbol)-1]
	bracketed := first == '<' && last == '>' || first == '[' && last == ']' ||
		strings.HasPrefix(symbol, "++") && strings.HasSuffix(symbol, "++")
	if bracketed && strings.ContainsFunc(symbol, unicode.IsLetter) && !strings.EqualFold(symbol[1:len(symbol)-1], "unk") {
		return Filler
	}
	return Word
}

// MarkFillers changes the lattice so that the given words are fillers.
func (l *Lattice) MarkFillers(fillers []string) {
	for word, text := range l.Words {
		if l.Kinds[word] == Word && slices.Contains(fillers, text) {
			l.Kinds[word] = Filler
		}
	}
}
