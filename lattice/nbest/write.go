package nbest

import (
	"cmp"
	"fmt"
	"io"
	"math"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/lattice"
)

// Write writes paths of a lattice in SRILM's three columns, after a comment with the id, LM scale and word penalty.
// Fillers and markers are left out, and any silence penalty is part of the acoustic score.
func Write(w io.Writer, l *lattice.Lattice, paths []lattice.Path, scales lattice.Scales) error {
	text := fmt.Appendf(opening(l, scales), " wdpenalty=%g\n", scales.WordPenalty)
	lm := ownLM(l, scales)
	for _, path := range paths {
		var acousticSum, lmSum float64
		for _, index := range path {
			link := l.Links[index]
			acousticSum, lmSum = acousticSum+float64(link.Acoustic), lmSum+lm[index]
			if l.Kinds[link.Word] == lattice.Filler {
				acousticSum += scales.SilencePenalty
			}
		}
		words := l.Spoken(path)
		text = fmt.Appendf(text, "%.6f %.6f %d", acousticSum/math.Ln10, lmSum/math.Ln10, len(words))
		for _, word := range words {
			text = append(append(text, ' '), lines.OneField(word)...)
		}
		text = append(text, '\n')
	}
	_, err := w.Write(text)
	return err
}

// WriteTimed writes paths as SRILM's NBestList2.0, which keeps each word's times, to 10 ms, and scores.
// As in Decipher, g: is the weighted LM score plus the penalty. A lattice without times is written as Write does.
func WriteTimed(w io.Writer, l *lattice.Lattice, paths []lattice.Path, scales lattice.Scales) error {
	if l.Times == nil {
		return Write(w, l, paths, scales)
	}
	text, lm := append(opening(l, scales), "\nNBestList2.0\n"...), ownLM(l, scales)
	for _, path := range paths {
		tokens, total := tokensOf(l, path, lm, scales)
		text = fmt.Appendf(text, "(%.4f)", total/bytelog)
		for _, t := range tokens {
			text = fmt.Appendf(text, " %s ( st: %.2f et: %.2f g: %.4f a: %.4f )",
				t.word, t.start, t.end-decipherFrame, t.lm/bytelog, t.acoustic/bytelog)
		}
		text = append(text, '\n')
	}
	_, err := w.Write(text)
	return err
}

func opening(l *lattice.Lattice, scales lattice.Scales) []byte {
	return fmt.Appendf(nil, "## id=%s lmscale=%g", cmp.Or(lines.OneField(l.ID), "_"), scales.LMScale)
}

func ownLM(l *lattice.Lattice, scales lattice.Scales) []float64 {
	lm := make([]float64, len(l.Links))
	l.AddOwnLM(lm, scales.OwnLM)
	return lm
}

type token struct {
	step
	start float64
}

// tokensOf returns the words of a path. The scores of other links go to the next word, or else to the last.
// Words never overlap, because SRILM takes a token that starts within another for one of its phones.
func tokensOf(l *lattice.Lattice, path lattice.Path, lm []float64, scales lattice.Scales) (tokens []token, total float64) {
	var next token
	now := 0.0
	advance := func(node int32) float64 {
		if time := math.Round(l.Times[node]/decipherFrame) * decipherFrame; time > now {
			now = time
		}
		return now
	}
	for _, index := range path {
		link, kind := l.Links[index], l.Kinds[l.Links[index].Word]
		weighted := scales.LMScale * lm[index]
		switch kind {
		case lattice.Word:
			weighted += scales.WordPenalty
		case lattice.Filler:
			weighted += scales.SilencePenalty
		}
		next.acoustic, next.lm, total = next.acoustic+float64(link.Acoustic), next.lm+weighted, total+float64(link.Acoustic)+weighted
		if kind == lattice.Word {
			next.word, next.start, next.end = lines.OneField(l.Words[link.Word]), advance(link.From), advance(link.To)
			tokens, next = append(tokens, next), token{}
		}
	}
	if last := len(tokens) - 1; last >= 0 {
		tokens[last].acoustic += next.acoustic
		tokens[last].lm += next.lm
	}
	return tokens, total
}
