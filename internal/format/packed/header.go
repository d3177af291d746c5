package packed

import (
	"encoding/binary"
	"math"

	"github.com/lattent/lattent/lattice"
)

// headerFields lists a header's fields in the order in which they are stored. The id and the recording are in the
// directory, and the source is the packed file itself.
func headerFields(h *lattice.Header) (texts []*string, flags []*bool, numbers []*float64, settings []**float64) {
	return []*string{&h.Channel, &h.Speaker, &h.Language},
		[]*bool{&h.Transcript, &h.Written, &h.FromFrames, &h.HasLM, &h.LMIsEstimate, &h.HasPosteriors, &h.LMIsScaled, &h.SilenceIsWord},
		[]*float64{&h.ProducerLMScale, &h.PosteriorScale},
		[]**float64{&h.Stated.LMScale, &h.Stated.WordPenalty, &h.Stated.SilencePenalty}
}

func appendHeader(data []byte, h *lattice.Header) []byte {
	texts, flags, numbers, settings := headerFields(h)
	for _, text := range texts {
		data = appendText(data, *text)
	}
	var bits uint64
	for i, flag := range flags {
		if *flag {
			bits |= 1 << i
		}
	}
	data = binary.AppendUvarint(data, bits)
	for _, number := range numbers {
		data = binary.AppendUvarint(data, math.Float64bits(*number))
	}
	for _, setting := range settings {
		if *setting == nil {
			data = append(data, 0)
		} else {
			data = binary.AppendUvarint(append(data, 1), math.Float64bits(**setting))
		}
	}
	return data
}

func (c *cursor) header(h *lattice.Header) {
	texts, flags, numbers, settings := headerFields(h)
	for _, text := range texts {
		*text = string(c.bytes())
	}
	bits := c.number()
	for i, flag := range flags {
		*flag = bits&(1<<i) != 0
	}
	for _, number := range numbers {
		*number = math.Float64frombits(c.number())
	}
	for _, setting := range settings {
		if c.number() != 0 {
			*setting = new(math.Float64frombits(c.number()))
		}
	}
}
