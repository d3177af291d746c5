package web

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/fileio/lines"
)

// parameters are those of a request that have not been read yet, and the first fault in those that have.
type parameters struct {
	unread url.Values
	err    error
}

func readParameters(query string) *parameters {
	const most = 100
	values, err := url.ParseQuery(query)
	p := &parameters{values, err}
	if len(values) > most {
		p.fail("there are more than %d parameters", most)
	}
	return p
}

func (p *parameters) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
}

// finish refuses what was not read, since a misspelt filter would otherwise let everything through.
func (p *parameters) finish() error {
	for _, name := range slices.Sorted(maps.Keys(p.unread)) {
		p.fail("this endpoint has no parameter %s", lines.Quote(name))
	}
	return p.err
}

func (p *parameters) text(name string) string {
	value := p.unread.Get(name)
	switch {
	case len(p.unread[name]) > 1:
		p.fail("%s is given more than once", lines.Quote(name))
	case !utf8.ValidString(value):
		p.fail("%s is not in UTF-8", lines.Quote(name))
	case name == "q" && len(value) > archive.LongestQuery:
		p.fail("the query is longer than %d bytes", archive.LongestQuery)
	}
	p.unread.Del(name)
	return value
}

func (p *parameters) required(name string) string {
	value := p.text(name)
	if value == "" {
		p.fail("the parameter %s is missing", name)
	}
	return value
}

func (p *parameters) whole(name string, otherwise, low, high int) int {
	text := p.text(name)
	if text == "" {
		return otherwise
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < low || n > high {
		p.fail("%s must be a whole number from %d to %d", name, low, high)
	}
	return n
}

func (p *parameters) index(name string) int { return p.whole(name, 0, 0, math.MaxInt32) }
func (p *parameters) limit(most int) int    { return p.whole("limit", archive.DefaultLimit, 1, most) }

func (p *parameters) filter() archive.Filter {
	f := archive.Filter{
		Type: p.text("type"), Recording: p.text("recording"), Speaker: p.text("speaker"),
		From: p.text("from"), To: p.text("to"), Period: p.text("period"), Metadata: map[string]string{},
	}
	if text := p.text("min_score"); text != "" {
		var err error
		if f.Least, err = strconv.ParseFloat(text, 64); err != nil || !(f.Least >= 0 && f.Least <= 1) {
			p.fail("min_score must be from 0 to 1")
		}
	}
	for name := range p.unread {
		if field, ok := strings.CutPrefix(name, "meta."); ok {
			if value := p.text(name); value != "" {
				f.Metadata[field] = value
			}
		}
	}
	return f
}

// choice takes the first of some names by default.
func (p *parameters) choice(name string, names ...string) string {
	value := cmp.Or(p.text(name), names[0])
	if last := len(names) - 1; !slices.Contains(names, value) {
		p.fail("%s must be %s or %s", name, strings.Join(names[:last], ", "), names[last])
	}
	return value
}

func (p *parameters) flag(name string) bool {
	value, err := strconv.ParseBool(cmp.Or(p.text(name), "false"))
	if err != nil {
		p.fail("%s must be true or false", name)
	}
	return value
}

// seconds returns nil if there are none.
func (p *parameters) seconds(name string) *float64 {
	text := p.text(name)
	if text == "" {
		return nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || !(value >= 0) {
		p.fail("%s must be a number of seconds", name)
	}
	return &value
}

func (p *parameters) query() archive.Query {
	q := archive.Query{
		Text: p.required("q"), Expression: p.flag("expression"), Mentions: p.flag("mentions"), Filter: p.filter(), AsOf: int64(p.index("as_of")),
		Sound: archive.Sound(p.choice("sound", string(archive.Auto), string(archive.Always), string(archive.Never))),
	}
	if q.Expression && q.Mentions {
		p.fail("a query cannot be both an expression and a name")
	}
	return q
}
