package tagger

import (
	"bufio"
	"errors"
	"io"
	"strconv"

	"github.com/lattent/lattent/internal/ml/crf"
)

// WriteCRFFeatures writes, in CRFsuite's format, the features that TrainCRF with OneForm learns from, and those that its
// tagger would then see in some other sentences. A label is O, or B-, I-, E- or S- and a type. It returns the
// penalties that TrainCRF uses.
func WriteCRFFeatures(learnt, others io.Writer, sentences, otherSentences []Sentence) (l1, l2 float64, err error) {
	c, err := newTrainingSet(sentences, CRFOptions{})
	if err != nil {
		return 0, 0, err
	}
	types, out := c.facts.Types, bufio.NewWriter(learnt)
	write := func(s *crf.Sequence, labels []int) {
		for i, label := range labels {
			line := append(out.AvailableBuffer(), 'O')
			if label != other {
				line = append(append(line[:0], "BIES"[positionOf(label)], '-'), types[typeOf(label)]...)
			}
			for _, feature := range s.Token(i) {
				line = strconv.AppendUint(append(line, '\t'), feature>>16, 36) // 48 bits tell them apart
			}
			out.Write(append(line, '\n'))
		}
		out.WriteByte('\n')
	}
	k, err := c.describe(write)
	if err = errors.Join(err, out.Flush()); err != nil {
		return 0, 0, err
	}
	out.Reset(others)
	var d featuriser
	for _, s := range otherSentences {
		write(d.describe(k, s.Text, c.view), types.labels(len(s.Words), s.Entities))
	}
	return crfL1, crfL2, out.Flush()
}
