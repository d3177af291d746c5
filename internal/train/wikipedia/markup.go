package wikipedia

import (
	"bytes"
	"regexp"
	"strings"

	"github.com/lattent/lattent/internal/train/wikipedia/dump"
)

// markup is what a page's wikitext holds. Templates are not expanded.
type markup struct {
	prose                 string   // without templates, tables, notes and tags; a link is its label
	templates, categories []string // as ruleName leaves them; a template within another does not count
	listed                []string // the targets of the links in lists
	translations          []translation
	sortKey               string
	hasCoordinates        bool // of the page's subject, which are shown by its title
}

// A translation is a link to another edition, as pages had before Wikidata.
type translation struct{ edition, title string }

// A stripper copies wikitext, and takes back what it has copied since an opening bracket when that is closed.
// So brackets that are never closed cost nothing, and the time is linear.
type stripper struct {
	markup
	site     *dump.Site
	out      []byte
	open     []opening
	inList   bool
	unclosed map[string]bool // the end marks that the rest of the text is known to lack
}

type opening struct {
	closer string
	at     int // in out
}

const maxNesting = 20

func parseMarkup(text string, site *dump.Site) markup {
	s := stripper{site: site, out: make([]byte, 0, len(text)), unclosed: map[string]bool{}}
	for text = s.startLine(text); text != ""; {
		plain := strings.IndexAny(text, "{}[]<\n")
		if plain < 0 {
			plain = len(text)
		}
		s.out, text = append(s.out, text[:plain]...), text[plain:]
		switch pair := text[:min(2, len(text))]; {
		case pair == "":
		case pair == "{{":
			text = s.push("}}", text)
		case pair == "[[":
			text = s.push("]]", text)
		case pair == "}}" || pair == "]]":
			text = s.pop(text)
		case pair[0] == '<':
			text = s.skipTag(text)
		case pair[0] == '\n':
			s.out = append(s.out, '\n')
			text = s.startLine(text[1:])
		default:
			s.out, text = append(s.out, text[0]), text[1:]
		}
	}
	s.prose = string(s.out)
	return s.markup
}

func (s *stripper) startLine(text string) string {
	s.inList = strings.HasPrefix(text, "*") || strings.HasPrefix(text, "#")
	switch {
	case strings.HasPrefix(text, "=="): // whatever is still open was a slip
		s.open = s.open[:0]
	case strings.HasPrefix(text, "{|"):
		return s.push("|}", text)
	case strings.HasPrefix(text, "|}") && !strings.HasPrefix(text, "|}}"):
		return s.pop(text)
	}
	return text
}

func (s *stripper) push(closer, text string) (rest string) {
	if len(s.open) < maxNesting {
		s.open = append(s.open, opening{closer, len(s.out)})
	}
	return text[2:]
}

func (s *stripper) pop(text string) (rest string) {
	for i := len(s.open) - 1; i >= 0; i-- {
		if o := s.open[i]; o.closer == text[:2] {
			inside := s.out[o.at:]
			s.out, s.open = s.out[:o.at], s.open[:i]
			switch o.closer {
			case "}}":
				s.template(inside)
			case "]]":
				s.link(string(inside))
			}
			break
		}
	}
	return text[2:]
}

func (s *stripper) template(inside []byte) {
	name, arguments, _ := bytes.Cut(inside, []byte{'|'})
	if bytes.EqualFold(bytes.TrimSpace(name), []byte("coord")) && bytes.Contains(arguments, []byte("title")) {
		s.hasCoordinates = true
		return
	}
	if len(s.open) > 0 {
		return
	}
	switch prefix, rest, _ := strings.Cut(string(name), ":"); {
	case prefix == "DEFAULTSORT":
		s.sortKey = rest
	case s.site.Namespaces[ruleName(prefix)] == dump.Templates:
		s.templates = append(s.templates, ruleName(rest))
	case rest == "":
		s.templates = append(s.templates, ruleName(prefix))
	}
}

var editionCode = regexp.MustCompile(`^([a-z]{2,3}(-[a-z]+)*|simple)$`)

func (s *stripper) link(inside string) {
	target, label, hasLabel := strings.Cut(inside, "|")
	if prefix, rest, found := strings.Cut(target, ":"); found {
		switch namespace := s.site.Namespaces[ruleName(prefix)]; {
		case namespace == dump.Categories:
			s.categories = append(s.categories, ruleName(rest))
			return
		case namespace == dump.Files || strings.Contains(label, "|"): // the dump does not list the aliases of File
			return
		case !hasLabel && editionCode.MatchString(prefix):
			s.translations = append(s.translations, translation{prefix, rest})
			return
		}
	}
	if s.inList {
		s.listed = append(s.listed, target)
	}
	if label == "" {
		label = target
	}
	s.out = append(s.out, label...)
}

// silentTags hold nothing of the prose.
var silentTags = []string{"ref", "math", "gallery", "nowiki", "pre", "source", "syntaxhighlight", "timeline", "imagemap", "score"}

func (s *stripper) skipTag(text string) (rest string) {
	const longestTag = 500
	if strings.HasPrefix(text, "<!--") {
		return s.skipPast("-->", text[len("<!--"):])
	}
	end := 1 + strings.IndexAny(text[1:min(len(text), longestTag)], "<>\n")
	if text[end] != '>' || text[1] == ' ' {
		return text[1:]
	}
	name, _, _ := strings.Cut(text[1:end], " ")
	for _, silent := range silentTags {
		if name == silent && text[end-1] != '/' {
			return s.skipPast("</"+name+">", text[end+1:])
		}
	}
	return text[end+1:]
}

func (s *stripper) skipPast(mark, text string) (rest string) {
	if !s.unclosed[mark] {
		if _, rest, found := strings.Cut(text, mark); found {
			return rest
		}
	}
	s.unclosed[mark] = true
	return text
}
