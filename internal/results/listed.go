package results

import (
	"strconv"

	"github.com/lattent/lattent/internal/engine"
)

// appendListed writes the JSON field that says which words are which entries of a list of names, if any are.
func appendListed(out []byte, listed []engine.ListedName) []byte {
	if len(listed) == 0 {
		return out
	}
	out = append(out, `,"names":[`...)
	for i, name := range listed {
		out = appendString(appendComma(out, i), `{"name":`, name.Text)
		out = strconv.AppendInt(append(out, `,"line":`...), int64(name.Line), 10)
		out = strconv.AppendInt(append(out, `,"first_word":`...), int64(name.First), 10)
		out = append(strconv.AppendInt(append(out, `,"last_word":`...), int64(name.Last), 10), '}')
	}
	return append(out, ']')
}
