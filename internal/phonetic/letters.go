package phonetic

import (
	"cmp"
	"encoding/binary"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/lattent/lattent/fst"
	"github.com/lattent/lattent/internal/text/spoken"
)

// A letterModel turns spellings into phones. It is an n-gram over graphones, read from the end of the word.
type letterModel struct {
	ngram     *fst.Automaton
	graphones []labelledGraphone
	byLetter  map[rune][]labelledGraphone
}

type labelledGraphone struct {
	graphone
	label fst.Label
}

func newLetterModel(ngram *fst.Automaton, graphones []labelledGraphone) *letterModel {
	m := &letterModel{ngram: ngram, graphones: graphones, byLetter: map[rune][]labelledGraphone{}}
	for _, g := range graphones {
		m.byLetter[g.letter] = append(m.byLetter[g.letter], g)
	}
	return m
}

// Settings of the search. Scores are natural logs.
const (
	letterBeam    = 7
	letterTokens  = 12
	variantMargin = 2.5 // how far behind the best another pronunciation may be
)

type letterToken struct {
	score    float32
	state    fst.State
	previous int32
	graphone *labelledGraphone
}

func (m *letterModel) pronounce(word string, most int) []Phones {
	spelling := m.knownLetters(word)
	if len(spelling) == 0 || len(spelling) > longestSpelling {
		return nil
	}
	tokens := append(make([]letterToken, 0, 128), letterToken{state: m.ngram.Start()})
	first := 0
	for _, letter := range slices.Backward(spelling) {
		end := len(tokens)
		tokens, first = m.advance(tokens, first, m.byLetter[letter]), end
	}
	ends := tokens[first:]
	for i := range ends {
		final, _ := m.ngram.Step(ends[i].state, fst.Final)
		ends[i].score += final
	}
	slices.SortStableFunc(ends, byScore)
	var found []Phones
	for _, token := range ends {
		if len(found) == most || len(found) > 0 && token.score < ends[0].score-variantMargin {
			break
		}
		var phones []byte
		for ; token.graphone != nil; token = tokens[token.previous] {
			phones = append(phones, token.graphone.phones...)
		}
		if len(phones) > 0 && !slices.Contains(found, Phones(phones)) {
			found = append(found, Phones(phones))
		}
	}
	return found
}

func byScore(a, b letterToken) int { return cmp.Compare(b.score, a.score) }

// advance appends the best ways for the tokens from first on to read one letter.
func (m *letterModel) advance(tokens []letterToken, first int, choices []labelledGraphone) []letterToken {
	end, floor := len(tokens), float32(-1e30)
	for i := first; i < end && tokens[i].score >= floor; i++ {
		from := tokens[i]
		for k := range choices {
			weight, state := m.ngram.Step(from.state, choices[k].label)
			if score := from.score + weight; score >= floor {
				tokens, floor = append(tokens, letterToken{score, state, int32(i), &choices[k]}), max(floor, score-letterBeam)
			}
		}
	}
	kept := slices.DeleteFunc(tokens[end:], func(token letterToken) bool { return token.score < floor })
	slices.SortStableFunc(kept, byScore)
	return tokens[:end+min(len(kept), letterTokens)]
}

// knownLetters takes the accents off letters that the dictionary never has, and drops what is still unknown.
func (m *letterModel) knownLetters(word string) (spelling []rune) {
	for _, letter := range word {
		if m.byLetter[letter] != nil {
			spelling = append(spelling, letter)
			continue
		}
		for _, part := range norm.NFD.String(spoken.PlainLetters(string(letter))) {
			if m.byLetter[part] != nil {
				spelling = append(spelling, part)
			}
		}
	}
	return spelling
}

// A stored graphone is its letter and its label in 32 bits each, the number of its phones, and two bytes for them.
const graphoneSize = 11

func (m *letterModel) store(sections fst.Sections) {
	if m.ngram == nil {
		return
	}
	var data []byte
	for _, g := range m.graphones {
		data = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(data, uint32(g.letter)), g.label)
		data = append(append(data, byte(len(g.phones))), (g.phones + "\x00\x00")[:2]...)
	}
	sections["dictionary/graphones"], sections["dictionary/ngram"] = data, m.ngram.Bytes()
}

func viewLetters(sections fst.Sections, phones int) (*letterModel, error) {
	data := sections["dictionary/graphones"]
	if data == nil {
		return &letterModel{}, nil
	}
	ngram, err := fst.ViewAutomaton(sections["dictionary/ngram"])
	if err != nil || len(data)%graphoneSize != 0 {
		return nil, errDamaged
	}
	var graphones []labelledGraphone
	for record := range slices.Chunk(data, graphoneSize) {
		if record[8] > 2 || !areBelow(record[9:], phones) {
			return nil, errDamaged
		}
		g := graphone{rune(binary.LittleEndian.Uint32(record)), Phones(record[9 : 9+record[8]])}
		graphones = append(graphones, labelledGraphone{g, binary.LittleEndian.Uint32(record[4:])})
	}
	return newLetterModel(ngram, graphones), nil
}
