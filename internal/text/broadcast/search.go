package broadcast

import (
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Moment is a time in a programme, in seconds.
type Moment struct {
	Programme string
	Time      float64
}

const longestQuery = 3 // words

// Queries gives each moment at which a query is said. The queries are the surnames of the reference, and its places
// and organisations, where they are a few capitalised words of letters alone.
func (r *Reference) Queries() map[string][]Moment {
	spellings := map[string]string{} // by their plain words
	for _, p := range r.Programmes {
		for _, name := range p.Names {
			if words := queryOf(name); words != nil {
				spellings[strings.ToLower(strings.Join(words, " "))] = strings.Join(words, " ")
			}
		}
	}
	said := map[string][]Moment{}
	for _, p := range r.Programmes {
		var words []string
		var times []float64
		for i, written := range p.Said() {
			time, _ := p.Words[i][0].(float64)
			for _, word := range Plain(written) {
				words, times = append(words, word), append(times, time)
			}
		}
		for first := range words {
			for end := first + 1; end <= min(first+longestQuery, len(words)); end++ {
				if query, ok := spellings[strings.Join(words[first:end], " ")]; ok {
					said[query] = append(said[query], Moment{p.ID, times[first]})
				}
			}
		}
	}
	return said
}

func queryOf(name Name) []string {
	const fewestLetters = 4
	words := strings.Fields(name.Text)
	if name.Type == "PER" {
		words = words[max(len(words)-1, 0):]
	} else if name.Type != "LOC" && name.Type != "ORG" {
		return nil
	}
	isOdd := func(word string) bool {
		first, _ := utf8.DecodeRuneInString(word)
		return !unicode.IsUpper(first) || strings.ContainsFunc(word, func(r rune) bool { return !unicode.IsLetter(r) })
	}
	if len(words) > longestQuery || utf8.RuneCountInString(strings.Join(words, "")) < fewestLetters || slices.ContainsFunc(words, isOdd) {
		return nil
	}
	return words
}

// AveragePrecision judges hits that come best first. One is right if it is near a moment that no better hit has taken.
func AveragePrecision(said, hits []Moment) float64 {
	const near = 5 // seconds
	left, sum := slices.Clone(said), 0.0
	for rank, hit := range hits {
		nearest, distance := -1, math.Inf(1)
		for i, moment := range left {
			if apart := math.Abs(moment.Time - hit.Time); moment.Programme == hit.Programme && apart < distance {
				nearest, distance = i, apart
			}
		}
		if distance <= near {
			left = slices.Delete(left, nearest, nearest+1)
			sum += float64(len(said)-len(left)) / float64(rank+1)
		}
	}
	return sum / float64(len(said))
}
