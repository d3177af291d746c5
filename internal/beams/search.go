package beams

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// A beam is the alignments that have spelt the same text, and end on the same token.
type beam struct {
	text            *word
	part            part
	last            int32 // token
	acoustic, total float64
}

// A word is the last of a text. Beams share their texts.
type word struct {
	before     *word
	spelling   *piece
	start, end int32
	// These stand for the word, the whole text, and as much of it as the LM can see.
	hash, textHash, historyHash hash
	state                       uint32
	score                       float64 // of the text, by the LM and the hotwords
}

// A part is the word that a beam is spelling.
type part struct {
	spelling *piece
	added    string // to the spelling, if the beam survives this frame
	hash     hash
	score    float64
	letters  int32
	// start and end are its frames.
	start, end int32
	// known and hot are its nodes among the known words and the hotwords.
	known, hot int32
	closed     bool // the next token begins another word
}

// A piece is the last token of a spelling.
type piece struct {
	before *piece
	text   string
}

func (p *piece) String() string {
	var texts []string
	for ; p != nil; p = p.before {
		texts = append(texts, p.text)
	}
	slices.Reverse(texts)
	return strings.Join(texts, "")
}

type search struct {
	scorer
	tokens            []token
	beams, candidates []beam
	ranks             []rank
	seen              table
}

type rank struct {
	total     float64
	candidate int32
}

func newSearch(alphabet *Alphabet, options Options) *search {
	s := &search{scorer: newScorer(options), tokens: alphabet.tokens}
	s.beams = []beam{{text: &word{state: s.start()}, part: part{start: -1}, last: -1}}
	return s
}

// advance extends the beams by each token of a frame, and keeps the best.
func (s *search) advance(scores []TokenScore) {
	if len(scores) == 1 && s.repeat(scores[0]) {
		return
	}
	s.begin(len(scores) * len(s.beams))
	for _, next := range scores {
		t := &s.tokens[next.Token]
		for i := range s.beams {
			s.candidates = append(s.candidates, s.beams[i])
			b := &s.candidates[len(s.candidates)-1]
			s.extend(b, t, next.Frame)
			b.acoustic += next.Score
			s.merge(b.text.textHash.and(b.part.hash).and(hash(t.id)))
		}
	}
	s.prune()
}

// repeat is the short cut for most frames: their one likely token is that on which every beam already ends, so no
// beam changes its text or its rank.
func (s *search) repeat(next TokenScore) bool {
	t := &s.tokens[next.Token]
	for i := range s.beams {
		if s.beams[i].last != t.id {
			return false
		}
	}
	for i := range s.beams {
		s.extend(&s.beams[i], t, next.Frame)
		s.beams[i].acoustic += next.Score
	}
	return true
}

func (s *search) extend(b *beam, t *token, frame int32) {
	switch {
	case t.blank:
	case t.id == b.last:
		b.part.end = frame + 1
	case t.breaks || b.part.closed:
		if b.part.letters > 0 {
			b.text = s.endWord(b.text, &b.part)
		}
		b.part = part{start: -1, known: root, hot: root, closed: t.closes}
		if t.first != "" {
			s.spell(&b.part, t.first, int32(utf8.RuneCountInString(t.first)))
		}
		if t.text != " " { // a piece's ▁ counts among the frames of its word
			b.part.start, b.part.end = frame, frame+1
		}
	default:
		if b.part.start < 0 {
			b.part.start = frame
		}
		b.part.end = frame + 1
		s.spell(&b.part, t.text, t.letters)
	}
	b.last = t.id
}

func (s *search) begin(most int) {
	s.candidates = s.candidates[:0]
	s.seen.reset(most)
}

// merge joins the newest candidate to an earlier one with the same key. As in pyctcdecode, the newer one's frames stand.
func (s *search) merge(key hash) {
	newest := len(s.candidates) - 1
	earlier, found := s.seen.add(key, int32(newest))
	if !found {
		return
	}
	sum := logAdd(s.candidates[earlier].acoustic, s.candidates[newest].acoustic)
	s.candidates[earlier] = s.candidates[newest]
	s.candidates[earlier].acoustic = sum
	s.candidates = s.candidates[:newest]
}

func logAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	return a + math.Log(1+math.Exp(b-a))
}

// prune makes beams of the best candidates.
func (s *search) prune() {
	s.rank()
	s.beams = s.beams[:0]
	s.seen.reset(len(s.ranks))
	for _, r := range s.ranks {
		b := &s.candidates[r.candidate]
		if s.PruneHistory {
			if _, found := s.seen.add(b.text.historyHash.and(b.part.hash).and(hash(b.last)), 0); found {
				continue
			}
		}
		if b.part.added != "" {
			b.part.spelling, b.part.added = &piece{b.part.spelling, b.part.added}, ""
		}
		s.beams = append(s.beams, *b)
	}
}

// rank lists the candidates that are within both limits, best first, and the earlier of equals.
func (s *search) rank() {
	best := math.Inf(-1)
	for i := range s.candidates {
		b := &s.candidates[i]
		b.total = b.acoustic + (b.text.score + b.part.score)
		if b.total > best {
			best = b.total
		}
	}
	least := best + s.Prune
	s.ranks = s.ranks[:0]
	for i := range s.candidates {
		if total := s.candidates[i].total; total >= least {
			s.ranks = append(s.ranks, rank{total, int32(i)})
		}
		// Where frames are flat, this saves sorting most of the candidates.
		if len(s.ranks)/2 > s.Width {
			s.trim()
			least = math.Nextafter(s.ranks[s.Width-1].total, math.Inf(1))
		}
	}
	s.trim()
}

func (s *search) trim() {
	slices.SortFunc(s.ranks, func(a, b rank) int {
		switch {
		case a.total > b.total:
			return -1
		case a.total < b.total:
			return 1
		}
		return cmp.Compare(a.candidate, b.candidate)
	})
	s.ranks = s.ranks[:min(len(s.ranks), s.Width)]
}

// finish ends each beam's text, and returns the best n.
func (s *search) finish(n int) []Result {
	s.begin(len(s.beams))
	for _, b := range s.beams {
		b.text = s.endText(b.text, &b.part)
		b.part.score = 0
		s.candidates = append(s.candidates, b)
		s.merge(b.text.textHash)
	}
	s.rank()
	results := make([]Result, min(n, len(s.ranks)))
	spellings := map[*piece]string{}
	for i := range results {
		b := &s.candidates[s.ranks[i].candidate]
		var words []string
		frames := []int32{}
		for w := b.text; w.before != nil; w = w.before {
			if spellings[w.spelling] == "" {
				spellings[w.spelling] = w.spelling.String()
			}
			words, frames = append(words, spellings[w.spelling]), append(frames, w.end, w.start)
		}
		slices.Reverse(words)
		slices.Reverse(frames)
		results[i] = Result{Text: strings.Join(words, " "), Frames: frames, Open: b.part.letters > 0, Acoustic: b.acoustic, Total: b.total}
	}
	return results
}
