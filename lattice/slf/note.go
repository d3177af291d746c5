package slf

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/lattice"
)

// notePrefix opens a comment in the header whose name=value fields hold what SLF has no field for.
const notePrefix = "# lattent "

type note struct {
	line   int
	fields []byte
}

// applyNotes changes the draft as its notes say, and returns the words that they call fillers.
func (d *draft) applyNotes() (fillers []string, err error) {
	var notes htk.Parser
	for _, n := range d.header.notes {
		for name, rest, _ := nextName(n.fields); name != nil; name, rest, _ = nextName(rest) {
			var value []byte
			value, rest = notes.Text(rest)
			if err = lines.CheckUTF8(value); err == nil && string(name) == "filler" {
				fillers = append(fillers, string(value))
			} else if err == nil {
				err = d.applyNote(string(name), value)
			}
			if err != nil {
				return nil, d.scanner.ErrorAt(n.line, "%w", err)
			}
		}
	}
	return fillers, nil
}

func (d *draft) applyNote(name string, value []byte) error {
	b := &d.builder
	switch name {
	case "id":
		b.ID = string(value)
	case "recording":
		b.Recording = string(value)
	case "channel":
		b.Channel = string(value)
	case "speaker":
		b.Speaker = string(value)
	case "transcript":
		b.Transcript = true
	case "scaled-lm":
		b.LMIsScaled = true
	case "lm":
		b.HasLM, b.LMIsEstimate = string(value) != "posteriors", string(value) == "estimated"
		if !b.HasLM { // l= holds an estimate only for other programs
			for i := range b.Links() {
				b.Links()[i].LM = 0
			}
		}
	case "silences":
		for field := range bytes.SplitSeq(value, []byte{','}) {
			if link, ok := lines.Index(field); ok && int(link) < len(b.Links()) && b.Links()[link].Word == 0 {
				b.Links()[link].Word = b.Word(silence)
			}
		}
	case "silpenalty", "recogniser-lmscale", "posterior-scale", "default-lmscale":
		return d.applyNumber(name, value)
	}
	return nil
}

func (d *draft) applyNumber(name string, value []byte) error {
	h := &d.builder.Header
	if name == "silpenalty" && string(value) == "none" {
		h.Stated.SilencePenalty, h.SilenceIsWord = nil, false
		return nil
	}
	number, ok := lines.Float(value)
	if !ok || math.IsInf(number, 0) || name != "silpenalty" && number <= 0 {
		return fmt.Errorf("%s= is %s, which is out of range or not a number", name, lines.Quote(value))
	}
	switch name {
	case "silpenalty":
		h.Stated.SilencePenalty, h.SilenceIsWord = &number, false
	case "recogniser-lmscale":
		h.ProducerLMScale = number
	case "posterior-scale":
		h.PosteriorScale = number
	case "default-lmscale": // lmscale= was written only for other programs, unless it has been edited since
		if h.Stated.LMScale != nil && *h.Stated.LMScale == number {
			h.Stated.LMScale = nil
		}
	}
	return nil
}

// appendNotes appends the comment that applyNotes reads, if the lattice needs one.
func appendNotes(text []byte, l *lattice.Lattice, scales lattice.Scales, silences []int32) []byte {
	var fields []byte
	add := func(needed bool, name string, value any) {
		if needed {
			fields = append(htk.AppendText(append(fields, name+"="...), fmt.Sprint(value)), ' ')
		}
	}
	add((&header{utterance: l.ID}).id() != l.ID, "id", l.ID)
	add(l.Recording != "", "recording", l.Recording)
	add(l.Channel != "", "channel", l.Channel)
	add(l.Speaker != "", "speaker", l.Speaker)
	add(l.Transcript, "transcript", "yes")
	add(l.OwnLM() == lattice.EstimatedLM && l.HasLM, "lm", "estimated")
	add(l.OwnLM() == lattice.EstimatedLM && !l.HasLM, "lm", "posteriors")
	add(l.OwnLM() == lattice.StatedLM && !slices.ContainsFunc(l.Links, func(link lattice.Link) bool { return link.LM != 0 }), "lm", "stated")
	add(l.LMIsScaled, "scaled-lm", "yes")
	add(l.Stated.LMScale == nil, "default-lmscale", scales.LMScale)
	add(l.ProducerLMScale != 0, "recogniser-lmscale", l.ProducerLMScale)
	add(l.PosteriorScale != 0, "posterior-scale", l.PosteriorScale)
	word, pause := l.Stated.WordPenalty, l.Stated.SilencePenalty
	add(word != nil && pause == nil, "silpenalty", "none")
	add(pause != nil && (word == nil || *word != *pause), "silpenalty", scales.SilencePenalty)
	for i, text := range l.Words {
		add(l.Kinds[i] == lattice.Filler && lattice.KindOf(text) != lattice.Filler, "filler", text)
	}
	var list []byte
	for _, link := range silences {
		list = append(lines.AppendIndex(list, link), ',')
	}
	add(len(list) > 0, "silences", string(bytes.TrimSuffix(list, []byte{','})))
	if len(fields) == 0 {
		return text
	}
	return append(append(append(text, notePrefix...), fields[:len(fields)-1]...), '\n')
}
