package wordalign

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lattent/lattent/internal/testkit/lattest"
	"github.com/lattent/lattent/lattice"
)

// Each of five phones has one state, as in a chain model. Phone p loops by the id 2p-1 and is left by the id 2p.
const textModel = `<TransitionModel> <Topology> <TopologyEntry> <ForPhones> 1 2 3 4 5 </ForPhones>
<State> 0 <ForwardPdfClass> 0 <SelfLoopPdfClass> 1 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
</TopologyEntry> </Topology> <Tuples> 5 1 0 0 1 2 0 2 3 3 0 4 5 4 0 6 7 5 0 8 9 </Tuples> `

const boundaries = "1 nonword\n2 begin\n3 internal\n4 end\n5 singleton\n"

func binaryModel() string {
	raw := func(values ...int32) string {
		data, _ := binary.Append(nil, binary.LittleEndian, values)
		return string(data)
	}
	sized := func(values ...int32) (text string) {
		for _, value := range values {
			text += "\x04" + raw(value)
		}
		return text
	}
	const half = 0x3f000000
	return "\x00B<TransitionModel> <Topology> " + sized(5) + raw(1, 2, 3, 4, 5) + sized(6) + raw(-1, 0, 0, 0, 0, 0) +
		sized(-1, 1, 2, 0, 1, 2, 0, half, 1, half, -1, -1, 0) + "</Topology> <Tuples> " +
		sized(5, 1, 0, 0, 1, 2, 0, 2, 3, 3, 0, 4, 5, 4, 0, 6, 7, 5, 0, 8, 9) + "</Tuples> "
}

func newAligner(model, places string) (*Aligner, error) {
	m, err := ReadModel(strings.NewReader(model), "final.mdl")
	if err != nil {
		return nil, err
	}
	b, err := ReadBoundaries(strings.NewReader(places), "boundaries")
	if err != nil {
		return nil, err
	}
	return New(m, b)
}

// spans lists each path's score, and its words with their ids.
func spans(l *lattice.Lattice) (paths []string) {
	scores := l.Scores(lattice.Scales{LMScale: 1, OwnLM: 1}, nil)
	for _, path := range lattest.Paths(l) {
		text := fmt.Sprint(lattest.Sum(scores, path) + 0)
		for _, link := range path {
			if ids := l.TransitionsOf(link); len(ids) > 0 {
				text += fmt.Sprint(" ", l.Words[l.Links[link].Word], ids)
			}
		}
		paths = append(paths, text)
	}
	slices.Sort(paths)
	return paths
}

func TestAlignUndoesTheShiftOfLabels(t *testing.T) {
	for _, model := range []string{textModel, binaryModel()} {
		aligner, err := newAligner(model, boundaries)
		if err != nil {
			t.Fatal(err)
		}
		rapid.Check(t, func(t *rapid.T) {
			l := lattest.Lattices().Draw(t, "lattice")
			for _, link := range l.Links {
				phones, ids := []int32{1}, []int32(nil)
				if link.Word != 0 {
					phones = rapid.SampledFrom([][]int32{{5}, {2, 4}, {2, 3, 3, 4}}).Draw(t, "phones")
				}
				for _, phone := range phones {
					ids = append(append(ids, 2*phone), slices.Repeat([]int32{2*phone - 1}, rapid.IntRange(0, 2).Draw(t, "loops"))...)
				}
				l.Transitions = append(l.Transitions, ids)
			}
			// Each link is cut in two at any frame, and its word goes on either half.
			b := lattice.Builder{Header: l.Header}
			for range l.NumNodes() {
				b.AddNode(0)
			}
			for i, link := range l.Links {
				cut, middle := rapid.IntRange(0, len(l.Transitions[i])).Draw(t, "cut"), b.AddNode(0)
				halves := []lattice.Link{{From: link.From, To: middle, Acoustic: link.Acoustic}, {From: middle, To: link.To, LM: link.LM}}
				halves[rapid.IntRange(0, 1).Draw(t, "half")].Word = b.Word(l.Words[link.Word])
				b.AddLink(halves[0])
				b.AddLink(halves[1])
				b.SetTransitions(2*i, l.Transitions[i][:cut])
				b.SetTransitions(2*i+1, l.Transitions[i][cut:])
			}
			shifted, err := b.Build(0, l.End())
			if err == nil {
				shifted, err = aligner.Align(shifted)
			}
			if err != nil {
				t.Fatal(err)
			}
			if got, want := spans(shifted), spans(l); !slices.Equal(got, want) {
				t.Fatalf("got %q\nwant %q", got, want)
			}
		})
	}
}

func TestBadFiles(t *testing.T) {
	for want, files := range map[string][2]string{
		"final.mdl: this is not a Kaldi acoustic model":       {"\x00B<Nnet3> ", boundaries},
		"final.mdl: the transition model is cut short":        {binaryModel()[:120], boundaries},
		"damaged: phone 9 has no state 0":                     {strings.Replace(textModel, "5 0 8 9", "9 0 8 9", 1), boundaries},
		"damaged: it claims a count of -5":                    {strings.Replace(textModel, "<Tuples> 5", "<Tuples> -5", 1), boundaries},
		`boundaries:1: "SIL nonword" is not a phone's number`: {textModel, "SIL nonword\n"},
		"boundaries does not fit final.mdl: it lacks phone 2": {textModel, "1 nonword\n"},
	} {
		if _, err := newAligner(files[0], files[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzAlign reads any model, and aligns any ids with it. What succeeds must keep every frame.
func FuzzAlign(f *testing.F) {
	f.Add(textModel, boundaries, []byte{2, 1, 4, 3, 8, 10})
	f.Add(binaryModel(), boundaries, []byte{4, 6, 5})
	f.Fuzz(func(t *testing.T, model, places string, frames []byte) {
		aligner, err := newAligner(model, places)
		if err != nil {
			return
		}
		var b lattice.Builder
		var ids []int32
		for _, id := range frames {
			ids = append(ids, int32(id))
		}
		b.AddLink(lattice.Link{From: b.AddNode(0), To: b.AddNode(1), Word: b.Word("word")})
		b.SetTransitions(0, ids)
		l, _ := b.Build(0, 1)
		if l, err = aligner.Align(l); err == nil && !slices.Equal(slices.Concat(l.Transitions...), ids) {
			t.Errorf("%v became %v", ids, l.Transitions)
		}
	})
}
