package ctc

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/internal/text/lettercase"
	"github.com/lattent/lattent/internal/text/spoken"
	"github.com/lattent/lattent/lattice"
	"github.com/lattent/lattent/lm"
)

// A latticeBuilder makes a lattice of the likely word ends of a search.
//
// A word lasts from its first token to its last. Null links bridge the gaps between that and its boundaries.
type latticeBuilder struct {
	lattice.Builder
	*search
	rate       float64   // to divide by it gives 0.82, where to multiply by the shift gives 0.8200000000000001
	posteriors []float32 // of each boundary, as a log
	nodeOf     []int32   // of each boundary
	kept       []int32   // of the ends at one boundary
	beside     map[gap]int32
	columns    []int32 // of a word, backwards
	text       []byte
}

// A gap leads from a boundary to a later frame, or to it from an earlier one.
type gap struct{ boundary, frame int32 }

func (b *latticeBuilder) build(s *search, beam float32, shift float64) (*lattice.Lattice, error) {
	b.search, b.rate = s, 1/shift
	// Speech gives under one link a frame. Flat frames would give hundreds, which tell nothing.
	mostLinks := (len(s.frames.rows) + 100) * s.open.most / 16
	for !b.collect(beam, mostLinks) {
		beam = float32(int(beam / 2))
	}
	b.HasLM, b.FromFrames = true, true
	b.Stated = lattice.Settings{LMScale: new(decimal(s.scale)), WordPenalty: new(decimal(s.penalty)), SilencePenalty: new(0.0)}
	last := int32(len(s.boundaries) - 1)
	l, err := b.Build(b.node(0), b.node(last))
	if err != nil {
		return nil, err
	}
	for word := 1; word < len(l.Kinds); word++ {
		l.Kinds[word] = lattice.Word // even "SIL"
	}
	return l, nil
}

// collect adds links from the end back, and reports false if they are too many. A beam of zero leaves one path.
func (b *latticeBuilder) collect(beam float32, mostLinks int) bool {
	b.Reset()
	b.beside = map[gap]int32{}
	b.posteriors, b.nodeOf = filled(b.posteriors, len(b.boundaries), impossible), filled(b.nodeOf, len(b.boundaries), none)
	b.posteriors[len(b.boundaries)-1] = 0
	for to := int32(len(b.boundaries) - 1); to > 0; to-- {
		if b.posteriors[to] > impossible {
			b.addEnds(to, beam)
		}
		if len(b.Links()) > mostLinks && beam > 0 {
			return false
		}
	}
	return true
}

// decimal undoes the rounding of a weight to 32 bits, so that it is printed as it was given.
func decimal(x float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64) // it is a number
	return wide
}

func filled[T any](s []T, size int, value T) []T {
	s = slices.Grow(s[:0], size)[:size]
	for i := range s {
		s[i] = value
	}
	return s
}

// addEnds adds the best word that ends at a boundary, and the others whose posteriors are within the beam. It shares
// the boundary's posterior among those, so none is lost however long the utterance is.
func (b *latticeBuilder) addEnds(to int32, beam float32) {
	at := b.boundaries[to]
	best, floor := at.lastEnd, at.score-b.posteriors[to]-beam
	for i := at.lastEnd; i != none; i = b.ends[i].previous {
		if b.ends[i].score > b.ends[best].score {
			best = i
		}
	}
	total := float32(impossible)
	b.kept = b.kept[:0]
	for i := at.lastEnd; i != none; i = b.ends[i].previous {
		if i == best || b.ends[i].score > floor && beam > 0 {
			total, b.kept = logAdd(total, b.ends[i].score), append(b.kept, i)
		}
	}
	for _, i := range b.kept {
		end := &b.ends[i]
		b.posteriors[end.from] = logAdd(b.posteriors[end.from], b.posteriors[to]+end.score-total)
		b.addEnd(end, to)
	}
}

func (b *latticeBuilder) addEnd(end *wordEnd, to int32) {
	from := b.boundaries[end.from]
	acoustic := float64(end.score) - float64(from.score) - float64(b.scale*end.lm) + b.frames.greedy[b.boundaries[to].frame] - b.frames.greedy[from.frame]
	if end.kind == silence {
		b.AddLink(lattice.Link{From: b.node(end.from), To: b.node(to), Acoustic: float32(acoustic), LM: end.lm})
		return
	}
	if end.kind == listedName || end.kind == possessiveName {
		b.addName(end, to, acoustic)
		return
	}
	b.columns = b.columns[:0]
	var start int32
	for at := end.step; at != none; at = b.steps[at].previous {
		b.columns, start = append(b.columns, b.steps[at].column), b.steps[at].frame
	}
	link := lattice.Link{From: b.bridge(end.from, start), To: b.bridge(to, end.end), Acoustic: float32(acoustic) - b.penalty, LM: end.lm}
	b.addWord(link, b.written(end), lattice.Detail{Pronunciation: b.scale * end.spelt})
}

func (b *latticeBuilder) addWord(link lattice.Link, text string, detail lattice.Detail) {
	if first, _ := utf8.DecodeRuneInString(text); b.joined && (!b.spaced || spoken.IsUnspaced(first)) {
		detail.Marks = lattice.Joined
	}
	link.Word = b.Word(text)
	b.SetDetail(len(b.Links()), detail)
	b.AddLink(link)
}

// written returns a word as the LM spells it, unless the recogniser has capitals and punctuation of its own.
func (b *latticeBuilder) written(end *wordEnd) string {
	if end.kind == knownWord && !b.alphabet.written {
		return b.lm.words[end.id]
	}
	b.text = b.text[:0]
	for _, column := range slices.Backward(b.columns) {
		b.text = append(b.text, b.tokens[column].text...)
	}
	text := norm.NFC.String(strings.ToValidUTF8(string(b.text), "\ufffd"))
	if b.alphabet.written {
		return text
	}
	return lettercase.To(b.inCase, text)
}

// addName adds a link for each word of a name. They share its acoustic score by their lengths.
func (b *latticeBuilder) addName(end *wordEnd, to int32, acoustic float64) {
	var steps []nameStep
	for at := end.step; at != none; at = b.nameSteps[at].previous {
		steps = append(steps, b.nameSteps[at])
	}
	slices.Reverse(steps)
	words := b.wordsOf(end)
	acoustic = (acoustic - float64(b.penalty)*float64(len(words))) / float64(len(strings.Join(words, "")))
	link := lattice.Link{From: b.bridge(end.from, steps[0].frame), LM: end.lm}
	b.text = b.text[:0]
	for i, word := range words {
		b.text, _ = b.appendLetters(b.text, word)
		heard := steps[0].frame
		for ; len(steps) > 1 && int(steps[0].depth) <= len(b.text); steps = steps[1:] {
			if b.tokens[steps[0].column].text != "" {
				heard = steps[0].frame + 1
			}
		}
		link.Acoustic = float32(acoustic * float64(len(word)))
		if i == len(words)-1 {
			link.To = b.bridge(to, end.end)
			b.addWord(link, b.nameWord(word), lattice.Detail{Listed: true})
			break
		}
		link.To = b.AddNode(b.time(heard))
		b.addWord(link, b.nameWord(word), lattice.Detail{Listed: true})
		link.From, link.LM = b.AddNode(b.time(steps[0].frame)), 0
		b.AddLink(lattice.Link{From: link.To, To: link.From})
	}
}

// nameWord writes a word of a name as the other paths do, so that their posteriors add up.
func (b *latticeBuilder) nameWord(word string) string {
	if b.letters != nil {
		if reading, match := b.lm.model.Lookup(word); match != lm.Unknown {
			return b.lm.words[reading.Label]
		}
	}
	return lettercase.To(b.inCase, word)
}

func (b *latticeBuilder) time(frame int32) float64 {
	return float64(b.frames.first+int(frame)) / b.rate
}

func (b *latticeBuilder) node(boundary int32) int32 {
	if b.nodeOf[boundary] == none {
		b.nodeOf[boundary] = b.AddNode(b.time(b.boundaries[boundary].frame))
	}
	return b.nodeOf[boundary]
}

// bridge returns a node at a frame, which a null link joins to a boundary.
func (b *latticeBuilder) bridge(boundary, frame int32) int32 {
	at := b.node(boundary)
	if frame == b.boundaries[boundary].frame {
		return at
	}
	node, known := b.beside[gap{boundary, frame}]
	if known {
		return node
	}
	node = b.AddNode(b.time(frame))
	b.beside[gap{boundary, frame}] = node
	if frame > b.boundaries[boundary].frame {
		b.AddLink(lattice.Link{From: at, To: node})
	} else {
		b.AddLink(lattice.Link{From: node, To: at})
	}
	return node
}
