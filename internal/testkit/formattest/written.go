package formattest

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/lattent/lattent/lattice"
)

// Text returns the producer's text of a written transcript.
func Text(l *lattice.Lattice) string {
	var text strings.Builder
	for _, link := range l.FirstChoice() {
		if word := l.Links[link].Word; l.Kinds[word] == lattice.Word {
			if text.Len() > 0 && l.DetailOf(link).Marks&lattice.Joined == 0 {
				text.WriteByte(' ')
			}
			text.WriteString(l.Words[word])
		}
	}
	return text.String()
}

// Written shows all that a reader gives, an utterance or a fault to a line. An utterance is its language, channel and
// speaker, and its words as in Oslo@1-1.5/0.9. A time or confidence that is estimated follows a ~, and a sound a !.
// The words of other paths come last.
func Written(r Reader) string {
	var shown []string
	for {
		l, err := r.Read()
		if errors.Is(err, io.EOF) {
			return strings.Join(shown, "\n")
		} else if err != nil {
			shown = append(shown, err.Error())
			continue
		}
		line, chosen := fmt.Sprintf("[%s|%s|%s]", l.Language, l.Channel, l.Speaker), map[int32]bool{}
		for _, link := range l.FirstChoice() {
			line, chosen[link] = line+showWord(l, link), true
		}
		for link := range int32(len(l.Links)) {
			if !chosen[link] {
				line += " or" + showWord(l, link)
			}
		}
		shown = append(shown, line)
	}
}

func showWord(l *lattice.Lattice, index int32) string {
	link := l.Links[index]
	if l.Kinds[link.Word] != lattice.Word {
		return ""
	}
	sign := func(mark lattice.Marks, with, without string) string {
		if l.DetailOf(index).Marks&mark != 0 {
			return with
		}
		return without
	}
	text := sign(lattice.Joined, "+", " ") + sign(lattice.NonSpeech, "!", "") + l.Words[link.Word]
	if l.Times != nil {
		text += fmt.Sprintf("%s%.4g-%.4g", sign(lattice.TimeEstimated, "~", "@"), l.Times[link.From], l.Times[link.To])
	}
	if link.Posterior < 1 {
		text += fmt.Sprintf("%s%.2g", sign(lattice.ConfidenceEstimated, "~", "/"), link.Posterior)
	}
	return text
}
