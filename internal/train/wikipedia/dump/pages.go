// Package dump reads MediaWiki's XML exports and Wikidata's JSON dumps. Each is cut into pieces as it streams by, and
// the pieces can be parsed on any goroutine.
package dump

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"iter"
	"strings"
)

// MaxPiece is the limit on the bytes of one page or item. Wikimedia's own limit on a page's text is 2 MB.
const MaxPiece = 64 << 20

// The namespaces that have the same number in every wiki.
const (
	Articles   = 0
	Files      = 6
	Templates  = 10
	Categories = 14
)

// A Site is one edition of Wikipedia.
type Site struct {
	Edition    string         // as in its address, and in links between languages: "en", "simple"
	Language   string         // which may differ: "nb" for the edition "no"
	Namespaces map[string]int // by their local and English names, in lower case
}

// A Page is a page at its last revision in the dump.
type Page struct {
	Title     string
	Namespace int
	Redirect  bool
	Text      string
}

// A RawPage is a page that has not been parsed yet.
type RawPage struct {
	Site *Site
	line int
	data []byte
}

// Line returns where the page starts, or where reading failed.
func (r RawPage) Line() int { return r.line }

// IsXML reports whether head, the first bytes of some input, opens as a MediaWiki export does.
func IsXML(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")) && bytes.Contains(head, []byte("<mediawiki"))
}

// Pages yields the pages of an export, or of several that follow one another. Any error is the last thing yielded.
func Pages(source io.Reader) iter.Seq2[RawPage, error] {
	return func(yield func(RawPage, error) bool) {
		var site *Site
		scanner, line, closed := newScanner(source, "</page>"), 1, false
		for scanner.Scan() {
			piece := scanner.Bytes()
			if !bytes.HasSuffix(piece, []byte("</page>")) {
				closed = bytes.HasSuffix(bytes.TrimSpace(piece), []byte("</mediawiki>"))
				line += bytes.Count(piece, []byte{'\n'})
				break
			}
			start := bytes.Index(piece, []byte("<page>"))
			var err error
			if start < 0 {
				err = errors.New("a </page> closes no <page>")
			} else if header := bytes.LastIndex(piece[:start], []byte("<mediawiki")); header >= 0 || site == nil {
				site, err = parseSite(piece[max(header, 0):start])
			}
			if err != nil {
				yield(RawPage{line: line}, err)
				return
			}
			line += bytes.Count(piece[:start], []byte{'\n'})
			if !yield(RawPage{site, line, bytes.Clone(piece[start:])}, nil) {
				return
			}
			line += bytes.Count(piece[start:], []byte{'\n'})
		}
		if err := ending(scanner, closed, "</mediawiki>"); err != nil {
			yield(RawPage{line: line}, err)
		}
	}
}

// newScanner cuts after each mark. What follows the last is a piece too.
func newScanner(source io.Reader, mark string) *bufio.Scanner {
	scanner, searched := bufio.NewScanner(source), 0
	scanner.Buffer(make([]byte, 1<<20), MaxPiece)
	scanner.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		size := len(data)
		if at := bytes.Index(data[searched:], []byte(mark)); at >= 0 {
			size = searched + at + len(mark)
		} else if !atEnd || size == 0 {
			searched = max(0, size-len(mark))
			return 0, nil, nil
		}
		searched = 0
		return size, data[:size], nil
	})
	return scanner
}

func ending(scanner *bufio.Scanner, closed bool, closer string) error {
	switch err := scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return fmt.Errorf("a page or item is past the limit of %d MB; give a dump without history, with one item a line", MaxPiece>>20)
	case err == nil && !closed:
		return fmt.Errorf("the dump is cut short before its closing %s", closer)
	default:
		return err
	}
}

func parseSite(header []byte) (*Site, error) {
	var parsed struct {
		Language   string `xml:"lang,attr"`
		Database   string `xml:"siteinfo>dbname"`
		Namespaces []struct {
			Key  int    `xml:"key,attr"`
			Name string `xml:",chardata"`
		} `xml:"siteinfo>namespaces>namespace"`
	}
	if err := xml.Unmarshal([]byte(string(header)+"</mediawiki>"), &parsed); err != nil {
		return nil, fmt.Errorf("the dump's header is damaged: %w", withoutLine(err))
	}
	site := &Site{Edition: parsed.Language, Namespaces: map[string]int{"file": Files, "image": Files, "template": Templates, "category": Categories}}
	if edition, ok := EditionOf(parsed.Database); ok {
		site.Edition = edition
	}
	site.Edition = cmp.Or(site.Edition, "en")
	if strings.Contains(site.Edition, ":") {
		return nil, fmt.Errorf("%q is not the code of a language", site.Edition)
	}
	site.Language = cmp.Or(parsed.Language, site.Edition)
	for _, namespace := range parsed.Namespaces {
		if namespace.Name != "" {
			site.Namespaces[strings.ToLower(namespace.Name)] = namespace.Key
		}
	}
	return site, nil
}

// EditionOf turns the name of a database, such as "zh_yuewiki", into that of its edition.
func EditionOf(database string) (string, bool) {
	edition, ok := strings.CutSuffix(database, "wiki")
	return strings.ReplaceAll(edition, "_", "-"), ok && edition != ""
}

// withoutLine drops a line number that counts from the start of a piece.
func withoutLine(err error) error {
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return errors.New(syntax.Msg)
	}
	return err
}

// Parse reads the page. Exports before version 0.6 have no <ns>, and leave it to the title.
func (r RawPage) Parse() (Page, error) {
	var parsed struct {
		Title     string    `xml:"title"`
		Namespace *int      `xml:"ns"`
		Redirect  *struct{} `xml:"redirect"`
		Texts     []string  `xml:"revision>text"`
	}
	rest, text := cutText(r.data)
	if err := xml.Unmarshal(rest, &parsed); err != nil {
		return Page{}, fmt.Errorf("the page is damaged: %w", withoutLine(err))
	}
	if parsed.Title == "" {
		return Page{}, errors.New("the page has no title")
	}
	page := Page{Title: parsed.Title, Text: html.UnescapeString(string(text))}
	if len(text) == 0 && len(parsed.Texts) > 0 {
		page.Text = parsed.Texts[len(parsed.Texts)-1]
	}
	if prefix, _, found := strings.Cut(page.Title, ":"); parsed.Namespace != nil {
		page.Namespace = *parsed.Namespace
	} else if found {
		page.Namespace = r.Site.Namespaces[strings.ToLower(prefix)]
	}
	const keyword = "#REDIRECT"
	page.Redirect = parsed.Redirect != nil || strings.EqualFold(page.Text[:min(len(keyword), len(page.Text))], keyword)
	return page, nil
}

// cutText takes out the last revision's text if it is plain, as MediaWiki writes it. That is most of a dump, and
// package xml reads it a character at a time.
func cutText(page []byte) (rest, text []byte) {
	revision := max(0, bytes.LastIndex(page, []byte("<revision>")))
	open := bytes.Index(page[revision:], []byte("<text"))
	start := revision + open + bytes.IndexByte(page[revision+max(open, 0):], '>') + 1
	if open < 0 || page[start-2] == '/' {
		return page, nil
	}
	end := start + bytes.IndexByte(page[start:], '<')
	if end < start || !bytes.HasPrefix(page[end:], []byte("</text>")) {
		return page, nil
	}
	return append(page[:start:start], page[end:]...), page[start:end]
}
