package slf

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/lattice"
)

const silence = "<sil>"

// Write writes a lattice with its words on links and natural-log scores. So that HTK and SRILM decode it alike,
// lmscale= is always there, l= holds an estimate if the lattice has only posteriors, the sentence markers are
// <s> and </s>, and <sil> is !NULL unless it bears a penalty. A comment lets Reader undo all but the markers.
func Write(w io.Writer, l *lattice.Lattice) error { return write(w, l, false) }

func write(w io.Writer, l *lattice.Lattice, forHTK bool) error {
	scales := l.Scales(lattice.Settings{}, lattice.Settings{})
	words, hidden := spell(l, scales, forHTK)
	moreHeader := ""
	if forHTK {
		moreHeader = "lmname=unknown\n" // without a name, HTK would write l= back scaled
	}
	var silences []int32
	for i, link := range l.Links {
		if link.Word == hidden {
			silences = append(silences, int32(i))
		}
	}
	text := append(make([]byte, 0, 256+20*l.NumNodes()+64*len(l.Links)), "VERSION=1.0\n"...)
	if l.ID != "" {
		text = append(htk.AppendText(append(text, "UTTERANCE="...), l.ID), '\n')
	}
	text = fmt.Appendf(appendNotes(text, l, scales, silences), "%slmscale=%g", moreHeader, scales.LMScale*scales.OwnLM)
	if l.Stated.WordPenalty != nil {
		text = fmt.Appendf(text, " wdpenalty=%g", scales.WordPenalty)
	}
	if len(l.Links) == 0 { // HTK reads the header until both counts are above zero
		l = withNullLink(l)
	}
	text = fmt.Appendf(text, "\nN=%d L=%d\n", l.NumNodes(), len(l.Links))
	_, err := w.Write(appendLinks(appendNodes(text, l), l, words, forHTK))
	return err
}

// spell returns each word as it is written, and the number of the silence that is written as !NULL, or -1.
func spell(l *lattice.Lattice, scales lattice.Scales, ownMarkers bool) (words [][]byte, hidden int32) {
	words, hidden = make([][]byte, len(l.Words)), -1
	for i, word := range l.Words {
		switch kind := l.Kinds[i]; {
		case kind == lattice.Null:
			word = "!NULL"
		case kind == lattice.SentenceStart && !ownMarkers:
			word = "<s>"
		case kind == lattice.SentenceEnd && !ownMarkers:
			word = "</s>"
		case word == silence && scales.SilencePenalty == 0:
			word, hidden = "!NULL", int32(i)
		}
		words[i] = htk.AppendText(nil, word)
	}
	return words, hidden
}

func withNullLink(l *lattice.Lattice) *lattice.Lattice {
	longer := *l
	longer.First, longer.Links = []int32{0, 1, 1}, []lattice.Link{{To: 1, Posterior: 1}}
	longer.Phones, longer.Details = nil, nil
	if l.Times != nil {
		longer.Times = []float64{l.Times[0], l.Times[0]}
	}
	return &longer
}

func appendNodes(text []byte, l *lattice.Lattice) []byte {
	for node := range int32(l.NumNodes()) {
		text = lines.AppendIndex(append(text, "I="...), node)
		if l.Times != nil && !math.IsNaN(l.Times[node]) {
			text = strconv.AppendFloat(append(text, " t="...), l.Times[node], 'f', -1, 64)
		}
		text = append(text, '\n')
	}
	return text
}

func appendLinks(text []byte, l *lattice.Lattice, words [][]byte, forHTK bool) []byte {
	lm, hasLM := make([]float64, len(l.Links)), l.OwnLM() != lattice.NoLM
	l.AddOwnLM(lm, 1)
	for i, link := range l.Links {
		text = lines.AppendIndex(append(text, "J="...), int32(i))
		text = lines.AppendIndex(append(text, " S="...), link.From)
		text = lines.AppendIndex(append(text, " E="...), link.To)
		text = append(append(text, " W="...), words[link.Word]...)
		detail, phones := l.DetailOf(int32(i)), l.PhonesOf(int32(i))
		link.Acoustic -= detail.Pronunciation
		// Without a variant, HTK cannot find the word's output symbol in the dictionary.
		if detail.Variant > 0 || forHTK && l.Kinds[link.Word] != lattice.Null {
			text = lines.AppendIndex(append(text, " v="...), max(detail.Variant, 1))
		}
		text = lines.AppendScore(append(text, " a="...), link.Acoustic)
		if detail.Pronunciation != 0 {
			text = lines.AppendScore(append(text, " r="...), detail.Pronunciation)
		}
		if forHTK && !accountsFor(phones, l, link) {
			phones = nil
		}
		if hasLM {
			text = lines.AppendScore(append(text, " l="...), float32(lm[i]))
		}
		if l.HasPosteriors {
			text = lines.AppendScore(append(text, " p="...), link.Posterior)
		}
		text = append(appendPhones(text, phones), '\n')
	}
	return text
}
