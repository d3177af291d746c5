package slf

import (
	"bytes"
	"math"
	"slices"

	"github.com/lattent/lattent/internal/fileio/lines"
	"github.com/lattent/lattent/internal/format/htk"
	"github.com/lattent/lattent/lattice"
)

// An alignment is d=:label,duration,score:label,duration,score: where the numbers may be left out.

// parsePhones returns nil for a value of any other shape: some programs have a private d=, and a label that holds a
// colon cannot be told from its neighbours.
func (d *draft) parsePhones(value []byte) []lattice.Phone {
	if len(value) < 2 || value[0] != ':' {
		return nil
	}
	value = bytes.TrimSuffix(value[1:], []byte{':'})
	phones := make([]lattice.Phone, 0, bytes.Count(value, []byte{':'})+1)
	for unit := range bytes.SplitSeq(value, []byte{':'}) {
		label, numbers, _ := bytes.Cut(unit, []byte{','})
		durationText, scoreText, _ := bytes.Cut(numbers, []byte{','})
		duration, durationOK := optionalNumber(durationText)
		score, scoreOK := optionalNumber(scoreText)
		if len(label) == 0 || lines.CheckUTF8(label) != nil || !durationOK || !scoreOK || duration < 0 {
			return nil
		}
		if len(scoreText) > 0 {
			score = d.header.naturalLog(score, d.header.acousticScale)
		}
		phones = append(phones, lattice.Phone{Label: string(label), Duration: float32(duration), Acoustic: float32(score)})
	}
	return phones
}

func optionalNumber(text []byte) (float64, bool) {
	if len(text) == 0 {
		return math.NaN(), true
	}
	return lines.Float(text)
}

// inheritPhones gives links the alignments that SRILM puts on nodes.
func (d *draft) inheritPhones(fromStartNode bool) {
	if len(d.nodePhones) == 0 {
		return
	}
	for i, link := range d.builder.Links() {
		owner := link.To
		if fromStartNode {
			owner = link.From
		}
		d.builder.SetPhones(i, d.nodePhones[owner])
	}
}

func appendPhones(text []byte, phones []lattice.Phone) []byte {
	if len(phones) == 0 {
		return text
	}
	text = append(text, " d=:"...)
	for _, phone := range phones {
		text = htk.AppendText(text, phone.Label)
		numbers := []float32{phone.Duration, phone.Acoustic}
		if missing := slices.IndexFunc(numbers, func(x float32) bool { return math.IsNaN(float64(x)) }); missing >= 0 {
			numbers = numbers[:missing]
		}
		for _, number := range numbers {
			text = lines.AppendScore(append(text, ','), number)
		}
		text = append(text, ':')
	}
	return text
}

// accountsFor reports whether phones sum to a link's time and acoustic score, as far as they state them and HTK's
// two decimals allow. They do not once the link has taken in a silence.
func accountsFor(phones []lattice.Phone, l *lattice.Lattice, link lattice.Link) bool {
	const rounding = 0.005
	time, score := 0.0, 0.0
	for _, phone := range phones {
		time, score = time+float64(phone.Duration), score+float64(phone.Acoustic)
	}
	if l.Times != nil && math.Abs(time-(l.Times[link.To]-l.Times[link.From])) > rounding {
		return false
	}
	isOff := math.Abs(score-float64(link.Acoustic)) > rounding*float64(len(phones)+1) // false of a score that is not stated
	return !isOff
}
