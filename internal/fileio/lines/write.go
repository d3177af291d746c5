package lines

import (
	"strconv"
	"strings"
)

// OneField returns text with _ for whatever would split it, for formats that have no way to quote.
func OneField(text string) string {
	return strings.Map(func(c rune) rune {
		if c <= ' ' {
			return '_'
		}
		return c
	}, text)
}

// AppendIndex appends a whole number.
func AppendIndex(text []byte, index int32) []byte { return strconv.AppendInt(text, int64(index), 10) }

// AppendScore appends the fewest digits that read back as the same score. Zero has no sign.
func AppendScore(text []byte, score float32) []byte {
	if score == 0 {
		return append(text, '0')
	}
	return strconv.AppendFloat(text, float64(score), 'g', -1, 32)
}
