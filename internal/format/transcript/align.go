package transcript

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/fileio/charset"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
)

// JoinTokens makes a text of tokens. Where some begin with a space, the others continue a word. Otherwise each is a
// word, unless it is closing punctuation or in a script without spaces.
func JoinTokens(tokens []Token) string {
	arePieces := slices.ContainsFunc(tokens, func(t Token) bool { return len(t.Text) > 1 && t.Text[0] == ' ' })
	var text strings.Builder
	for i, t := range tokens {
		if i > 0 && !arePieces && !isClosing(t.Text) && !spoken.RunTogether(tokens[i-1].Text, t.Text) {
			text.WriteByte(' ')
		}
		text.WriteString(t.Text)
	}
	return text.String()
}

func isClosing(token string) bool { return strings.Trim(token, ".,?!:;…)]%") == "" }

// An aligner finds a segment's tokens in its text, by their letters and digits alone. It keeps its memory.
type aligner struct {
	letters []byte
	offsets []int32 // in the text, of each byte of letters
	key     []byte
	spans   [][2]int32 // in the text, of each token; empty if it was not found
	bounds  [][2]int32 // of each word
}

// appendLetters leaves out spaces and punctuation, and keeps bytes that are only part of a character.
func appendLetters(letters []byte, offsets *[]int32, text string) []byte {
	for i := 0; i < len(text); {
		before, size := len(letters), 1
		switch c := text[i]; {
		case 'a' <= c|0x20 && c|0x20 <= 'z', '0' <= c && c <= '9':
			letters = append(letters, c|0x20)
		case c >= utf8.RuneSelf:
			var r rune
			r, size = utf8.DecodeRuneInString(text[i:])
			if size == 1 {
				letters = append(letters, c)
			} else if unicode.In(r, unicode.L, unicode.N, unicode.M) {
				letters = utf8.AppendRune(letters, unicode.ToLower(r))
			}
		}
		for j := 0; offsets != nil && j < len(letters)-before; j++ {
			*offsets = append(*offsets, int32(i+min(j, size-1)))
		}
		i += size
	}
	return letters
}

// findTokens goes through the text once. After a token that the text lacks, it looks a little further ahead.
func (a *aligner) findTokens(text string, tokens []Token) {
	a.offsets, a.spans = a.offsets[:0], a.spans[:0]
	if len(tokens) == 0 {
		return
	}
	a.letters = appendLetters(a.letters[:0], &a.offsets, text)
	at, missed := 0, 0
	for _, token := range tokens {
		a.key = appendLetters(a.key[:0], nil, charset.ComposeString(token.Text))
		found := at
		if !bytes.HasPrefix(a.letters[at:], a.key) {
			const reach, furthest = 30, 2000 // letters
			found = a.findWord(text, at, min(at+reach*(1+missed), at+furthest, len(a.letters)))
		}
		if len(a.key) == 0 || found < 0 {
			a.spans = append(a.spans, [2]int32{})
			missed += min(len(a.key), 1)
			continue
		}
		at, missed = found+len(a.key), 0
		a.spans = append(a.spans, [2]int32{a.offsets[found], a.offsets[at-1] + 1})
	}
}

// findWord returns where the key stands as a whole word that begins between two places among the letters, or -1.
func (a *aligner) findWord(text string, from, to int) int {
	isApart := func(at int) bool {
		return at == 0 || at == len(a.letters) || a.offsets[at]-a.offsets[at-1] > 1 || text[a.offsets[at]] >= utf8.RuneSelf
	}
	for at := from; at < to; at++ {
		if bytes.HasPrefix(a.letters[at:], a.key) && isApart(at) && isApart(at+len(a.key)) {
			return at
		}
	}
	return -1
}

// split appends the words of a segment's text to a track, with what their tokens say of them.
func (a *aligner) split(t *track, text string, s *Segment) {
	a.findTokens(text, s.Tokens)
	a.findWords(text)
	first := len(t.words)
	t.words, t.places = lengthen(t.words, len(a.bounds)), lengthen(t.places, len(a.bounds))
	words, places := t.words[first:], t.places[first:]
	for i, bounds := range a.bounds {
		word := &words[i]
		word.Text, word.Start, word.End, word.Confidence = text[bounds[0]:bounds[1]], Unknown, Unknown, Unknown
		if i > 0 && a.bounds[i-1][1] == bounds[0] || i == 0 && first > 0 && bounds[0] == 0 && spoken.RunTogether(t.words[first-1].Text, text) {
			word.Marks = lattice.Joined
		}
		places[i].line, places[i].silent = s.Line, s.Silent
	}
	a.lend(words, places, s.Tokens)
	speaker := s.Speaker
	for i := range places { // WhisperX gives a numeral no times, and so no speaker
		speaker = cmp.Or(places[i].speaker, speaker)
		places[i].speaker = speaker
	}
}

// lengthen adds zero elements. It doubles an array, where append's smaller steps would make thrice the garbage.
func lengthen[T any](s []T, more int) []T {
	if len(s)+more > cap(s) {
		s = append(make([]T, 0, 2*len(s)+more), s...)
	}
	return s[:len(s)+more]
}

// findWords cuts at spaces. A script without them is cut where a token begins, or with no tokens after each clause.
func (a *aligner) findWords(text string) {
	a.bounds = a.bounds[:0]
	start, last, spans := -1, ' ', a.spans
	for i, r := range text {
		isSpace := r == ' ' || (r < ' ' || r >= utf8.RuneSelf) && unicode.IsSpace(r)
		isCut := false
		if r|last >= utf8.RuneSelf && start >= 0 && !isSpace && (spoken.IsUnspaced(r) || spoken.IsUnspaced(last)) && unicode.In(r, unicode.L, unicode.N, unicode.Ps) {
			for len(spans) > 0 && int(spans[0][0]) < i {
				spans = spans[1:]
			}
			isCut = len(spans) > 0 && int(spans[0][0]) == i && !unicode.Is(unicode.Ps, last) || endsPhrase(last, r, len(a.spans) == 0)
		}
		if start >= 0 && (isSpace || isCut) {
			a.bounds, start = append(a.bounds, [2]int32{int32(start), int32(i)}), -1
		}
		if start < 0 && !isSpace {
			start = i
		}
		last = r
	}
	if start >= 0 {
		a.bounds = append(a.bounds, [2]int32{int32(start), int32(len(text))})
	}
}

// endsPhrase is true after a clause, and with no tokens to go by after the kana that end a Japanese phrase.
func endsPhrase(last, next rune, untokenised bool) bool {
	return strings.ContainsRune("。、，！？；：", last) || unicode.Is(unicode.Ps, next) && !unicode.Is(unicode.Ps, last) ||
		untokenised && unicode.Is(unicode.Hiragana, last) && !unicode.Is(unicode.Hiragana, next) && next != 'ー'
}

// lend gives each token's times to the words that it covers. Tokens that were not found, as "twenty five" in a text
// that has "25", go to any words that are left between their neighbours.
func (a *aligner) lend(words []Word, places []place, tokens []Token) {
	covered, missed := 0, 0 // the words before the first, and the tokens from the second, have been dealt with
	lendMissed := func(word, token int) {
		for _, t := range tokens[missed:token] {
			if covered < word && !isClosing(t.Text) {
				lendOne(words[covered:word], places[covered:word], &t)
			}
		}
	}
	first := 0
	for i, span := range a.spans {
		if span[1] == 0 {
			continue
		}
		for a.bounds[first][1] <= span[0] {
			first++
		}
		end := first + 1
		for end < len(words) && a.bounds[end][0] < span[1] {
			end++
		}
		lendMissed(first, i)
		lendOne(words[first:end], places[first:end], &tokens[i])
		for _, other := range tokens[i].Others {
			places[first].addRival(words[first:end], strings.Fields(charset.ComposeString(other.Text)), other.Probability)
		}
		covered, missed = end, i+1
	}
	lendMissed(len(words), len(tokens))
}

// lendOne leaves a word of several tokens with the least of their confidences.
func lendOne(words []Word, places []place, t *Token) {
	if math.IsNaN(words[0].Start) {
		words[0].Start = t.Start
	}
	if !math.IsNaN(t.End) {
		words[len(words)-1].End = t.End
	}
	for i := range words {
		if t.Confidence < words[i].Confidence || math.IsNaN(words[i].Confidence) {
			words[i].Confidence = t.Confidence
		}
		places[i].speaker = cmp.Or(places[i].speaker, t.Speaker)
	}
}
